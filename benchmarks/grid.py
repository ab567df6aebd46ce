"""One grid on one core, on two cores and on a Dask cluster of two workers: how long each takes, and whether they agree.

    python benchmarks/grid.py

The times are those of the whole command. Run it on a quiet machine. The status is 1 if the plans differ.
"""

import argparse
import logging
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import tomli_w
from distributed import LocalCluster

from gms_moo.io import BUNDLED


def run(grid: Path, out: Path, *options: str) -> float:
    """The seconds that `gms-moo grid` takes."""
    command = [sys.executable, "-m", "gms_moo", "grid", str(grid), "--out", str(out), "--no-report", *options]
    began = time.perf_counter()
    finished = subprocess.run(command, capture_output=True, text=True, check=False)
    if finished.returncode:
        sys.exit(finished.stderr)
    return time.perf_counter() - began


def run_on_dask(grid: Path, out: Path) -> float:
    """The cluster listens on loopback only, and the time to start it is left out."""
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.ERROR,
    ) as cluster:
        return run(grid, out, "--scheduler", cluster.scheduler_address)


def write_grid(path: Path, case: str, cells: int, generations: int) -> Path:
    source = case if case in BUNDLED else str(Path(case).resolve())
    path.write_text(tomli_w.dumps({"cases": [source], "seeds": list(range(1, cells + 1)), "generations": generations}))
    return path


def plans(folder: Path) -> dict[Path, bytes]:
    paths = [*folder.rglob("front.csv"), *folder.rglob("schedules.csv")]
    return {path.relative_to(folder): path.read_bytes() for path in paths}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--case", default="korea-226")
    parser.add_argument("--cells", type=int, default=8)
    parser.add_argument("--generations", type=int, default=3)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        run(write_grid(root / "compile.toml", given.case, 1, 2), root / "compile")  # fills the cache of kernels
        grid = write_grid(root / "grid.toml", given.case, given.cells, given.generations)
        seconds = {
            "one core": run(grid, root / "one core", "--jobs", "1"),
            "two cores": run(grid, root / "two cores", "--jobs", "2"),
            "Dask": run_on_dask(grid, root / "Dask"),
        }
        is_same = {name: plans(root / name) == plans(root / "one core") for name in seconds}
    print(f"{given.cells} cells of {given.case}, {given.generations} generations each\n")
    print("| Run | Seconds | Speed-up | Same bytes |\n| --- | ---: | ---: | --- |")
    for name, taken in seconds.items():
        print(f"| {name} | {taken:.1f} | {seconds['one core'] / taken:.2f} | {'yes' if is_same[name] else 'NO'} |")
    sys.exit(0 if all(is_same.values()) else 1)


if __name__ == "__main__":
    main()

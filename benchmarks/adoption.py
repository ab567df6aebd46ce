"""Whether plans could be adopted: fronts under a standard, and few moves."""

import subprocess
import sys
import time
from statistics import median

from common import YARDSTICKS, full_size_cases, solve, table
from quality import OUTPUT

import gms_moo

_MOST_LOLE_H = 1.0
_SEEDS, _SECONDS = (1, 2, 3), 20


def standard() -> None:
    """korea-226 under a bound on LOLE, against the unbounded front filtered, in the same time."""

    def row(name: str, *options: str) -> list[object]:
        runs = [solve("korea-226", "--time", _SECONDS, "--seed", seed, "--no-report", *options) for seed in _SEEDS]
        fronts = [run.result.front.query(f"lole_h <= {_MOST_LOLE_H}") for run in runs]
        scores = " ".join(f"{YARDSTICKS['korea-226'].score(front):.3f}" for front in fronts)
        return [name, scores, median(map(len, fronts)), f"{median(front['lole_h'].max() for front in fronts):.2f}"]

    rows = (row("Unbounded, then filtered"), row("Bounded", "--where", f"lole_h<={_MOST_LOLE_H}"))
    table("Under a standard", ["Search", "Scores", "Plans", "Highest LOLE, h"], rows)


def moves() -> None:
    """kpg-2025: the moves of the compromise, settled and not, and the fewest for a given reserve."""
    if not (source := full_size_cases().get("kpg-2025")):
        return
    folder = OUTPUT / "kpg-2025-60"
    result = gms_moo.load_run(folder) if folder.exists() else solve(source, "--time", 60, keep=folder).result
    plan = result.compromise()
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "gms_moo", "pick", folder, "--settle", "1"], capture_output=True, check=True)
    seconds = time.perf_counter() - began
    schedules = [result.schedule(plan), *(gms_moo.settle(result, plan, pct) for pct in (1, 3))]
    counts = [f"{gms_moo.evaluate(result.case, schedule).moved:.0f}" for schedule in schedules]
    header = ["Compromise", "`--settle 1`", "`--settle 3`", "`pick --settle 1`, s"]
    table("Outages moved", header, [[*counts, f"{seconds:.1f}"]])

    front = solve(source, "--time", 30, "--objectives", "moved,lole", "--no-report").result.front
    fewest = (front[front["min_reserve_pct"] >= pct].nsmallest(1, "moved").iloc[0] for pct in (12, 15, 18))
    rows = ([f"{plan['min_reserve_pct']:.2f}", f"{plan['moved']:.0f}", f"{plan['lole_h']:.2g}"] for plan in fewest)
    table("Few moves", ["Least reserve, %", "Outages moved", "LOLE, h"], rows)

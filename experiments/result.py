"""What a run gives, and its folder on disk."""

import json
import os
import shutil
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gms_moo.case import Case
from gms_moo.errors import InputError
from gms_moo.experiments.fronts import extremes, points_of, scaled
from gms_moo.io import load_case, save_case
from gms_moo.io.writing import read_clean_csv, write_atomically, write_csv
from gms_moo.problems.objectives import choose_objectives

FORMAT = 1
CHECKPOINT = "checkpoint.npz"
LEAST_VIOLATING = "least-violating.csv"
_STAGING = ".staging"
# run.json comes first: it marks a folder as whole, so it is the first to go and the last to arrive.
_ENTRIES = ("run.json", "front.csv", "schedules.csv", "history.csv", LEAST_VIOLATING, "case")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A front of plans.

    Attributes:
        case: the case as solved.
        front: `plan` (from 1) and the metric columns.
        schedules: `plan`, `id`, `unit`, `start` and `end` of every outage of every plan.
        history: earlier fronts, a row for each point: `generation`, `seconds`, `evaluations` and the objectives.
        run: what `run.json` holds, such as the settings, the engine's error, the bounds and the requested plan.
        least_violating: where no plan is feasible, the schedule that came nearest.
    """

    case: Case
    front: pd.DataFrame
    schedules: pd.DataFrame
    history: pd.DataFrame
    run: dict[str, Any]
    least_violating: pd.DataFrame | None = None

    def __repr__(self) -> str:
        return f"Result({self.case.name!r}, {len(self.front)} plans on {', '.join(self.objectives)})"

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the objectives that were optimised."""
        return tuple(self.run["settings"]["objectives"])

    def schedule(self, plan: int) -> pd.DataFrame:
        """One plan's `id`, `unit`, `start` and `end`."""
        if plan not in self.front["plan"].to_numpy():
            raise InputError(f"There is no plan {plan}. This run has plans 1 to {len(self.front)}.")
        return self.schedules[self.schedules["plan"] == plan].drop(columns="plan").reset_index(drop=True)

    def best(self, objective: str) -> int:
        """The plan that is best in an objective; among equals, the best in the run's objectives together."""
        choose_objectives(self.case, [objective])
        return int(self.front["plan"].iloc[extremes(points_of(self.front, [objective, *self.objectives]))[0]])

    def compromise(self) -> int:
        """The plan nearest the ideal point, with objectives scaled to the front's range and risks on log scales."""
        distance = np.linalg.norm(scaled(points_of(self.front, self.objectives)), axis=1)
        return int(self.front["plan"].iloc[int(distance.argmin())])

    def save(self, folder: str | PathLike[str], *, force: bool = False) -> None:
        """Write the run folder. `gms_moo.report.write_report` adds the pictures.

        Everything is written aside first, so a full disk leaves an earlier run whole.
        """
        folder = Path(folder)
        refuse_occupied(folder, force=force)
        staging = folder / _STAGING
        _remove(staging)
        staging.mkdir(parents=True)
        try:
            self._write(staging)
            for path in [*(folder / name for name in _ENTRIES), *_pictures(folder)]:
                _remove(path)
            for name in reversed(_ENTRIES):
                if (staging / name).exists():
                    (staging / name).replace(folder / name)
        finally:
            shutil.rmtree(staging, ignore_errors=True)

    def _write(self, folder: Path) -> None:
        save_case(self.case, folder / "case")
        if self.least_violating is not None:
            write_csv(self.least_violating, folder / LEAST_VIOLATING)
        if len(self.front):
            for name, table in (("front", self.front), ("schedules", self.schedules), ("history", self.history)):
                write_csv(table, folder / f"{name}.csv")
        write_atomically(folder / "run.json", (json.dumps(self.run, indent=2, allow_nan=False) + "\n").encode())


def load_run(folder: str | PathLike[str]) -> Result:
    """Read a run folder. It holds only text, so one from anybody is safe to open."""
    folder = Path(folder)
    run = read_record(folder)
    case = load_case(folder / "case")
    try:
        if (folder / LEAST_VIOLATING).exists():
            nearest = read_clean_csv(folder / LEAST_VIOLATING, ["id", "unit"], ["start", "end"])
            return without_plans(case, run, nearest)
        front, history = (read_clean_csv(folder / f"{name}.csv", [], []) for name in ("front", "history"))
        schedules = read_clean_csv(folder / "schedules.csv", ["id", "unit"], ["start", "end"])
        result = Result(case, front, schedules, history, run)
        result.schedule(result.compromise())
    except (KeyError, ValueError, TypeError, IndexError) as error:
        raise InputError(f"{folder}: the run's tables are damaged ({error}). Restore them, or solve again.") from None
    return result


def read_record(folder: Path) -> dict[str, Any]:
    """The content of a folder's `run.json`."""
    path = folder / "run.json"
    if not path.is_file():
        cure = (
            "Finish it with `solve --resume`."
            if (folder / CHECKPOINT).exists()
            else "Give a folder that `solve` wrote."
        )
        raise InputError(f"{folder}: there is no run.json, so this is no finished run. {cure}")
    try:
        run: dict[str, Any] = json.loads(path.read_bytes())
        is_newer = run["format"] > FORMAT
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: this is not a run's record. Restore the file, or solve again.") from None
    if is_newer:
        raise InputError(f"{path}: format {run['format']} is newer than this release reads. Upgrade gms-moo.")
    return run


def without_plans(case: Case, run: dict[str, Any], least_violating: pd.DataFrame) -> Result:
    """The result of a run that found no feasible plan."""
    front = pd.DataFrame({"plan": np.zeros(0, np.int64)})
    return Result(case, front, front.join(least_violating.iloc[:0]), pd.DataFrame(), run, least_violating)


def refuse_occupied(folder: Path, *, force: bool) -> None:
    """Raise if writing a run to the folder would replace anything. `force` allows replacing a run, and nothing else."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the run.")
    if force and any((folder / name).exists() for name in ("run.json", CHECKPOINT, _STAGING)):
        return
    if (folder / CHECKPOINT).exists():
        raise InputError(f"{folder} holds an unfinished run. Continue it with --resume, or replace it with --force.")
    if (folder / "run.json").exists():
        raise InputError(f"{folder} holds another run. Choose another folder, or replace the run with --force.")
    if found := [name for name in (*_ENTRIES, "report.html") if os.path.lexists(folder / name)]:
        raise InputError(f"{folder} already has {', '.join(found)}, which a run would replace. Choose another folder.")


def _pictures(folder: Path) -> list[Path]:
    """The pictures of an earlier front, which would mislead beside a new one. Other files in `figures/` stay."""
    figures = [path for path in folder.glob("figures/*") if path.suffix in (".png", ".svg", ".pdf")]
    return [folder / "report.html", *figures] if (folder / "report.html").exists() else []


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)

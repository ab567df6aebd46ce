"""A grid's folder on disk. A cell is solved aside and moved in by one rename, so it is either whole or absent."""

import hashlib
import itertools
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd
from filelock import FileLock, Timeout

from gms_moo.errors import InputError
from gms_moo.experiments.grid.cells import Cell, Grid
from gms_moo.experiments.result import CHECKPOINT, LEAST_VIOLATING, Result, read_record
from gms_moo.io.writing import read_clean_csv, write_atomically
from gms_moo.problems.objectives import OBJECTIVES

FORMAT = 1
TABLES = ("summary", "fronts", "convergence", "statistics", "rank_tests")
_RECORD, _CELLS, _REPLACED, _UNFINISHED = "grid.json", "cells", "replaced", ".unfinished"
_ENTRIES = (_CELLS, _REPLACED, _UNFINISHED, "figures", "study", *(f"{name}.csv" for name in TABLES))

State = Literal["done", "new", "unfinished", "changed"]


class Stored(NamedTuple):
    """What the grid's tables need of a run folder. An infeasible run has neither a front nor a history."""

    run: dict[str, Any]
    front: pd.DataFrame
    history: pd.DataFrame


@dataclass(frozen=True)
class GridFolder:
    """The places of a grid's cells, finished and not."""

    root: Path

    def cell(self, cell: Cell) -> Path:
        """The cell's run folder."""
        return self.root / _CELLS / cell.name

    def workplace(self, cell: Cell) -> Path:
        """Where the cell is solved. It is named by the inputs, so a checkpoint found there always fits."""
        inputs = cell.name + cell.case.digest + cell.options.model_dump_json()
        return self.root / _UNFINISHED / hashlib.sha256(inputs.encode()).hexdigest()[:16]

    def state(self, cell: Cell) -> State:
        """Whether the cell is still to be run, and why."""
        if self.read(cell) is not None:
            return "done"
        if self.workplace(cell).exists():
            return "unfinished"
        return "changed" if self.cell(cell).exists() else "new"

    def read(self, cell: Cell) -> Stored | None:
        """The cell's run, unless it is missing, damaged or was made from other inputs."""
        folder = self.cell(cell)
        try:
            run = read_record(folder)
            if (run["case_hash"], run["settings"]) != (cell.case.digest, cell.options.model_dump(mode="json")):
                return None
            return _read_tables(folder, run)
        except (ValueError, KeyError, TypeError, FileNotFoundError):
            return None

    def refuse_foreign(self) -> None:
        """Raise if writing a grid here would replace anything that no grid wrote."""
        if self.root.exists() and not self.root.is_dir():
            raise InputError(f"{self.root} is a file. Name a folder for the grid.")
        if not self._holds_grid():
            taken = [name for name in (_RECORD, *_ENTRIES, "run.json", CHECKPOINT) if os.path.lexists(self.root / name)]
            if taken:
                raise InputError(f"{self.root} has {', '.join(taken)}, which no grid wrote. Choose another folder.")

    def _holds_grid(self) -> bool:
        try:
            version = int(json.loads((self.root / _RECORD).read_bytes())["grid_format"])
        except (OSError, ValueError, KeyError, TypeError):
            return False
        if version > FORMAT:
            raise InputError(f"{self.root / _RECORD}: a newer release wrote this grid. Upgrade gms-moo.")
        return True

    @contextmanager
    def claimed(self, grid: Grid) -> Iterator[None]:
        """Hold the folder against other grids, having shown that it can be written. A kill frees the lock."""
        self.refuse_foreign()
        record = {"grid_format": FORMAT, "name": grid.name, "description": grid.description}
        with ExitStack() as stack:
            try:
                self.root.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(self.root / ".lock", timeout=0))
                write_atomically(self.root / _RECORD, (json.dumps(record, indent=2) + "\n").encode())
                for name in (_CELLS, _UNFINISHED):
                    (self.root / name).mkdir(exist_ok=True)
                    tempfile.TemporaryFile(dir=self.root / name).close()
            except Timeout:
                raise InputError(f"Another grid is running in {self.root}. Wait, or choose another folder.") from None
            except OSError as error:
                raise InputError(f"{self.root} cannot be written ({error.strerror}). Choose another folder.") from None
            yield

    def commit(self, cell: Cell, result: Result | None) -> None:
        """Move a cell in from its workplace, first writing there a result that came from another machine."""
        workplace, target = self.workplace(cell), self.cell(cell)
        if result is not None:
            shutil.rmtree(workplace, ignore_errors=True)
            result.save(workplace)
        for leftover in workplace.glob(".*.tmp"):  # from a kill in the middle of a checkpoint
            leftover.unlink()
        target.parent.mkdir(parents=True, exist_ok=True)
        if os.path.lexists(target):
            self._set_aside(cell)
        workplace.rename(target)

    def _set_aside(self, cell: Cell) -> None:
        """A short trial in the wrong folder must not cost a night's results."""
        places = (self.root / _REPLACED / f"{cell.name}.{number}" for number in itertools.count(1))
        place = next(place for place in places if not os.path.lexists(place))
        place.parent.mkdir(parents=True, exist_ok=True)
        self.cell(cell).rename(place)

    def tidy(self) -> None:
        """Drop the checkpoints, once no cell needs one."""
        shutil.rmtree(self.root / _UNFINISHED, ignore_errors=True)


def _read_tables(folder: Path, run: dict[str, Any]) -> Stored | None:
    """Lighter than `load_run`, which would read a case and some 70,000 rows of schedules for every cell."""
    if run["status"] == "infeasible" and (folder / LEAST_VIOLATING).is_file():
        return Stored(run, pd.DataFrame(), pd.DataFrame())
    if run["status"] != "finished" or not all(
        (folder / name).is_file() for name in ("schedules.csv", "case/case.toml")
    ):
        return None
    front, history = (read_clean_csv(folder / f"{name}.csv") for name in ("front", "history"))
    columns = [OBJECTIVES[name].column for name in run["settings"]["objectives"]]
    needed = front[["plan", *columns]], history[["generation", "seconds", "evaluations", *columns]]
    is_whole = len(front) == run["plans"] and all(table.astype(float).notna().to_numpy().all() for table in needed)
    return Stored(run, front, history) if is_whole else None

import errno
import os
import tempfile

import pandas as pd
import pytest

from gms_moo import InputError, load_run, solve
from gms_moo.experiments.grid import load_grid, run_grid, tasks
from gms_moo.experiments.grid.folder import GridFolder
from support.grids import QUICK, plan_files, small_case, small_grid

FIRST = "small/base/reserve+cost+lole+co2/nsga2-offspring-8-sweeps-0/seed-1"


def cells_run(grid, out, **options):
    events = []
    run_grid(grid, out, jobs=1, progress=events.append, **options)
    return [(event.cell.scenario, event.cell.options.seed) for event in events if event.cell]


def test_a_cell_is_the_run_that_solve_gives(tmp_path):
    result = run_grid(small_grid(), tmp_path, jobs=1)
    alone = solve(small_case(), seed=2, generations=3, algorithm="nsga2", sweeps=0, offspring=8)
    row = result.summary.iloc[1]
    pd.testing.assert_frame_equal(load_run(tmp_path / row["folder"]).front, alone.front)
    assert (row["status"], row["plans"], row["generations"]) == ("finished", len(alone.front), 3)
    assert row["best_cost"] == alone.front["cost"].min()
    assert row["best_min_reserve_pct"] == alone.front["min_reserve_pct"].max()
    assert result.fronts.query("seed == 2")["cost"].tolist() == alone.front["cost"].tolist()
    assert result.convergence.iloc[-1]["hypervolume"] == pytest.approx(row["hypervolume"])


def test_the_tables_are_written_and_names_stay_text(tmp_path):
    run_grid(small_grid(scenario=[{"name": "=1+1"}], algorithms=[QUICK, {**QUICK, "name": "nsga3"}]), tmp_path, jobs=1)
    tables = {path.stem: pd.read_csv(path) for path in tmp_path.glob("*.csv")}
    assert tables.keys() == {"summary", "fronts", "convergence", "statistics", "rank_tests"}
    assert [len(tables[name]) for name in ("summary", "statistics", "rank_tests")] == [4, 4, 2]
    assert {name for table in tables.values() for name in table["scenario"]} == {"'=1+1"}


def test_only_missing_and_changed_cells_run_again(tmp_path):
    scenarios = [{"name": "a"}, {"name": "b", "scale_load": 1.1}]
    assert len(cells_run(small_grid(scenario=scenarios, seeds=[1]), tmp_path)) == 2
    summary = (tmp_path / "summary.csv").read_bytes()
    assert cells_run(small_grid(scenario=scenarios, seeds=[1]), tmp_path) == []
    assert (tmp_path / "summary.csv").read_bytes() == summary
    scenarios[1]["scale_load"] = 1.2
    assert cells_run(small_grid(scenario=scenarios), tmp_path) == [("a", 2), ("b", 1), ("b", 2)]


def test_a_replaced_cell_is_kept_with_what_the_user_put_there(tmp_path):
    cells_run(small_grid(seeds=[1]), tmp_path)
    before = plan_files(tmp_path / "cells" / FIRST)
    (tmp_path / "cells" / FIRST / "notes.txt").write_text("mine")
    assert cells_run(small_grid(seeds=[1]), tmp_path, generations=1) == [("base", 1)]
    assert plan_files(tmp_path / "replaced" / f"{FIRST}.1") == before
    assert (tmp_path / "replaced" / f"{FIRST}.1" / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(("name", "content"), [("front.csv", "plan\n1\n"), ("run.json", "{"), ("schedules.csv", None)])
def test_a_damaged_cell_runs_again(tmp_path, name, content):
    cells_run(small_grid(seeds=[1]), tmp_path)
    path = tmp_path / "cells" / FIRST / name
    path.write_text(content) if content else path.unlink()
    assert cells_run(small_grid(seeds=[1]), tmp_path) == [("base", 1)]


def test_a_damaged_checkpoint_restarts_its_cell(tmp_path):
    grid = load_grid(small_grid(seeds=[1]))
    with GridFolder(tmp_path).claimed(grid):
        workplace = GridFolder(tmp_path).workplace(grid.cells[0])
        workplace.mkdir()
        (workplace / "checkpoint.npz").write_bytes(b"")
    assert run_grid(grid, tmp_path, jobs=1).summary["status"].tolist() == ["finished"]


def test_a_failing_cell_is_reported_and_tried_again_next_time(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        execute = tasks.execute
        patch.setattr(tasks, "execute", lambda *given: execute(*given) if given[1].seed == 2 else 1 / 0)
        result = run_grid(small_grid(), tmp_path, jobs=1)
    assert result.summary["status"].tolist() == ["failed", "finished"]
    assert result.failures["message"].item().startswith("ZeroDivisionError")
    assert cells_run(small_grid(), tmp_path) == [("base", 1)]


def test_an_infeasible_cell_is_an_answer_and_does_not_run_again(tmp_path):
    grid = small_grid(scenario=[{"name": "tight", "set": {"reserve.minimum_pct": 500}}], seeds=[1])
    result = run_grid(grid, tmp_path, jobs=1)
    assert result.failures.iloc[0][["status", "plans", "hypervolume"]].tolist() == ["infeasible", 0, 0]
    assert result.fronts.empty
    assert cells_run(grid, tmp_path) == []


@pytest.mark.parametrize("name", ["summary.csv", "grid.json", "run.json", "cells"])
def test_files_that_no_grid_wrote_are_left_alone(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"has {name}, which no grid wrote"):
        run_grid(small_grid(), tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]


def test_two_grids_cannot_share_a_folder(tmp_path):
    grid = load_grid(small_grid())
    with GridFolder(tmp_path).claimed(grid), pytest.raises(InputError, match="Another grid is running"):
        run_grid(grid, tmp_path)


def test_an_unwritable_folder_is_noticed_before_any_cell(tmp_path, monkeypatch):
    def refuse(**_):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    with pytest.raises(InputError, match=r"cannot be written \(Permission denied\)"):
        run_grid(small_grid(), tmp_path, jobs=1, progress=pytest.fail)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"jobs": 0}, "jobs = 0"),
        ({"time": 1, "generations": 1}, "Both time and generations"),
        ({"time": 0}, "time is '0'"),
        ({"generations": 0}, "generations is '0'"),
    ],
)
def test_bad_options_write_nothing(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        run_grid(small_grid(), tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()

"""A run folder keeps the user's files and a whole run, and shows damage."""

import json
import random
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from gms_moo import InputError, load_case, load_run, solve
from gms_moo.experiments import Interrupted, NoPlanError
from gms_moo.experiments.grid import load_grid, run_grid
from gms_moo.experiments.grid.folder import GridFolder
from gms_moo.io.manifest import Manifest
from support.faults import FAULTS, fault_at, put, visible
from support.grids import small_grid
from support.runs import small_case

STORED = Path(__file__).parents[2] / "stored" / "format-1"
MINE = {"notes.txt": b"a", "figures/gantt.png": b"b", "case/notes.txt": b"c", "case/units.xlsx": b"d"}
QUICK = {"objectives": "reserve,shift", "jobs": 1}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    solve(small_case(), out=folder, **QUICK)
    Manifest(folder).replace({"figures/days.png": b"ours", "figures/fuels.png": b"ours"})
    return folder


@pytest.fixture
def run(solved, tmp_path):
    return shutil.copytree(solved, tmp_path / "run")


@pytest.fixture(params=["with a manifest", "as released"])
def any_run(request, solved, tmp_path):
    return shutil.copytree(STORED if request.param == "as released" else solved, tmp_path / "run")


def edit(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))


def test_a_solve_that_dies_or_fails_at_any_step_keeps_the_users_files_and_one_whole_run(any_run, tmp_path):
    mine = {name: data for name, data in MINE.items() if name != "case/units.xlsx"}
    put(any_run, mine)
    case, old = small_case(name="new", peaks_mw=[100, 150, 100]), visible(any_run)
    with fault_at(10**6, "kill", tmp_path / "whole") as whole:
        new = solve(case, out=shutil.copytree(any_run, tmp_path / "whole"), force=True, **QUICK)
    draw, names = random.Random(1), set()
    for step in [*draw.sample(range(2, whole.steps), 7), 1, whole.steps]:
        folder = shutil.copytree(any_run, tmp_path / f"step-{step}")
        with fault_at(step, draw.choice(FAULTS), folder), suppress(InputError):
            solve(case, out=folder, force=True, **QUICK)
        assert visible(folder).items() >= mine.items()
        found = load_run(folder)
        names.add(found.case.name)
        if found.case.name == "new":
            assert found.schedules.equals(load_run(tmp_path / "whole").schedules)
            assert found.front.equals(new.front)
        else:
            assert visible(folder).items() >= old.items()
    assert len(names) == 2


def test_force_replaces_only_what_was_written_and_not_edited(run):
    put(run, MINE | {"figures/fuels.png": b"retouched", "front.csv": b"my sums"})
    solve(small_case(name="new"), out=run, force=True, **QUICK)
    kept = MINE | {"figures/fuels.png": b"retouched", "replaced/front.1.csv": b"my sums"}
    assert visible(run).items() >= kept.items()
    assert not (run / "figures" / "days.png").exists()
    assert load_run(run).case.name == "new"


def test_the_comments_of_the_case_being_solved_stay(any_run):
    edit(any_run / "case" / "case.toml", b"format", b"# agreed in May\nformat")
    before = visible(any_run / "case")
    load_run(any_run).save(any_run, force=True)
    assert visible(any_run / "case") == before
    assert load_run(any_run).case == load_case(any_run / "case")


def test_a_released_run_makes_way_and_nothing_of_it_is_lost(solved, tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "run")
    put(folder, {"report.html": b"<title>a: maintenance plans</title>", "figures/days.png": b"Matplotlib", **MINE})
    before = visible(folder)
    load_run(solved).save(folder, force=True)
    after = visible(folder)
    assert set(before.values()) <= set(after.values())
    assert after.items() >= MINE.items()
    assert not after.keys() & {"report.html", "figures/days.png", "case/weather-1.csv"}


@pytest.mark.parametrize("name", ["run.json", "checkpoint.npz", "front.csv", "case/case.toml"])
@pytest.mark.parametrize("flag", ["force", "resume"])
def test_another_tools_file_is_not_taken_for_a_run(tmp_path, name, flag):
    put(tmp_path, {name: b'{"format": 1, "status": "finished"}'})
    with pytest.raises(InputError):
        solve(small_case(), out=tmp_path, **{flag: True}, **QUICK)
    assert visible(tmp_path) == {name: b'{"format": 1, "status": "finished"}'}


def test_a_mistyped_folder_is_not_resumed(tmp_path):
    with pytest.raises(InputError, match="no run to resume"):
        solve(small_case(), out=tmp_path / "rnu", resume=True)
    assert not (tmp_path / "rnu").exists()


def test_a_front_is_not_traded_for_no_plan(run):
    before = visible(run)
    with pytest.raises(NoPlanError, match="is kept"):
        solve(small_case(reserve={"minimum_pct": 500}), out=run, force=True, **QUICK)
    assert visible(run) == before


def test_a_finished_front_is_not_traded_for_an_interrupted_one(run):
    def press_ctrl_c(_):
        raise KeyboardInterrupt

    before = visible(run)
    with pytest.raises(Interrupted):
        solve(small_case(name="new"), out=run, force=True, progress=press_ctrl_c, **QUICK)
    assert visible(run).items() >= before.items()
    assert solve(small_case(name="new"), out=run, resume=True).case.name == load_run(run).case.name == "new"


@pytest.mark.parametrize("flag", ["force", "resume"])
def test_two_runs_cannot_share_a_folder(run, flag):
    with pytest.raises(InputError, match="Another command is running"):
        solve(small_case(), out=run, force=True, progress=lambda _: solve(small_case(), out=run, **{flag: True}))


@pytest.mark.parametrize("name", ["front.csv", "schedules.csv", "history.csv", "case/units.csv"])
def test_a_table_cut_short_is_noticed(any_run, name):
    whole = (any_run / name).read_bytes()
    for size in (whole.rindex(b"\n", 0, -1) + 1, len(whole) - 4, 0):
        (any_run / name).write_bytes(whole[:size])
        with pytest.raises(InputError, match=r"damaged|edited"):
            load_run(any_run)


def test_an_edited_case_is_named(any_run):
    edit(any_run / "case" / "case.toml", b"EUR", b"USD")
    with pytest.raises(InputError, match='edited after the run: the case\'s setting currency was "EUR"'):
        load_run(any_run)


def test_windows_line_ends_are_no_damage(any_run):
    before = load_run(any_run)
    put(any_run, {name: data.replace(b"\n", b"\r\n") for name, data in visible(any_run).items()})
    assert load_run(any_run).schedules.equals(before.schedules)


def test_settings_that_a_run_predates_are_no_change_at_their_defaults(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "run")
    record = json.loads((folder / "run.json").read_bytes())
    settings = record["case_parts"]["settings"]
    del record["settings"]["sweeps"], settings["period"], settings["cost.no_load"], settings["limits"][0]["max_mw"]
    (folder / "run.json").write_text(json.dumps(record | {"case_hash": "without those settings"}))
    case = load_run(folder).case
    assert len(solve(case, out=folder, resume=True).front) == 4
    with pytest.raises(InputError, match='no_load was "running" and is now "paper"'):
        solve(case.with_settings({"cost.no_load": "paper"}), out=folder, resume=True)


def test_a_grid_resumes_a_checkpoint_that_an_earlier_release_put_under_another_name(tmp_path):
    def press_ctrl_c(_):
        raise KeyboardInterrupt

    grid, folder = load_grid(small_grid()), GridFolder(tmp_path)
    cell = grid.cells[1]
    with folder.claimed(grid), pytest.raises(Interrupted):
        solve(cell.case, **cell.options.model_dump(), out=tmp_path / ".unfinished" / "other", progress=press_ctrl_c)
    with folder.claimed(grid):
        assert [folder.state(cell) for cell in grid.cells] == ["new", "unfinished"]


def test_a_grid_keeps_an_edited_table_and_does_not_count_a_damaged_cell(tmp_path):
    grid, folder = load_grid(small_grid(seeds=[1], generations=1)), GridFolder(tmp_path)
    run_grid(grid, tmp_path, jobs=1)
    put(tmp_path, {"summary.csv": b"my sums"})
    run_grid(grid, tmp_path, jobs=1)
    assert (tmp_path / "replaced" / "summary.1.csv").read_bytes() == b"my sums"
    cell = grid.cells[0]
    schedules = folder.cell(cell) / "schedules.csv"
    whole = schedules.read_bytes()
    for _ in ("with a manifest", "without"):
        schedules.write_bytes(whole)
        assert folder.state(cell) == "done"
        schedules.write_bytes(whole[: whole.rindex(b"\n", 0, -1) + 1])
        assert folder.state(cell) == "changed"
        shutil.rmtree(folder.cell(cell) / ".gms-moo", ignore_errors=True)

import pytest

from gms_moo import InputError, save_case
from gms_moo.experiments.grid import load_grid
from support import ROOT
from support.grids import small_case, small_grid, write_grid


def test_a_grid_is_the_product_of_its_axes():
    grid = load_grid(
        small_grid(
            cases={"north": small_case(), "south": small_case()},
            scenario=[{"name": "a"}, {"name": "b"}],
            objectives=[["cost", "lole"], ["co2"]],
            algorithms=["nsga3", {"name": "nsga2", "population": [10, 20], "sweeps": 0}],
        )
    )
    assert len(grid.cells) == 2 * 2 * 2 * 3 * 2
    assert grid.cells[0].name == "north/a/cost+lole/nsga3/seed-1"
    assert grid.cells[-1].name == "south/b/co2/nsga2-population-20-sweeps-0/seed-2"
    assert (grid.cells[-1].algorithm, grid.cells[-1].options.population) == ("nsga2 population=20 sweeps=0", 20)


def test_only_cases_are_required():
    [cell] = load_grid({"cases": [small_case()]}).cells
    assert cell.name == "small/base/reserve+cost+lole+co2/sms-emoa/seed-1"


@pytest.mark.parametrize(
    ("given", "sets"),
    [
        (["cost", "lole"], [("cost", "lole")]),
        ("cost, lole", [("cost", "lole")]),
        ([["cost"], ["lole"]], [("cost",), ("lole",)]),
        (["cost,lole", "co2"], [("cost", "lole"), ("co2",)]),
    ],
)
def test_objective_sets(given, sets):
    assert [cell.options.objectives for cell in load_grid(small_grid(objectives=given, seeds=[1])).cells] == sets


def test_the_nearest_budget_counts_and_the_callers_beats_all():
    blocks = [
        {"objectives": ["cost"]},
        {"objectives": ["lole"], "time": 5},
        {"objectives": ["co2"], "time": 5, "algorithms": [{"name": "ga", "generations": 7}]},
    ]

    def budgets(**override):
        cells = load_grid(small_grid(block=blocks, seeds=[1]), **override).cells
        return [(cell.options.time, cell.options.generations) for cell in cells]

    assert budgets() == [(None, 3), (5, None), (None, 7)]
    assert budgets(time=2) == [(2, None)] * 3


def test_a_cell_in_two_blocks_runs_once():
    assert len(load_grid(small_grid(block=[{"seeds": [1, 2]}, {"seeds": [2, 3]}])).cells) == 3


def test_paths_start_at_the_grid_file_and_name_the_case(tmp_path):
    save_case(small_case(), tmp_path / "copy")
    cells = load_grid(write_grid(tmp_path, cases=["small", "copy/case.toml"], seeds=[1])).cells
    assert [cell.case_name for cell in cells] == ["small", "copy"]


@pytest.mark.parametrize(
    ("name", "folder"),
    [("../../up", "up"), ("/etc", "etc"), ("..", "unnamed"), ("C:\\x", "c-x"), ("태양 광", "태양-광")],
)
def test_a_scenarios_name_is_one_harmless_folder(name, folder):
    assert load_grid(small_grid(scenario=[{"name": name}])).cells[0].name.split("/")[:3] == [
        "small",
        folder,
        "reserve+cost+lole+co2",
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seed": [1]}, "unknown key 'seed'. Did you mean 'seeds'"),
        ({"seeds": 3}, "seeds: give a list"),
        ({"seeds": []}, "seeds: the list is empty"),
        ({"seeds": [-1]}, "seeds.1 is '-1'"),
        ({"cases": [7]}, "cases: give paths or bundled names"),
        ({"cases": ["a/north", "b/north"]}, "two are called 'north'"),
        ({"cases": ["nowhere"]}, "case 'nowhere'"),
        ({"algorithms": ["nsga-2"]}, "Unknown algorithm 'nsga-2'. Did you mean 'nsga2'"),
        ({"algorithms": [{"name": "nsga2", "populaton": 9}]}, "Did you mean 'population'"),
        ({"algorithms": [{"name": "nsga2", "population": [9, 1]}]}, "population = 1"),
        ({"algorithms": ["ga"]}, "'ga' takes one objective"),
        ({"objectives": ["cots"]}, "Unknown objective 'cots'"),
        ({"objectives": ["shift"]}, "needs the column 'requested_start'"),
        ({"time": 5}, "Both time and generations"),
        ({"scenario": [{"name": "a", "retired": ["u1"]}]}, "Did you mean 'retire'"),
        ({"scenario": {"name": "a"}}, r"Write \[\[scenario\]\]"),
        ({"scenario": [{"name": "A b"}, {"name": "a-b"}]}, "would share the folder 'a-b'"),
        ({"scenario": [{"name": "a", "based_on": "a"}]}, "no scenario above it is called 'a'"),
        ({"block": [{"scenarios": ["bass"]}]}, "block.1.scenarios: unknown scenario 'bass'. Did you mean 'base'"),
        ({"block": [{"time": 1}, {"time": 2}]}, "block 2: an earlier block"),
    ],
)
def test_a_mistake_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        load_grid(small_grid(**changes))


def test_mistakes_come_together_once_each_and_name_the_file(tmp_path):
    scenarios = [{"name": "a"}, {"name": "b"}, {"name": "c", "retire": ["u9"]}]
    path = write_grid(tmp_path, scenario=scenarios, algorithms=["best"])
    with pytest.raises(InputError) as caught:
        load_grid(path)
    algorithm, unit = caught.value.findings
    assert algorithm.startswith(f"{path}, algorithms: Unknown algorithm 'best'.")
    assert unit.startswith(f"{path}, scenario 'c' on case 'small': retire: unknown unit 'u9'.")


@pytest.mark.parametrize(
    ("content", "message"), [(b"cases = [", "not valid TOML"), (b"\xff\xfe", "not UTF-8"), (b"", "'cases' is missing")]
)
def test_a_file_that_is_no_grid(tmp_path, content, message):
    (tmp_path / "grid.toml").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_grid(tmp_path / "grid.toml")


def test_an_unknown_name_suggests_a_shipped_grid():
    with pytest.raises(InputError, match="Did you mean 'paper'"):
        load_grid("papers")


@pytest.mark.parametrize(("source", "count"), [("algorithms", 2 * 3 * 5), (ROOT / "examples" / "grid.toml", 2 * 2 * 2)])
def test_the_grids_that_we_publish_load(source, count):
    assert len(load_grid(source).cells) == count


def test_the_papers_grid_has_its_cases_and_fits_its_time():
    cells = load_grid("paper").cells
    cases = {cell.scenario: cell.case for cell in cells}
    assert len(cells) == 5 * 4 + 4 + 4 + 4
    assert sum(cell.options.time for cell in cells) / 2 < 10 * 60
    for prefix, capacity in (("", 93_161), ("coal retired, ", 93_161 - 3_345), ("nuclear added, ", 93_161 + 3_600)):
        for number, renewables in enumerate([(0, 0), (939, 0), (0, 3529), (939, 3529)], start=1):
            case = cases[f"{prefix}case {number}"]
            assert case.units["capacity_mw"].sum() == capacity
            assert len(case.outages) == len(case.units)
            assert (case.settings.wind.capacity_mw, case.settings.solar.capacity_mw) == renewables


def test_a_grid_of_too_many_cells_is_refused_before_any_is_built():
    algorithm = {"name": "nsga2", "population": list(range(10, 110)), "offspring": list(range(1, 101))}
    with pytest.raises(InputError, match="10,000,000 cells, and a grid may have 100,000"):
        load_grid({"cases": ["rts-79"], "seeds": range(1000), "algorithms": [algorithm]})


def test_no_folder_takes_a_name_that_windows_reserves():
    grid = load_grid({"cases": {"CON": "gms-21"}, "scenario": [{"name": "aux"}, {"name": "Com1"}, {"name": "coal"}]})
    assert [cell.name.split("/")[:2] for cell in grid.cells] == [["con-", "aux-"], ["con-", "com1-"], ["con-", "coal"]]

"""The scripts in `examples/`."""

import runpy

import pytest

from support import ROOT


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(name):
        path = ROOT / "examples" / f"{name}.py"
        assert len(path.read_text("utf-8").splitlines()) < 40
        return runpy.run_path(str(path))

    monkeypatch.chdir(tmp_path)
    return run


def test_own_objective(run):
    result = run("own_objective")["result"]
    for plan, last_day in zip(result.front["plan"], result.front["last day"], strict=True):
        schedule = result.schedule(plan).set_index("id").loc[result.case.outages["id"]]
        assert (schedule["end"].max() - result.case.days[0]).days + 1 == last_day
        assert abs(schedule["start"].iloc[0] - schedule["start"].iloc[1]).days >= 28


def test_own_crossover(run):
    result = run("own_crossover")["result"]
    assert result.rank_tests[["seeds_a", "seeds_b"]].to_numpy().tolist() == [[5, 5]] * 2
    assert len(list(result.folder.glob("figures/**/*.png"))) == 2


def test_moead(run, capsys):
    assert run("moead")["result"].run["generations"] == 5
    assert "feasible=True" in capsys.readouterr().out

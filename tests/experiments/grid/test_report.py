"""A grid's figures, and the paper's study on the small case."""

from dataclasses import replace

import pandas as pd
import pytest
from matplotlib import pyplot

from gms_moo import InputError
from gms_moo.experiments.grid import run_grid
from gms_moo.report.grid import plot_grid_convergence, plot_grid_fronts
from gms_moo.report.study import published_tables, relative_effects, study_tables, write_study
from gms_moo.report.study_tables import saving_per_mw
from gms_moo.report.study_text import study_markdown
from support.grids import small_grid


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """A part of the study: cases 1 and 4, for reserve alone and for the front."""
    grid = small_grid(
        study="paper",
        scenario=[{"name": "case 1", "set": {"solar.capacity_mw": 0}}, {"name": "case 4"}],
        objectives=["reserve", "reserve,cost,lole,co2"],
    )
    return run_grid(grid, tmp_path_factory.mktemp("study"), jobs=1)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_fronts_have_a_panel_for_each_pair_and_a_colour_for_each_scenario(result):
    axes = plot_grid_fronts(result, objectives="reserve+cost+lole+co2", by="scenario")
    plans = result.summary.query("objectives != 'reserve'").groupby("scenario")["plans"].sum()
    assert len(axes) == 6
    assert [len(line.get_xdata()) for line in axes[0].lines] == plans.tolist()
    assert [text.get_text() for text in axes[2].get_legend().get_texts()] == ["case 1", "case 4"]


def test_convergence_has_a_line_for_each_seed_that_ends_at_its_hypervolume(result):
    ax = plot_grid_convergence(result, scenario="case 4", objectives="reserve+cost+lole+co2")
    assert [line.get_ydata()[-1] for line in ax.lines] == pytest.approx(result.summary["hypervolume"].tolist()[-2:])


def test_an_unknown_scenario_is_refused(result):
    with pytest.raises(InputError, match="Choose among case 1, case 4"):
        plot_grid_fronts(result, scenario="case 9")


def test_the_study_writes_the_tables_and_the_papers_kinds_of_figure(result):
    names = {path.stem for path in write_study(result, file_format="svg") if path.stat().st_size}
    figures = {"gantt-case-1", "gantt-case-4", "renewables", "load-day", "load-duration", "fronts", "effects"}
    assert names == {"study", "tables", *figures}


def test_tables_hold_the_best_seed_in_the_papers_units_beside_its_figures(result):
    plans = pd.DataFrame(
        {"scenario": ["case 1", "case 1", "case 4"], "cost": [2.1e10, 2e10, 1.9e10], "co2_t": [1e8, 2.5e8, 2.4e8]}
    )
    made_up = replace(result, fronts=plans.assign(case="small", objectives="cost", min_reserve_pct=4.0))
    table = study_tables(made_up)["cost"]
    assert table.loc[1, ["cost_bn_krw", "co2_mt"]].tolist() == [20_000, 250]
    assert table.loc[2].isna().all()
    text = study_markdown(made_up)
    assert "| 1, no renewables | 4.00 (4.00) | - | - | 21.520 | 250.000 (255.688) | 20,000.0 (20,366.4) |" in text
    assert "| -4.00 (-1.89) | -5.00 (-4.91) |" in text
    assert "Each run had 3 generations." in text


def test_the_published_tables_give_the_papers_findings():
    effects = relative_effects(published_tables())
    assert effects.loc["Coal retired", "reserve_points"] == pytest.approx(8.877 - 14.291)
    assert effects.loc["Nuclear added", "cost_pct"] == pytest.approx(-100 * 1880.8 / 19_625.7)
    assert saving_per_mw(published_tables())["co2"] == pytest.approx(944.5 / 4468)


def test_another_grid_is_no_study(result):
    with pytest.raises(InputError, match="not the paper's study"):
        study_tables(replace(result, grid=replace(result.grid, study=None)))

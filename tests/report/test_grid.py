"""A grid's figures."""

import pytest
from matplotlib import pyplot

from gms_moo import InputError
from gms_moo.report.grid import plot_grid_convergence, plot_grid_fronts


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_fronts_have_a_panel_for_each_pair_and_a_colour_for_each_scenario(study):
    axes = plot_grid_fronts(study, objectives="reserve+cost+lole+co2", by="scenario")
    plans = study.summary.query("objectives != 'reserve'").groupby("scenario")["plans"].sum()
    assert len(axes) == 6
    assert [len(line.get_xdata()) for line in axes[0].lines] == plans.tolist()
    assert [text.get_text() for text in axes[2].get_legend().get_texts()] == ["case 1", "case 4"]


def test_convergence_has_a_line_for_each_seed_that_ends_at_its_hypervolume(study):
    ax = plot_grid_convergence(study, scenario="case 4", objectives="reserve+cost+lole+co2")
    assert [line.get_ydata()[-1] for line in ax.lines] == pytest.approx(study.summary["hypervolume"].tolist()[-2:])


def test_an_unknown_scenario_is_refused(study):
    with pytest.raises(InputError, match="Choose among case 1, case 4"):
        plot_grid_fronts(study, scenario="case 9")

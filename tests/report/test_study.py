"""The paper's study on the small case."""

from dataclasses import replace

import pandas as pd
import pytest

from gms_moo import InputError
from gms_moo.report.study import published_tables, relative_effects, study_tables, write_study
from gms_moo.report.study.tables import saving_per_mw
from gms_moo.report.study.text import study_markdown


def test_the_study_writes_the_tables_and_the_papers_kinds_of_figure(study):
    names = {path.stem for path in write_study(study, file_format="svg") if path.stat().st_size}
    figures = {"gantt-case-1", "gantt-case-4", "renewables", "load-day", "load-duration", "fronts", "effects"}
    assert names == {"study", "tables", *figures}


def test_tables_hold_the_best_seed_in_the_papers_units_beside_its_figures(study):
    plans = pd.DataFrame(
        {"scenario": ["case 1", "case 1", "case 4"], "cost": [2.1e10, 2e10, 1.9e10], "co2_t": [1e8, 2.5e8, 2.4e8]}
    )
    made_up = replace(study, fronts=plans.assign(case="small", objectives="cost", min_reserve_pct=4.0))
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


def test_another_grid_is_no_study(study):
    with pytest.raises(InputError, match="not the paper's study"):
        study_tables(replace(study, grid=replace(study.grid, study=None)))

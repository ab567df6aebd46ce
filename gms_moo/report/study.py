"""The paper's study, from the result of the shipped grid `paper`: its tables and its kinds of figure."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gms_moo.experiments import Result, load_run
from gms_moo.experiments.grid import GridResult
from gms_moo.experiments.grid.results import KEYS
from gms_moo.io.manifest import Manifest
from gms_moo.io.writing import csv_bytes
from gms_moo.report import figures
from gms_moo.report.figures.axes import number_axis
from gms_moo.report.figures.gallery import Drawing
from gms_moo.report.figures.style import check_format, legend_beside, new_axes, render, set_title, styled
from gms_moo.report.grid_figures import plot_grid_fronts
from gms_moo.report.palette import BLUE, ORANGE
from gms_moo.report.study_tables import (
    CASES,
    EXPERIMENTS,
    FRONT,
    best_plan,
    published_tables,
    relative_effects,
    study_tables,
)
from gms_moo.report.study_text import study_markdown

__all__ = ["plot_effects", "published_tables", "relative_effects", "study_tables", "write_study"]

_COMPANY = "A"  # the paper's Gantt charts show one company's units
_PANELS = {"reserve_points": "Reserve (points)", "co2_pct": "CO₂ (%)", "cost_pct": "Cost (%)"}


def write_study(result: GridResult, *, file_format: str = "png") -> list[Path]:
    """Write `study/` in the grid's folder: `study.md`, `tables.csv` and the figures. Returns the files' paths."""
    check_format(file_format)
    tables = pd.concat(study_tables(result), names=["table"]).reset_index()
    files = {"study/study.md": study_markdown(result).encode(), "study/tables.csv": csv_bytes(tables)}
    files |= {f"study/{name}.{file_format}": render(draw, file_format) for name, draw in _drawings(result)}
    return Manifest(result.folder).replace(files, optional=files)


@styled()
def plot_effects(result: GridResult) -> list[Axes]:
    """Our relative effects on reserve, CO2 and cost beside the paper's, on a new figure."""
    ours, papers = relative_effects(study_tables(result)), relative_effects(published_tables())
    axes = new_axes((12, 4.6), (2.9, 0.65, 1.9, 0.45), (1, len(_PANELS)), gaps=(0.3, 0), sharey=True)
    rows = np.arange(len(ours))
    for ax, (column, label) in zip(axes, _PANELS.items(), strict=True):
        ax.barh(rows - 0.2, ours[column], 0.38, color=BLUE, label="Ours (synthetic data)")
        ax.barh(rows + 0.2, papers[column], 0.38, color=ORANGE, label="Lee et al. (2018)")
        number_axis(ax.xaxis, label)
    axes[0].set_yticks(rows, ours.index)
    axes[0].set_ylim(len(rows) - 0.4, -0.6)
    set_title(axes[0], "Relative effects")
    legend_beside(axes[-1], axes[-1].get_legend_handles_labels()[0])
    return axes


def _drawings(result: GridResult) -> Iterator[tuple[str, Drawing]]:
    """Those for which the grid has the runs."""
    yield "effects", partial(plot_effects, result)
    runs = {case: run for case in (1, 4) if (run := _reserve_run(result, case))}
    for case, run in runs.items():
        yield f"gantt-case-{case}", partial(_gantt, run, case)
    if 4 in runs:
        yield "renewables", partial(figures.plot_renewables, runs[4].case)
        yield "load-day", partial(figures.plot_load_day, runs[4].case)
        yield "load-duration", partial(figures.plot_load_duration, runs[4].case)
    if (result.fronts["objectives"] == FRONT).any():
        yield "fronts", partial(plot_grid_fronts, result, objectives=FRONT, by="scenario")


def _reserve_run(result: GridResult, case: int) -> Result | None:
    if (plan := best_plan(result, EXPERIMENTS["reserve"], case)) is None:
        return None
    is_its_cell = (result.summary[KEYS] == plan[KEYS]).all(axis=1)
    return load_run(result.folder / result.summary["folder"][is_its_cell].item())


def _gantt(run: Result, case: int) -> Axes:
    has_company = _COMPANY in set(run.case.units.get("owner", ()))
    ax = figures.plot_gantt(run.case, run.schedule(1), where={"owner": _COMPANY} if has_company else None)
    set_title(ax, f"Case {case}, {CASES[case]}. {ax.get_title('left')}")
    return ax

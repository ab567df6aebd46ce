"""The figures of a run folder."""

from collections.abc import Callable, Sequence
from functools import partial

from matplotlib.axes import Axes

from gms_moo.experiments import Result
from gms_moo.problems import evaluate
from gms_moo.report import figures
from gms_moo.report.figures.style import render
from gms_moo.report.palette import Selection

Drawing = Callable[[], Axes | Sequence[Axes]]


def figure_files(result: Result, file_format: str, plan: int, where: Selection | None) -> dict[str, bytes]:
    """The content of each file, by its name."""
    return {f"{name}.{file_format}": render(draw, file_format) for name, draw in drawings(result, plan, where).items()}


def drawings(result: Result, plan: int, where: Selection | None = None) -> dict[str, Drawing]:
    """The figures that have something to show for this run."""
    case, schedule, settings = result.case, result.schedule(plan), result.case.settings
    evaluation = evaluate(case, schedule)
    found: dict[str, Drawing] = {"tradeoff": partial(figures.plot_tradeoff, result)}
    if len(result.objectives) > 2 and len(result.front) > 1:
        found["tradeoff-3d"] = partial(figures.plot_tradeoff_3d, result)
        found["matrix"] = partial(figures.plot_matrix, result)
        found["parallel"] = partial(figures.plot_parallel, result)
    found["gantt"] = lambda: _name_plan(figures.plot_gantt_columns(case, schedule, where=where), plan)
    found["days"] = lambda: _name_plan(figures.plot_days(case, evaluation), plan)
    if "cost" in evaluation or "co2_t" in evaluation:
        found["fuels"] = lambda: _name_plan(figures.plot_fuels(case, evaluation), plan)
    if settings.wind.capacity_mw or settings.solar.capacity_mw:
        found["renewables"] = partial(figures.plot_renewables, case)
    found["load-day"] = partial(figures.plot_load_day, case)
    found["load-duration"] = partial(figures.plot_load_duration, case)
    if result.history["generation"].nunique() > 1:
        found["convergence"] = partial(figures.plot_convergence, result)
    return found


def _name_plan(axes: list[Axes], plan: int) -> list[Axes]:
    axes[0].set_title(f"Plan {plan}. {axes[0].get_title('left')}")
    return axes

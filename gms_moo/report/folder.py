"""Adds the pictures to a run folder."""

import gc
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from gms_moo.experiments import Result, pick
from gms_moo.experiments.run.folder import PAGE, presume_pictures
from gms_moo.io.manifest import Manifest
from gms_moo.problems import Evaluation, evaluate
from gms_moo.report.palette import Selection, selected_units


def write_report(
    result: Result,
    folder: str | PathLike[str],
    *,
    file_format: str = "png",
    plan: int | None = None,
    where: Selection | None = None,
) -> list[Path]:
    """Write `figures/` and `report.html`, and give the files' paths.

    All is drawn before anything is written, and a file that the user made or edited is left alone.

    Args:
        result: the run.
        folder: where to write; usually the run's folder.
        file_format: png, svg or pdf.
        plan: the plan that the figures of one schedule show and the page opens on; by default the compromise.
        where: the units in the Gantt figure, as in `{"owner": "A"}`; by default all.
    """
    # Imported here, so that writing a workbook does not wait for matplotlib.
    from gms_moo.report.figures.gallery import drawings
    from gms_moo.report.figures.style import check_format, render
    from gms_moo.report.page import page_html

    check_format(file_format)
    selected_units(result.case, where)
    folder, plan = Path(folder), pick(result, plan=plan)
    # The kernels release the interpreter, so a run that was given a second core computes while it draws.
    with _without_collection(), ThreadPoolExecutor(1) as helper:
        evaluation = helper.submit(_evaluation, result, plan)
        page = helper.submit(page_html, result, plan)
        if result.run.get("jobs") == 1:
            page.result()
        files = {
            f"figures/{name}.{file_format}": render(draw, file_format)
            for name, draw in drawings(result, plan, where, evaluation.result).items()
        }
        files[PAGE] = page.result().encode()
    with Manifest(folder).claimed():
        presume_pictures(folder)
        return Manifest(folder).replace(files, optional=files)


def _evaluation(result: Result, plan: int) -> Evaluation:
    """With its days read, since their room takes as long as the evaluation itself."""
    evaluation = evaluate(result.case, result.schedule(plan))
    _ = evaluation.days
    return evaluation


@contextmanager
def _without_collection() -> Iterator[None]:
    """Artists are so many objects that the garbage collector would take a sixth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()

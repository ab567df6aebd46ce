"""Adds the pictures to a run folder."""

from os import PathLike
from pathlib import Path

from gms_moo.experiments import Result, pick
from gms_moo.io.writing import write_atomically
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

    All is drawn before anything is written, and other files in `figures/` are left alone.

    Args:
        result: the run.
        folder: where to write; usually the run's folder.
        file_format: png, svg or pdf.
        plan: the plan that the figures of one schedule show and the page opens on; by default the compromise.
        where: the units in the Gantt figure, as in `{"owner": "A"}`; by default all.
    """
    # Imported here, so that writing a workbook does not wait for matplotlib.
    from gms_moo.report.figures.gallery import figure_files
    from gms_moo.report.figures.style import check_format
    from gms_moo.report.page import page_html

    check_format(file_format)
    selected_units(result.case, where)
    folder, plan = Path(folder), pick(result, plan=plan)
    files = {folder / "figures" / name: data for name, data in figure_files(result, file_format, plan, where).items()}
    files[folder / "report.html"] = page_html(result, plan).encode()
    for path, data in files.items():
        write_atomically(path, data)
    return list(files)

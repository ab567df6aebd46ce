"""`gms-moo init`: write a case to edit."""

from pathlib import Path
from typing import Annotated

import typer

from gms_moo.cli.console import messages, results


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write. No file is overwritten.")],
    source: Annotated[
        str | None, typer.Option("--from", metavar="CASE", help="Copy this case, in clean form, not the starter.")
    ] = None,
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Write one commented workbook, DIR/case.xlsx.")] = False,
) -> None:
    """Write a case to edit."""
    from gms_moo.io import load_case, save_case
    from gms_moo.io.saving import require_no_case_in
    from gms_moo.io.starter import save_starter, starter_case

    require_no_case_in(folder)
    target = folder / "case.xlsx" if xlsx and folder.suffix.lower() != ".xlsx" else folder
    if source is not None:
        case = load_case(source)
        for warning in case.warnings:
            messages.print(f"warning: {warning}")
        save_case(case, target)
    elif target.suffix.lower() == ".xlsx":
        save_case(starter_case(), target)
    else:
        save_starter(target)
    results.print(f"Wrote {target}. Edit it, then run: gms-moo check {target}")

"""Figures, the page and the workbook. `gms_moo.report.figures` has each figure as a function."""

from gms_moo.report.folder import write_report
from gms_moo.report.handouts.files import write_evaluation

__all__ = ["write_evaluation", "write_report"]

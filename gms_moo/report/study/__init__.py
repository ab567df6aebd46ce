"""The paper's study, from the result of the shipped grid `paper`: its tables and its kinds of figure."""

from gms_moo.report.study.figures import plot_effects
from gms_moo.report.study.folder import write_study
from gms_moo.report.study.tables import published_tables, relative_effects, study_tables

__all__ = ["plot_effects", "published_tables", "relative_effects", "study_tables", "write_study"]

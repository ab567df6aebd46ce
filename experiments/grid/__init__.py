"""Experiment grids: many runs from one file, which survive interruption and are compared on a common scale."""

from gms_moo.experiments.grid.cells import Cell, Grid, load_grid
from gms_moo.experiments.grid.results import GridResult
from gms_moo.experiments.grid.running import GridProgress, run_grid

__all__ = ["Cell", "Grid", "GridProgress", "GridResult", "load_grid", "run_grid"]

"""Lets the package be imported from a checkout, which Python prefers to the installed copy when started in it."""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_PACKAGE = Path(__file__).parent
_KEPT_BESIDE = ("gms_moo.experiments", "gms_moo.operators", "gms_moo.problems")


class _Finder:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_PACKAGE.parent)]) if name in _KEPT_BESIDE else None


def find_folders_beside() -> None:
    """Do for the three top-level folders what installing does: make them subpackages."""
    if not (_PACKAGE / "problems").is_dir() and (_PACKAGE.parent / "pyproject.toml").is_file():
        sys.meta_path.insert(0, _Finder())

"""Helpers that tests in several folders share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def shared_data(*parts):
    """A path in the folder of other people's data; skips the test where it is missing, or fails it in CI."""
    folder = Path(os.environ.get("GMS_MOO_DATA", ROOT.parent / "shared"))
    if not folder.is_dir():
        reason = f"no data folder at {folder}: set GMS_MOO_DATA"
        pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)
    return folder.joinpath(*parts)


def run_command(*arguments, **options):
    """Run `gms-moo` in a process of its own."""
    command = [sys.executable, "-m", "gms_moo", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]


def test_python_started_in_a_checkout_finds_the_three_top_level_folders():
    """-S leaves out the hook of an editable install, which is the state after `pip install .`."""
    code = "from gms_moo import experiments, operators, problems\nfor each in (experiments, operators, problems):"
    finished = subprocess.run(
        [sys.executable, "-S", "-c", f"{code} print(each.__file__)"],
        cwd=CHECKOUT,
        env=os.environ | {"PYTHONPATH": sysconfig.get_path("platlib")},
        capture_output=True,
        text=True,
        check=True,
    )
    homes = [Path(line).parent for line in finished.stdout.splitlines()]
    assert homes == [CHECKOUT / name for name in ("experiments", "operators", "problems")]

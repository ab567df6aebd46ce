"""Files to cases and back."""

from gms_moo.io.document import parse_overrides
from gms_moo.io.loading import load_case, read_schedule
from gms_moo.io.locating import BUNDLED
from gms_moo.io.saving import save_case

__all__ = ["BUNDLED", "load_case", "parse_overrides", "read_schedule", "save_case"]

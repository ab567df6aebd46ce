"""Files to cases and back."""

from gms_moo.io.loading import load_case, read_schedule
from gms_moo.io.locating import BUNDLED
from gms_moo.io.saving import save_case
from gms_moo.io.settings.toml_file import parse_overrides

__all__ = ["BUNDLED", "load_case", "parse_overrides", "read_schedule", "save_case"]

"""Cases from other tools' data. Each case's notes and warnings say what was dropped or assumed."""

from gms_moo.io.importers.pypsa.network import import_pypsa
from gms_moo.io.importers.rts_gmlc import import_rts_gmlc

__all__ = ["import_pypsa", "import_rts_gmlc"]

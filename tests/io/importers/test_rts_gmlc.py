import pytest

from gms_moo import evaluate
from gms_moo.io.importers import import_rts_gmlc
from support import shared_data


def test_rts_gmlc_counts_each_resource_once():
    case = import_rts_gmlc(shared_data("data", "rts-gmlc"))
    assert (len(case.units), case.units["capacity_mw"].sum(), len(case.outages), case.n_days) == (73, 8076, 73, 366)
    energies = [
        getattr(case.settings, name).capacity_mw * case.series[f"{name}_cf"].sum() for name in ("wind", "solar")
    ]
    load_less_hydro = 37.66e6 - 4.08e6
    assert [case.series["load_mw"].sum(), *energies] == pytest.approx([load_less_hydro, 7.15e6, 5.90e6], rel=1e-3)
    # Hydro that shaved the peak would give 0.00025 h.
    as_published = case.with_settings({"uncertainty.slide_weeks": 0, "uncertainty.load_sigma_pct": 0})
    assert evaluate(as_published).metrics["lole_h"] == pytest.approx(0.0019, abs=5e-5)
    # 101_CT_1: (0.4 x 13114 + 0.2 x (9456 + 9476 + 10352)) Btu/kWh at 10.3494 $/MMBtu
    assert case.units["cost_per_mwh"][0] == pytest.approx(11.1024 * 10.3494, abs=1e-4)

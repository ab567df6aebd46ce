"""PyPSA's stores, with the links that charge and discharge them, as storage."""

import math

import pandas as pd

from gms_moo.case.log import listing
from gms_moo.io.importers.pypsa.assets import nominal_size
from gms_moo.io.importers.pypsa.folder import Network
from gms_moo.io.importers.pypsa.outages import maintenance
from gms_moo.io.importers.pypsa.resources import Found, labels, storage

_LOST = "with any power that they supply or draw and any maintenance of theirs"


def store_resources(network: Network, other_buses: pd.Index) -> list[Found]:
    """A store counts if it is on an electric bus, or alone on a bus with one link from and one to electric buses."""
    stores, links = network.stores, network.links
    e_nom = nominal_size(network, stores, "e_nom")
    stores.drop(e_nom <= 0, "of 0 MWh")
    buses, sources, sinks = stores.text("bus"), links.text("bus0"), links.text("bus1")
    busy = {bus for assets in (network.generators, network.storage_units, network.loads) for bus in assets.text("bus")}
    pairs, direct = {}, []
    for name in stores.names:
        bus = buses[name]
        charging = links.names[(sinks == bus) & ~sources.isin(other_buses)]
        discharging = links.names[(sources == bus) & ~sinks.isin(other_buses)]
        if bus not in busy and (buses == bus).sum() == len(charging) == len(discharging) == 1:
            pairs[name] = (charging[0], discharging[0])
        elif bus not in other_buses and e_nom[name] < math.inf:
            direct.append(name)
    is_used = pd.Series(links.names.isin([link for pair in pairs.values() for link in pair]), links.names)
    links.drop(~is_used, f"in links.csv that serve no store, {_LOST}", warn=True)
    is_used = pd.Series(stores.names.isin([*pairs, *direct]), stores.names)
    stores.drop(~is_used, f"in stores.csv that are no store of electricity by themselves, {_LOST}", warn=True)

    stores.honour(stores.names, "e_cyclic", "e_cyclic_per_period")
    usable_mwh = e_nom[stores.names] * (stores.mean("e_max_pu", stores.names) - stores.mean("e_min_pu", stores.names))
    if direct:
        network.log.warnings.append(f"No pair of links limits the power of {listing(direct)}: it can empty in an hour.")
    found = [storage(network, name, labels(stores, name), usable_mwh[name], usable_mwh[name], 1) for name in direct]
    p_nom = nominal_size(network, links)
    for name, pair in pairs.items():
        found.append(_behind_links(network, name, usable_mwh[name], p_nom[list(pair)]))
    return [plant for plant in found if plant is not None]


def _behind_links(network: Network, name: str, usable_mwh: float, p_nom: pd.Series) -> Found | None:
    """`p_nom` is that of the charging and the discharging link, each measured where its power enters."""
    links, (charger, discharger) = network.links, p_nom.index
    links.honour(p_nom.index, "bus0", "bus1", "carrier")
    efficiency = links.mean("efficiency", p_nom.index)
    most_mw = p_nom * links.mean("p_max_pu", p_nom.index)
    energy = usable_mwh * efficiency[discharger]
    capacity = most_mw[discharger] * efficiency[discharger]
    if capacity == math.inf:
        capacity = energy
    round_trip = efficiency[charger] * efficiency[discharger] if most_mw[charger] > 0 else 0
    found = storage(network, name, labels(network.stores, name), capacity, energy, round_trip)
    if found is None:
        return None
    if not math.isclose(most_mw[charger], capacity, rel_tol=1e-3):
        network.warn_of(name, "The power of the discharging link serves for charging too, for {}.")
    return found._replace(due=maintenance(network, links, discharger))

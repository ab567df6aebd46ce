"""PyPSA's renewable generators and storage units, as resources."""

import math

import numpy as np
import pandas as pd

from gms_moo.case.calendar import HOURS_PER_DAY
from gms_moo.case.log import listing
from gms_moo.io.importers.pypsa.assets import nominal_power, set_points
from gms_moo.io.importers.pypsa.folder import Network
from gms_moo.io.importers.resources import Kind, Resource


def generator_resource(network: Network, name: str, kind: Kind, p_nom: float) -> Resource:
    """Its output is `p_set` or else all that `p_max_pu` allows, within `e_sum_max`."""
    generators = network.generators
    generators.honour([name], "p_max_pu", "sign")
    output = p_nom * generators.hourly("p_max_pu", name).clip(lower=0)
    capacity = output.max() if kind == "hydro" else max(p_nom, output.max())
    if (points := set_points(network, name, p_nom)) is not None:
        generators.honour([name], "p_set")
        output = points
    elif (limit := generators["e_sum_max"][name]) < math.inf:
        generators.honour([name], "e_sum_max")
        most_mean_mw = max(limit, 0) / network.snapshots.generator_hours
        if output.mean() > most_mean_mw:
            output = output * most_mean_mw / output.mean()
            network.warn_of(name, "The e_sum_max of {} is shared out among the days.")
    return Resource(name, kind, capacity * generators["sign"][name], output / capacity)


def storage_resources(network: Network) -> list[Resource]:
    """A storage unit that has inflow or cannot charge is a reservoir. The others are stores."""
    storage = network.storage_units
    p_nom = nominal_power(network, storage)
    storage.drop(p_nom == math.inf, "of infinite p_nom", warn=True)
    storage.drop(p_nom <= 0, "of 0 MW")
    storage.honour(storage.names, "cyclic_state_of_charge", "cyclic_state_of_charge_per_period")
    capacity = p_nom[storage.names] * storage.mean("p_max_pu", storage.names)
    storage.drop(capacity <= 0, "whose p_max_pu lets them give nothing", warn=True)
    discharging = storage.mean("efficiency_dispatch", storage.names)
    charging = storage.mean("efficiency_store", storage.names)
    resources, pumping = [], []
    for name in storage.names:
        full_mwh = p_nom[name] * storage["max_hours"][name]
        lowest = storage.hourly("p_min_pu", name)
        charges = lowest.min() < 0 and charging[name] > 0
        if (lowest == 0).all() or (lowest == -capacity[name] / p_nom[name]).all():
            storage.honour([name], "p_min_pu")
        if charges and not (storage.hourly("inflow", name) > 0).any():
            storage.honour([name], "max_hours")
            energy = full_mwh * discharging[name]
            efficiency = charging[name] * discharging[name]
            resources.append(Resource(name, "storage", capacity[name], energy_mwh=energy, efficiency=efficiency))
            continue
        factor = _release(network, name, full_mwh) * discharging[name] / capacity[name]
        if (factor > 0).any():
            resources.append(Resource(name, "hydro", capacity[name], factor.clip(0, 1)))
        else:
            network.warn_of(name, "Dropped {}: no charging, no inflow and no first charge to give.")
        if charges:
            pumping.append(name)
    if reservoirs := [plant.name for plant in resources if plant.kind == "hydro"]:
        network.log.notes.append(
            f"The inflow and first charge of {listing(reservoirs)} are spread evenly, over as many days as each can"
            " hold its inflow."
        )
    if pumping:
        network.log.warnings.append(f"Dropped the charging (p_min_pu) of {listing(pumping)}, as they have inflow.")
    return resources


def _release(network: Network, name: str, full_mwh: float) -> pd.Series:
    """The MW that leave a reservoir in each hour."""
    storage = network.storage_units
    storage.honour([name], "inflow", "state_of_charge_initial")
    inflow = storage.hourly("inflow", name)
    n_days = len(inflow) // HOURS_PER_DAY
    days_held = full_mwh / (HOURS_PER_DAY * inflow.mean()) if inflow.mean() > 0 else math.inf
    if days_held >= 1:
        storage.honour([name], "max_hours")
    else:
        network.warn_of(name, "The max_hours of {} hold less than a day's inflow, but all of that may shave the peak.")
    n_spells = math.ceil(n_days / np.clip(days_held, 1, n_days))
    spell = np.repeat(np.arange(n_days) * n_spells // n_days, HOURS_PER_DAY)
    cyclic = storage["cyclic_state_of_charge"][name] or storage["cyclic_state_of_charge_per_period"][name]
    first_charge = 0 if cyclic else storage["state_of_charge_initial"][name]
    drawn_mw = first_charge / network.snapshots.store_hours if first_charge else 0
    return inflow.groupby(spell).transform("mean") + float(drawn_mw)

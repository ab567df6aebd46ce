"""`gms-moo check`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from gms_moo.cli.console import CaseArgument, SetOption, open_case, results
from gms_moo.cli.replanning import AsOfOption, PlanOption, in_force, print_standing
from gms_moo.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from gms_moo.case import Case
    from gms_moo.engine.simulator import Simulator

_MWH_PER_GWH = 1e3
_MWH_PER_TWH = 1e6


def check(case: CaseArgument, settings: SetOption = None, plan: PlanOption = None, as_of: AsOfOption = None) -> None:
    """Validate a case, say what was read and assumed, and look for rules that cannot be kept."""
    from gms_moo.engine.simulator import Simulator
    from gms_moo.problems.checker import Checker
    from gms_moo.problems.proofs import find_impossibilities
    from gms_moo.problems.requirements import requirements_of

    loaded = in_force(open_case(case, settings), plan, as_of, with_notes=False)
    simulator = Simulator(loaded)
    for label, text in _facts(simulator):
        results.print(f"{label:<12}{text}")
    for note in loaded.notes:
        if note not in loaded.warnings:
            results.print(f"{'Note':<12}{note}")
    requirements_of(loaded)  # refuses one whose metric the case has no data for
    checker = Checker(loaded)
    print_standing(loaded, checker.unavoidable)
    if proofs := find_impossibilities(checker):
        raise InfeasibleError(*proofs)
    results.print(f"The case is valid, and no {'other ' if checker.unavoidable else ''}rule is plainly impossible.")


def _facts(simulator: "Simulator") -> Iterator[tuple[str, str]]:
    from gms_moo.case.log import counted
    from gms_moo.problems.objectives import choose_objectives

    case, load = simulator.case, simulator.net_load
    settings = case.settings
    fixed = int(case.windows.fixed.sum())
    days = case.days
    yield "Case", case.name + (f": {settings.description}" if settings.description else "")
    yield "Horizon", f"{days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}, {case.n_days} days, starts by the {settings.period}"
    yield "Units", f"{len(case.units):,} units, {case.units['capacity_mw'].sum():,.0f} MW"
    yield "Outages", f"{len(case.outages) - fixed:,} movable, {fixed:,} fixed"
    for label, mw in (("Load", load.gross), ("Net load", load.net)):
        peak_day = days[int(mw.max(axis=1).argmax())]
        yield label, f"peak {mw.max():,.0f} MW on {peak_day:%Y-%m-%d}, energy {_energy(mw.sum())}"
    sources = {"wind": load.wind, "solar": load.solar, "curtailed": load.curtailed}
    sources |= {"hydro": load.hydro, "pumped storage": load.pumped, "pumping": load.pumping}
    if used := [f"{name} {_energy(mw.sum())}" for name, mw in sources.items() if mw.any()]:
        yield "Other", ", ".join(used)
    if load.flat_days:
        yield "Flat days", f"{load.flat_days} days on which an hour both pumps and generates"
    if simulator.outlook.count > 1:
        yield "Scenarios", f"{simulator.outlook.count:,}: {_uncertainties(case)}"

    precedences = int((case.outages["after"] != "").sum())
    limits = counted(len(case.limit_groups), "limit")
    yield "Rules", f"{settings.reserve}, {limits}, {counted(precedences, 'precedence')}"
    if settings.start_days:
        yield "Start days", ", ".join(settings.start_days)
    if settings.require:
        yield "Required", ", ".join(settings.require)
    try:
        yield "Objectives", ", ".join(str(metric.objective) for metric in choose_objectives(case))
    except InputError as error:
        yield from (("Objectives", finding) for finding in error.findings)


def _uncertainties(case: "Case") -> str:
    from gms_moo.case.log import counted

    uncertainty = case.settings.uncertainty
    parts = [counted(1 + len(case.weather), "weather year")]
    if uncertainty.slide_weeks:
        parts.append(f"slid by up to {counted(uncertainty.slide_weeks, 'week')} either way")
    return ", ".join([*parts, f"load uncertainty {uncertainty.load_sigma_pct:g}%"])


def _energy(mwh: float) -> str:
    if mwh >= 10 * _MWH_PER_TWH:
        return f"{mwh / _MWH_PER_TWH:,.2f} TWh"
    if mwh >= 100 * _MWH_PER_GWH:
        return f"{mwh / _MWH_PER_GWH:,.1f} GWh"
    return f"{mwh:,.0f} MWh"

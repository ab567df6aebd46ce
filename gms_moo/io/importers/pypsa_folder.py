"""The files of PyPSA's `export_to_csv_folder`, with its defaults filled in and its snapshots turned into hours."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from gms_moo.case.log import Log, counted, listing
from gms_moo.case.sizes import MAX_DAYS
from gms_moo.errors import InputError
from gms_moo.io.importers.foreign import read_foreign, with_numbers

_UNDATED_START = pd.Timestamp("2030-01-01")
_HOUR = pd.Timedelta(hours=1)
_ELECTRIC = ("", "ac", "dc", "electricity", "low voltage")
_COMMON = {"active": 1, "build_year": 0, "lifetime": math.inf, "p_nom": 0, "p_nom_opt": 0, "p_nom_extendable": 0}


class Network:
    """An exported network. Of several investment periods, the first is taken."""

    def __init__(self, folder: Path, log: Log) -> None:
        if not (folder / "generators.csv").is_file():
            raise InputError(f"{folder} holds no generators.csv. Name a folder written by n.export_to_csv_folder().")
        self.folder, self.log = folder, log
        snapshots = read_foreign(folder / "snapshots.csv")
        if snapshots.empty:
            raise InputError("snapshots.csv has no rows. Set the network's snapshots, and export it again.")
        self._snapshot_labels = pd.Index(snapshots.iloc[:, 0])
        self._period = math.nan
        if "period" in snapshots and "timestep" in snapshots:
            periods = with_numbers(snapshots, {"period": 0}, "snapshots.csv")["period"]
            self._period = periods.iloc[0]
            log.warnings.append(f"Of the investment periods, only {self._period:g} is imported.")
            snapshots = snapshots[periods == self._period]
        self._rows = snapshots.index
        self._edges = self._snapshot_edges(snapshots)
        self.hours = self._whole_days()

    def table(self, component: str, defaults: Mapping[str, float]) -> pd.DataFrame:
        """A component's static attributes by name; no rows if it has no file."""
        path = self.folder / f"{component}.csv"
        frame = read_foreign(path, index_col=0) if path.is_file() else pd.DataFrame()
        if frame.index.has_duplicates:
            raise InputError(f"{path.name}: {listing(frame.index[frame.index.duplicated()])} is repeated. Rename it.")
        texts = {name: "" for name in ("bus", "carrier") if name not in frame}
        return with_numbers(frame.assign(**texts).astype(str), defaults, path.name)

    def assets(self, component: str, defaults: Mapping[str, float]) -> pd.DataFrame:
        """Those that are active and on an electric bus, with an extendable one's `p_nom` at its optimised value."""
        table = self.table(component, {**_COMMON, **defaults})
        retired = (table["build_year"] > self._period) | (table["build_year"] + table["lifetime"] <= self._period)
        table = self.dropping(table, (table["active"] == 0) | retired, f"{component} that are not active")
        carriers = self.table("buses", {})["carrier"]
        electric = carriers.str.lower().isin(_ELECTRIC)
        foreign = table["bus"].isin(carriers.index[~electric] if electric.any() else [])
        table = self.dropping(table, foreign, f"{component} on buses of other carriers than electricity")
        optimised = (table["p_nom_extendable"] > 0) & (table["p_nom_opt"] > 0)
        if optimised.any():
            self.log.notes.append(f"Took p_nom_opt as the capacity of {listing(table.index[optimised])}.")
        return table.assign(p_nom=table["p_nom"].where(~optimised, table["p_nom_opt"]))

    def dropping(self, table: pd.DataFrame, unwanted: pd.Series, what: str) -> pd.DataFrame:
        if unwanted.any():
            self.log.notes.append(f"Dropped {what}: {listing(table.index[unwanted])}.")
        return table[~unwanted]

    def varying(self, component: str, attribute: str, table: pd.DataFrame) -> pd.DataFrame:
        """Hourly values for those of the table's assets whose attribute is a series."""
        path = self.folder / f"{component}-{attribute}.csv"
        if not path.is_file():
            return pd.DataFrame(index=self.hours)
        frame = read_foreign(path, index_col=0)
        if len(frame) != len(self._snapshot_labels):
            raise InputError(f"{path.name}: {counted(len(frame), 'row')} do not match snapshots.csv. Export again.")
        names = [name for name in frame.columns if name in table.index]
        values = with_numbers(frame[names], dict.fromkeys(names, math.nan), path.name).iloc[self._rows]
        if gaps := [name for name in names if values[name].isna().any()]:
            raise InputError(f"{path.name}: there are empty cells for {listing(gaps)}. Fill them in.")
        return pd.DataFrame({name: self._hourly(values[name].to_numpy()) for name in names}, index=self.hours)

    def total(self, component: str, attribute: str, table: pd.DataFrame, weights: pd.Series) -> pd.Series:
        """The hourly weighted sum of an attribute, be it static or a series."""
        varying = self.varying(component, attribute, table)
        static = (table[attribute] * weights).drop(varying.columns).sum()
        return pd.Series(varying.to_numpy(float) @ weights.loc[varying.columns].to_numpy(float) + static, self.hours)

    def mean(self, component: str, attribute: str, table: pd.DataFrame) -> pd.Series:
        """An attribute as one number per asset: a series or a piecewise curve gives its mean."""
        means = self.varying(component, attribute, table).mean().to_dict()
        if (path := self.folder / f"{component}-{attribute}-pw.csv").is_file():
            curves = read_foreign(path, header=[0, 1], index_col=0)
            for name in (name for name in table.index if (name, attribute) in curves):
                means[name] = pd.to_numeric(curves[name, attribute], errors="coerce").mean()
        if means:
            self.log.notes.append(f"Took the mean of the varying {attribute} of {listing(means)}.")
        return pd.Series(means, dtype=float).reindex(table.index).fillna(table[attribute])

    def _snapshot_edges(self, snapshots: pd.DataFrame) -> pd.DatetimeIndex:
        """When each snapshot begins, and when the last ends."""
        column = next((name for name in ("timestep", "snapshot", "name") if name in snapshots), snapshots.columns[0])
        weighting = "generators" if "generators" in snapshots else "weightings"
        weights = with_numbers(snapshots, {weighting: 1}, "snapshots.csv")[weighting].to_numpy()
        if (weights <= 0).any() or weights.sum() > 24 * MAX_DAYS:
            raise InputError("snapshots.csv: the weightings must be positive, and add up to at most 20 years.")
        labels = snapshots[column]
        if not labels.str.match(r"\d{4}-\d\d-\d\d").all():
            self.log.warnings.append(
                f"The snapshots have no dates. They follow each other from {_UNDATED_START.date()}."
            )
            return _UNDATED_START + pd.to_timedelta([0, *weights.cumsum().tolist()], unit="h")
        begins = pd.DatetimeIndex(pd.to_datetime(labels.str[:19], format="ISO8601", errors="coerce"))
        steps = np.asarray((begins[1:] - begins[:-1]) / _HOUR)
        usual = float(np.median(steps)) if len(steps) else weights[0]
        longest = np.maximum(weights[:-1], min(usual, 168)) + 24 * (begins[:-1].strftime("%m-%d") == "02-28")
        if begins.hasnans or (steps <= 0).any() or (steps > longest + 1e-6).any() or steps.sum() > 24 * MAX_DAYS:
            raise InputError(
                "snapshots.csv: the snapshots do not follow each other without gaps, as with representative days."
                " Maintenance needs a continuous calendar: export the network before its time is sampled."
            )
        last = weights[-1] if np.allclose(steps, weights[:-1]) else usual
        if not np.allclose(steps, 1):
            self.log.notes.append("Each snapshot's values hold until the next, and are averaged into hours.")
        return pd.DatetimeIndex([*begins, begins[-1] + last * _HOUR])

    def _whole_days(self) -> pd.DatetimeIndex:
        first, end = self._edges[0].ceil("D"), self._edges[-1].round("s").floor("D")
        if end <= first:
            raise InputError("snapshots.csv: the snapshots cover no whole day. Export a longer period.")
        if (first, end) != (self._edges[0], self._edges[-1].round("s")):
            self.log.warnings.append("Hours before the first and after the last whole day are left out.")
        return pd.date_range(first, end, freq="h", inclusive="left", name="time")

    def _hourly(self, values: np.ndarray) -> np.ndarray:
        """Differences of the running energy, which serves snapshots both longer and shorter than an hour."""
        edges = np.asarray((self._edges - self.hours[0]) / _HOUR)
        energy = np.r_[0, np.cumsum(values * np.diff(edges))]
        return np.diff(np.interp(np.arange(len(self.hours) + 1), edges, energy)).round(6)

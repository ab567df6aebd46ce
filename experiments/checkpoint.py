"""Checkpoints: one file of plain arrays and JSON, never a pickle, replaced atomically."""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from gms_moo.case import Case
from gms_moo.errors import InputError
from gms_moo.experiments.options import Options
from gms_moo.experiments.result import CHECKPOINT, FORMAT
from gms_moo.experiments.state import SearchState
from gms_moo.io.writing import csv_text, write_atomically


def identify(case: Case, options: Options) -> dict[str, Any]:
    """What a run was asked to do, in enough detail to name any later change."""
    tables = {"units": [case.units], "outages": [case.outages], "series": [case.series]}
    tables["weather"] = [year.series.assign(weight=year.weight) for year in case.weather]
    parts = {name: _hash("".join(map(csv_text, frames))) for name, frames in tables.items()}
    return {
        "format": FORMAT,
        "settings": options.model_dump(mode="json"),
        "case_hash": case.digest,
        "case_parts": {"tables": parts, "settings": dict(_flatten(case.settings.model_dump(mode="json")))},
    }


def refuse_changes(folder: Path, before: Mapping[str, Any], now: Mapping[str, Any]) -> None:
    """Raise, naming every difference between two identities."""
    changes = list(_differences("the setting", before["settings"], now["settings"]))
    if before["case_hash"] != now["case_hash"]:
        old, new = before["case_parts"], now["case_parts"]
        found = [
            f"the case's {name} table has changed"
            for name, new_hash in new["tables"].items()
            if old["tables"].get(name) != new_hash
        ]
        found += _differences("the case's setting", old["settings"], new["settings"])
        changes += found or ["the case has changed"]
    if changes:
        raise InputError(f"{folder} cannot be resumed: {'; '.join(changes)}. Undo that, or start afresh with --force.")


def write_checkpoint(folder: Path, identity: Mapping[str, Any], state: SearchState) -> None:
    """Replace the folder's checkpoint."""
    buffer = io.BytesIO()
    np.savez(buffer, identity=np.frombuffer(json.dumps(identity).encode(), np.uint8), **vars(state))
    write_atomically(folder / CHECKPOINT, buffer.getvalue())


def read_checkpoint(folder: Path) -> tuple[dict[str, Any], SearchState]:
    """The identity and the state in the folder's checkpoint."""
    path = folder / CHECKPOINT
    try:
        with np.load(path, allow_pickle=False) as arrays:
            identity = json.loads(arrays["identity"].tobytes())
            values = {field.name: arrays[field.name] for field in fields(SearchState)}
        if identity["format"] > FORMAT:
            raise InputError(f"{path}: a newer release wrote this checkpoint. Upgrade gms-moo.")
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: the checkpoint is damaged. Start afresh with --force.") from None
    return identity, SearchState(**{name: value.item() if value.ndim == 0 else value for name, value in values.items()})


def refuse_misfit(folder: Path, state: SearchState, xl: np.ndarray, xu: np.ndarray) -> None:
    """Kernels do not check their indices, so schedules from a file are checked against the windows first."""
    for X in (state.X, state.archive_X, state.nearest_X):
        if X.dtype != np.int64 or X.ndim != 2 or X.shape[1] != len(xl) or ((xl > X) | (xu < X)).any():
            raise InputError(f"{folder / CHECKPOINT}: its schedules do not fit the case. Start afresh with --force.")


def _differences(kind: str, before: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    for name in dict.fromkeys([*before, *now]):
        if before.get(name) != now.get(name):
            old, new = (json.dumps(each[name]) if each.get(name) is not None else "unset" for each in (before, now))
            yield f"{kind} {name} was {old} and is now {new}"


def _flatten(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        yield from _flatten(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]

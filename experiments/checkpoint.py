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
from gms_moo.problems import MaintenanceProblem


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
    try:
        with np.load(folder / CHECKPOINT, allow_pickle=False) as arrays:
            identity = json.loads(arrays["identity"].tobytes())
            values = {field.name: arrays[field.name] for field in fields(SearchState)}
        is_newer = identity["format"] > FORMAT
        is_whole = {"settings", "case_hash", "case_parts"} <= identity.keys()
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        raise _damaged(folder) from None
    if is_newer:
        raise InputError(f"{folder / CHECKPOINT}: a newer release wrote this checkpoint. Upgrade gms-moo.")
    if not is_whole or any(value.dtype.kind not in "if" for value in values.values()):
        raise _damaged(folder)
    return identity, SearchState(**{name: value.item() if value.ndim == 0 else value for name, value in values.items()})


def refuse_misfit(folder: Path, state: SearchState, problem: MaintenanceProblem) -> None:
    """Kernels do not check their indices, so a state from a file must have the right shapes and keep the windows."""
    empty = SearchState.empty(problem)
    for name, value in vars(state).items():
        model = np.asarray(getattr(empty, name))
        if (np.ndim(value), np.shape(value)[1:], np.asarray(value).dtype) != (model.ndim, model.shape[1:], model.dtype):
            raise _damaged(folder)
    X = np.vstack([state.X, state.archive_X, state.nearest_X])
    is_ragged = len({len(state.X), len(state.F), len(state.G), len(state.share)}) > 1
    if is_ragged or len(state.archive_X) != len(state.archive_F) or ((problem.xl > X) | (problem.xu < X)).any():
        raise _damaged(folder)


def _damaged(folder: Path) -> InputError:
    return InputError(f"{folder / CHECKPOINT}: the checkpoint is damaged. Start afresh with --force.")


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

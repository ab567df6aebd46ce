"""Our kernels' cache, and Numba as other people's code finds it once we are imported."""

import importlib
import sys

import numba
import pytest
from numba.experimental import jitclass

import gms_moo.engine.compiler.jit  # noqa: F401
from gms_moo.engine.compiler import cache as kernel_cache

SOURCE = """
from gms_moo.engine.compiler.jit import kernel, step
from tiny_constants import FACTOR

@step
def scale(x):
    return FACTOR * x

@kernel
def apply(x):
    return scale(x) + 1
"""


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Import a kernel as a new process would, with a constant from a module that holds nothing else."""
    monkeypatch.setattr(kernel_cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "tiny_kernel.py").write_text(SOURCE)

    def load(factor):
        (tmp_path / "tiny_constants.py").write_text(f"FACTOR = {factor}")
        for name in ("tiny_kernel", "tiny_constants"):
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module("tiny_kernel").apply

    return load


def test_a_kernel_is_loaded_from_disk_until_a_constant_changes(fresh_kernel):
    assert fresh_kernel(2)(10) == 21
    again = fresh_kernel(2)
    assert not kernel_cache.awaits_caching(again)
    assert again(10) == 21
    assert sum(again.stats.cache_hits.values()) == 1
    assert fresh_kernel(3)(10) == 31


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-99], lambda data: data[:999] + data[:998:-1]])
def test_a_damaged_file_is_compiled_again(fresh_kernel, tmp_path, damage):
    fresh_kernel(2)(10)
    [path] = tmp_path.glob("*.kernel")
    path.write_bytes(damage(path.read_bytes()))
    assert fresh_kernel(2)(10) == 21
    healed = fresh_kernel(2)
    healed(10)
    assert sum(healed.stats.cache_hits.values()) == 1


def test_other_peoples_numba_code_still_compiles():
    @jitclass([("count", numba.int64)])
    class Counter:
        def __init__(self):
            self.count = 3

    names = {}
    exec("def double(x): return 2 * x", names)
    assert names["double"].__module__ is None
    assert numba.njit(names["double"])(Counter().count) == 6

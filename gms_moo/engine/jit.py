"""How kernels are compiled and cached.

Kernels release the GIL and never allocate: Python hands them their work arrays. That lets joblib threads run them side
by side, and spares Numba's reference counting, which would cost more than the arithmetic in the inner loops.
"""

import gc
import hashlib
import logging
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from subprocess import DEVNULL, Popen
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# A counter that starts from a literal 0 makes Numba compile each step that it is passed to twice.
ZERO = cast(int, np.int64(0))

_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk where some folder is writable."""
    root = _cache_root()
    if root is None:
        return cast(Function, numba.njit(**_OPTIONS)(function))
    users_choice = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(root / _fingerprint(function.__module__))
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_choice


def step(function: Function) -> Function:
    """Compile a function that only kernels call. Calling it from Python would crash: it has no wrapper."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A step that is pasted into its caller: to return a slice, which needs reference counts, or to compile once."""
    return cast(Function, numba.njit(inline="always")(function))


@cache
def _cache_root() -> Path | None:
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for base in (numba.config.CACHE_DIR, home, Path(__file__).parent / "__pycache__"):
        if base and Path(base).is_absolute():
            folder = Path(base) / "gms-moo"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return folder
    return None


@cache
def _fingerprint(module_name: str) -> str:
    """A hash of a module and the compiled modules it draws on. Numba's own check misses edits to those."""
    module = sys.modules[module_name]
    homes = {str(getattr(value, "__module__", "")) for value in vars(module).values()}
    used = sorted(home for home in homes - {module_name} if home.startswith("gms_moo.") and _is_compiled(home))
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes() + numba.__version__.encode())
    digest.update("".join(map(_fingerprint, used)).encode())
    return digest.hexdigest()[:16]


def _is_compiled(module_name: str) -> bool:
    return not {"kernel", "step", "intrinsic", "NamedTuple"}.isdisjoint(vars(sys.modules[module_name]))


class _Compilation(event.Listener):
    """Adds up the time spent compiling our kernels, and says once that it is happening."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._depth = 0
        self._was_collecting = False
        self._began: float | None = None

    def on_start(self, compiling: Any) -> None:
        self.begin(is_ours=compiling.data["dispatcher"].py_func.__module__.startswith("gms_moo."))

    def on_end(self, _: Any) -> None:
        self.end()

    def begin(self, *, is_ours: bool) -> None:
        if self._depth == 0 and is_ours:
            if self.seconds == 0:
                kept = "They are cached for later runs." if _cache_root() else "Set NUMBA_CACHE_DIR to keep them."
                logging.getLogger("gms_moo").warning("Compiling the kernels, which takes up to half a minute. %s", kept)
            self._began, self._was_collecting = time.monotonic(), gc.isenabled()
            gc.disable()  # the compiler makes millions of objects, and collecting them costs a tenth of its time
        self._depth += 1

    def end(self) -> None:
        self._depth -= 1
        if self._depth == 0 and self._began is not None:
            self.seconds += time.monotonic() - self._began
            self._began = None
            if self._was_collecting:
                gc.enable()


_compilation = _Compilation()
event.register("numba:compile", _compilation)


def compile_seconds() -> float:
    """The time that this process has spent compiling kernels, which a run's clock leaves out."""
    return _compilation.seconds


def awaits_caching(compiled: Any) -> bool:
    """Whether a kernel has a cache, and is neither in it nor loaded."""
    folder, python = compiled.stats.cache_path, f"py{sys.version_info.major}{sys.version_info.minor}"
    return bool(folder) and not compiled.signatures and not any(Path(folder).glob(f"*.{python}*.nbi"))


@contextmanager
def compiling_aside(module: str, *arguments: str) -> Iterator[None]:
    """Run a module that fills the cache in a second process, and wait for it at the end of the `with` block.

    Numba compiles one function at a time in each process. If the second fails, its kernels compile on first use.
    """
    root, helper = _cache_root(), None
    _compilation.begin(is_ours=True)
    try:
        if root and sys.executable and not getattr(sys, "frozen", False):
            paths = {"NUMBA_CACHE_DIR": str(root.parent), "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
            with suppress(OSError):
                command = [sys.executable, "-P", "-m", module, *arguments]
                helper = Popen(command, env=os.environ | paths, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
        yield
        if helper:
            helper.wait()
    finally:
        if helper:
            helper.kill()
            helper.wait()
        _compilation.end()

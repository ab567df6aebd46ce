"""A disk that fails, or a process that dies, at a chosen step."""

import errno
import os
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

FAULTS = ("kill", "one failure", "lasting failure")


class Killed(BaseException):
    """Stands for SIGKILL. Every later step raises it too, so no clean-up has any effect."""


@contextmanager
def fault_at(step, fault, folder):
    """Strike at this step among the writes, renames and removals in a folder. Yields the count of `steps` so far."""
    seen = SimpleNamespace(steps=0)

    def guarded(real, is_write):
        def call(path, *arguments, **options):
            is_inside = str(path).startswith(str(folder)) or options.get("dir_fd") is not None
            if is_inside and not str(path).endswith(".lock"):
                seen.steps += 1
                if seen.steps == step and is_write:
                    real(path, arguments[0][: len(arguments[0]) // 2])
                if seen.steps == step or (seen.steps > step and fault != "one failure"):
                    raise Killed if fault == "kill" else OSError(errno.EIO, os.strerror(errno.EIO), str(path))
            return real(path, *arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch, suppress(Killed, OSError):
        for owner, name in [(Path, "write_bytes"), (Path, "replace"), (Path, "mkdir"), (os, "unlink"), (os, "rmdir")]:
            patch.setattr(owner, name, guarded(getattr(owner, name), name == "write_bytes"))
        yield seen


def visible(folder):
    """The bytes of the files in and below a folder, by name, without the hidden ones."""
    names = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {name.as_posix(): (folder / name).read_bytes() for name in names if not name.parts[0].startswith(".")}


def put(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)

"""Cells in other processes: on this machine, and those of a Dask cluster on loopback."""

import logging
import os
import socket
from dataclasses import replace

import pytest

from gms_moo import InputError
from gms_moo.experiments.grid import load_grid, run_grid
from support.grids import QUICK, plan_files, small_grid


@pytest.fixture(scope="module")
def grid():
    return load_grid(
        small_grid(algorithms=[QUICK, {"name": "sms-emoa", "offspring": 4, "sweeps": 1}], objectives=["cost", "lole"])
    )


@pytest.fixture(scope="module")
def serial(grid, tmp_path_factory):
    return plan_files(run_grid(grid, tmp_path_factory.mktemp("serial"), jobs=1).folder)


@pytest.fixture
def cluster():
    """One worker, which its nanny replaces when it dies. Dask gives up on a task at the first death."""
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    scheduler = {"allowed_failures": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, scheduler_kwargs=scheduler, silence_logs=logging.CRITICAL, **loopback
    ) as cluster:
        yield cluster


def with_fatal_first_cell(grid):
    """Its worker dies on beginning to solve it, without a word, as one that ran out of memory would."""
    home = os.getpid()

    class Fatal(type(grid.cells[0].options)):
        def model_dump(self, **options):
            return super().model_dump(**options) if os.getpid() == home else os._exit(1)

    first = grid.cells[0]
    return replace(grid, cells=(replace(first, options=Fatal(**first.options.model_dump())), *grid.cells[1:]))


def test_processes_outlive_a_dead_worker_and_give_the_serial_fronts(grid, serial, tmp_path):
    result = run_grid(with_fatal_first_cell(grid), tmp_path, jobs=2)
    assert result.summary["status"].tolist() == ["failed", "finished", "finished", "finished"]
    assert "worker process died" in result.failures["message"].item()
    assert run_grid(grid, tmp_path, jobs=2).failures.empty
    assert len(serial) == 8
    assert plan_files(tmp_path) == serial


def test_a_cluster_outlives_a_dead_worker_and_gives_the_serial_fronts(grid, serial, cluster, tmp_path):
    result = run_grid(with_fatal_first_cell(grid), tmp_path, scheduler=cluster.scheduler_address)
    assert result.summary["status"].tolist() == ["failed", "finished", "finished", "finished"]
    assert result.failures["message"].item() == "Every worker that took it died."
    assert result.lost_workers
    assert run_grid(grid, tmp_path, scheduler=cluster.scheduler_address).failures.empty
    assert plan_files(tmp_path) == serial


def test_a_scheduler_that_does_not_answer(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("gms_moo.experiments.grid.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            run_grid(small_grid(), tmp_path, scheduler=address)
        with pytest.raises(InputError, match="Both jobs and a scheduler"):
            run_grid(small_grid(), tmp_path, scheduler=address, jobs=2)

"""A project on a share without file locks. The system's call is made to fail as it does there."""

import errno
import os
from pathlib import Path

import netCDF4
import pytest

import pinkcast
from tests.internals import open_project, project_lock
from tests.support import ROOT, cli, error, write

system = pytest.importorskip("fcntl", reason="Windows takes its locks with another call.")
REFUSALS = ["ENOLCK", "EOPNOTSUPP", "ENOSYS", "EACCES"]


@pytest.fixture(autouse=True)
def own_project(isolated):
    pinkcast.init_project(".")


def refuse_locks(monkeypatch, name):
    def flock(*arguments):
        raise OSError(getattr(errno, name), os.strerror(getattr(errno, name)))

    monkeypatch.setattr(system, "flock", flock)


def hidden_files():
    return {path.name for path in Path().glob(".refresh*")}


@pytest.mark.parametrize("refusal", REFUSALS)
def test_a_refresh_works_and_still_keeps_out_a_second(monkeypatch, refusal):
    write(".refresh.lock", "")  # As a drive with locks leaves it.
    refuse_locks(monkeypatch, refusal)
    assert "Warning" not in cli("refresh --offline").stderr
    assert Path("output/2026/covariates.csv").exists()
    with project_lock(open_project(".")):
        assert "Another refresh is running" in error("refresh --offline")
    assert hidden_files() == {".refresh.lock"}


def test_a_marker_that_was_left_behind_is_named(monkeypatch):
    refuse_locks(monkeypatch, "ENOLCK")
    marker = write(".refresh.running", "4242\nanother-machine\n")
    assert "on any computer, delete .refresh.running" in error("refresh --offline")
    marker.unlink()
    cli("refresh --offline")


def test_a_drive_with_locks_needs_no_marker():
    with project_lock(open_project(".")):
        assert error("refresh --offline").endswith("Wait for it to end.\n")
        assert hidden_files() == {".refresh.lock"}


def test_a_netcdf4_grid_is_not_taken_to_be_in_use(monkeypatch):
    """The library locks such a file, and fails if it cannot."""
    grid = ROOT / "tests/ingest/cases/sst_valid_range.nc"
    expected, by_bytes = pinkcast.sst_indices(grid), netCDF4.Dataset

    def dataset(name, memory=None):
        if memory is None:
            raise OSError(-101, "NetCDF: HDF error")
        return by_bytes(name, memory=memory)

    monkeypatch.setattr(netCDF4, "Dataset", dataset)
    with pytest.raises(pinkcast.PinkcastError, match="it is in use"):
        pinkcast.sst_indices(grid)
    refuse_locks(monkeypatch, "ENOLCK")
    assert pinkcast.sst_indices(grid).equals(expected)

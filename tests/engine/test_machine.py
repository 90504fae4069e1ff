"""The limits of a process or container, and a compilation cache that was damaged."""

import runpy
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import normal

from snbs_accessor import _machine
from snbs_accessor._checks import LimitError
from snbs_accessor._engine import limits

GB = 10**9
CONTAINERS = {
    "cgroups 2": {
        "proc/self/cgroup": "0::/pod/job",
        "cgroup/pod/job/memory.max": "max",
        "cgroup/pod/job/cpu.max": "max 100000",
        "cgroup/pod/memory.max": 4 * GB,
        "cgroup/pod/memory.current": 3 * GB,
        "cgroup/pod/memory.stat": f"anon {GB}\nactive_file {GB}\ninactive_file {GB}",
        "cgroup/pod/cpu.max": "50000 100000",
    },
    "cgroups 1": {
        "proc/self/cgroup": "5:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc",
        "cgroup/memory/memory.limit_in_bytes": 4 * GB,
        "cgroup/memory/memory.usage_in_bytes": 2 * GB,
        "cgroup/memory/memory.stat": f"inactive_file 5\ntotal_inactive_file {GB}",
        "cgroup/cpu,cpuacct/cpu.cfs_quota_us": 100_000,
        "cgroup/cpu,cpuacct/cpu.cfs_period_us": 100_000,
    },
}


@pytest.fixture
def machine(tmp_path, monkeypatch):
    def describe(files):
        for name, text in {"proc/meminfo": "MemAvailable: 64000000 kB", **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(_machine, "_PROC", tmp_path / "proc")
    monkeypatch.setattr(_machine, "_CGROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(_machine, "_core_quota", _machine._core_quota.__wrapped__)
    return describe


@pytest.mark.parametrize("name", CONTAINERS)
def test_limits_of_a_container(machine, name):
    machine(CONTAINERS[name])
    assert (_machine.free_memory(), _machine.usable_cores()) == (3 * GB, 1)


def test_limit_of_the_process(machine, monkeypatch):
    resource = pytest.importorskip("resource")
    machine({"proc/self/status": "VmSize:\t 1000000 kB"})
    limits = {resource.RLIMIT_AS: 2 * GB, resource.RLIMIT_DATA: resource.RLIM_INFINITY}
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (limits[kind],) * 2)
    assert _machine.free_memory() == 2 * GB - 1_024_000_000


@pytest.mark.parametrize(
    "hold", [pd.DataFrame, lambda values: xr.DataArray(values, dims=["time", "x"])]
)
def test_the_guard_counts_the_peak(hold, monkeypatch):
    values = normal((20_000, 60))
    windows = hold(values).snbs.rolling(16)
    hold(values[:50]).snbs.rolling(16).ci()  # compiles
    tracemalloc.start()
    windows.ci()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    monkeypatch.setattr(limits, "free_memory", lambda: peak)
    with pytest.raises(LimitError, match="at its peak"):
        windows.ci()
    monkeypatch.setattr(limits, "free_memory", lambda: 1.5 * peak + limits._WORKSPACE)
    windows.ci()


def test_the_guard_counts_the_sorted_copy(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 5 * GB)
    values = np.broadcast_to(normal(1000), (10**6, 1000))
    grid = xr.DataArray(values, {"time": np.arange(1000)[::-1]}, ["x", "time"])
    with pytest.raises(ValueError, match=r"8\.\d GB at its peak"):
        grid.snbs.ci()


KERNEL = """
from __future__ import annotations
from snbs_accessor._kernels.jit import kernel
@kernel
def twice(number: int) -> int:
    return 2 * number
"""


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbi", 40), ("nbc", 0), ("nbc", 40)])
def test_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch, suffix, kept):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    (source := tmp_path / "loop.py").write_text(KERNEL)
    runpy.run_path(str(source))["twice"](1)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:kept])
    assert runpy.run_path(str(source))["twice"](2) == 4
    assert file.stat().st_size > kept

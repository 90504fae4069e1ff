"""The cores and memory that this process may use, within its own and its container's limits."""

import functools
import math
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

_PROC = Path("/proc")
_CGROUPS = Path("/sys/fs/cgroup")
# The limit, the use, and the part of that which is only cached files: cgroups 2, then 1.
_MEMORY_FILES = [
    ("memory.max", "memory.current", "(?:in)?active_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_(?:in)?active_file"),
]


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, _core_quota()))


def free_memory() -> float:
    """The bytes that this process can still allocate; infinite if the system does not tell."""
    return max(min(_free_in_system(), *_free_in_process(), *_free_in_containers()), 0)


@functools.cache
def _core_quota() -> float:
    quota = math.inf
    for folder in _cgroups("cpu"):
        names = "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"
        words = " ".join(_read(folder / name) for name in names).split()
        if len(words) == 2 and words[0].isdecimal():
            quota = min(quota, int(words[0]) / int(words[1]))
    return quota


def _free_in_system() -> float:
    if kilobytes := _total(_PROC / "meminfo", "MemAvailable"):
        return 1024 * (kilobytes + _total(_PROC / "meminfo", "SwapFree"))
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):  # Windows
        return math.inf


def _free_in_process() -> Iterator[float]:
    yield math.inf
    if sys.platform != "win32":
        import resource

        for kind, used in (resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData"):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - 1024 * _total(_PROC / "self/status", used)


def _free_in_containers() -> Iterator[float]:
    for folder in _cgroups("memory"):
        for limit_file, use_file, cached in _MEMORY_FILES:
            if (limit := _read(folder / limit_file)).isdecimal():
                used = int(_read(folder / use_file) or 0) - _total(folder / "memory.stat", cached)
                yield int(limit) - used


def _cgroups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of those above it, which all bind."""
    for line in _read(_PROC / "self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            below = Path(group.lstrip("/"))
            yield from (_CGROUPS / controllers / part for part in (below, *below.parents))


def _total(file: Path, name: str) -> int:
    """The sum of the numbers on the lines whose first word matches `name`."""
    return sum(map(int, re.findall(rf"(?m)^{name}:?\s+(\d+)", _read(file))))


def _read(file: Path) -> str:
    try:
        return file.read_text(errors="replace").strip()
    except OSError:
        return ""

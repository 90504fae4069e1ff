"""Measure time and memory, and write the tables of docs/performance.md and the README's.

Run: python -m benchmarks.speed [times] [memory] [startup]

Our targets, and which of them are missed, go to the terminal only.
"""

import argparse
import math
import platform
import re
from importlib.metadata import version
from pathlib import Path

from snbs_accessor._kernels import jit
from snbs_accessor._threads import thread_count

from ..pages import markdown, write_table
from . import cases, footprint
from .timing import figure, measure, show_time

PAGE = "docs/performance.md"
LIBRARIES = ["numpy", "numba", "pandas", "xarray", "statsmodels", "arch"]


def verdict(name, value, target):
    return name, figure(value), figure(target), "met" if value <= target else "MISSED"


def times():
    """The tables by name, and a verdict for each target. So do the other parts."""
    peers, options, growth = cases.beside_peers(), cases.beside_the_default(), cases.growth()
    pairs = [*peers, *options, *growth.values()]
    measure(pairs)

    def compared(pair):
        call, reference = pair.call, pair.reference
        return (
            call.name,
            show_time(call.seconds),
            reference.name,
            show_time(reference.seconds),
            figure(pair.ratio, 2),
        )

    header = "Call", "Time", "Reference", "Its time", "Ratio"
    tables = {
        "machine": machine(),
        "peers": markdown(header, [compared(pair) for pair in peers]),
        "options": markdown(header, [compared(pair) for pair in options]),
        "growth": markdown(
            ("Call", "Time, n = 1e5", "Growth to n = 1e6"),
            [
                (name, show_time(p.reference.seconds), f"{p.ratio:.1f}")
                for name, p in growth.items()
            ],
        ),
    }
    return tables, [
        verdict(f"{pair.call.name} over {pair.reference.name}", pair.ratio, pair.target)
        for pair in pairs
        if pair.target < math.inf
    ]


def memory():
    found = footprint.memory()
    rows = [(name, f"{peak / 1e6:.0f} MB", f"{peak / given:.2f}") for name, peak, given in found]
    return {"memory": markdown(("Call", "Peak extra memory", "Times the input"), rows)}, []


def startup():
    found = footprint.startup()
    table = markdown(("Step", "Time"), [(name, show_time(seconds)) for name, seconds, _ in found])
    return {"startup": table}, [verdict(f"{name}, seconds", *figures) for name, *figures in found]


def machine():
    listing = Path("/proc/cpuinfo")
    model = listing.exists() and re.search(r"model name\s*: (.*)", listing.read_text())
    processor = model[1] if model else platform.processor() or platform.machine()
    row = processor, thread_count(), platform.python_version(), *map(version, LIBRARIES)
    return markdown(("Processor", "Threads", "Python", *LIBRARIES), [row])


def main():
    parts = {part.__name__: part for part in (times, memory, startup)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="part", help=f"any of {', '.join(parts)}")
    parser.add_argument("--no-write", action="store_true", help="leave the pages as they are")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown parts: {', '.join(unknown)}")
    jit.INTERPRETED_SECONDS = 0  # only the start-up table measures a process's first calls
    verdicts = []
    for part in arguments.parts or parts:
        tables, found = parts[part]()
        verdicts += found
        for name, table in tables.items():
            print(f"\n{table}", flush=True)
            if not arguments.no_write:
                write_table(PAGE, name, table)
    if verdicts:
        print(f"\n{markdown(('Figure', 'Measured', 'At most', 'Target'), verdicts)}")


if __name__ == "__main__":
    main()

"""Does the mean packet rate change over time? Section 3.2 of Jach, McElroy and Politis (2012).

Run: python examples/packet_counts.py [TRACE] [--interval 0.5] [--chunk 500]

TRACE has one packet a line, with its arrival time in seconds first: the Internet Traffic
Archive's whitespace-separated layout, or a CSV. It may be gzipped. Without one, traffic is
simulated.
"""

import argparse

import numpy as np
import pandas as pd
from cells import complain, numbers
from dates import dates, time_column
from reading import read_table

import snbs_accessor as snbs


def read_arrivals(path, column, decimal=None):
    table = read_table(path)
    name = time_column(table) if column is None else column
    if name not in table:
        raise ValueError(f"{path} has no column {name!r}, only {list(table.columns)}.")
    if table[name].str.match(r"\d{4}-\d\d-\d\d[ T]\d").all():
        times = dates(table, name)
        return (times - times.min().floor("s")).dt.total_seconds().to_numpy()
    seconds = numbers(table, name, decimal)
    problem = "is not a time in seconds, such as 12.5. Correct it, or choose another --column."
    complain(table, name, ~np.isfinite(seconds), problem)
    return seconds.to_numpy()


def simulate_arrivals(seconds=3000):
    """Poisson arrivals whose rate has long memory."""
    rng = np.random.default_rng(1989)
    noise = snbs.simulate.FractionalGaussianNoise(0.85).sample(seconds, rng=rng)
    counts = rng.poisson(100 * np.exp(0.5 * noise))
    return np.repeat(np.arange(seconds), counts) + rng.random(counts.sum())


def count_packets(arrivals, interval):
    """Packets in each whole interval; the unfinished last one would understate the rate."""
    # Rounding keeps a packet at exactly 0.3 s out of the 0.1 s interval before it.
    slots = np.floor(np.round(arrivals / interval, 6)).astype(np.int64)
    first = slots.min()
    if slots.max() - first > 10**8:
        raise ValueError("The trace spans over 1e8 intervals. Are its times in seconds?")
    counts = np.bincount(slots - first)[:-1]
    starts = pd.Index((first + np.arange(len(counts))) * interval, name="seconds")
    return pd.Series(counts, starts, name=f"packets per {interval:g} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trace", nargs="?")
    parser.add_argument("--column", help="the CSV column of arrival times")
    parser.add_argument("--decimal", choices=".,", help="the decimal mark, if 1,234 is ambiguous")
    parser.add_argument("--interval", type=float, default=0.5, help="seconds a count")
    parser.add_argument("--chunk", type=int, help="counts a chunk (default: up to 500)")
    parser.add_argument("--figure", default="packet_counts.png")
    args = parser.parse_args()
    if not args.interval > 0 or (args.chunk is not None and args.chunk < 10):
        parser.error("--interval must be positive, and --chunk at least 10.")

    try:
        if args.trace is None:
            print("No trace given: using simulated traffic.")
            arrivals = simulate_arrivals()
        else:
            arrivals = read_arrivals(args.trace, args.column, args.decimal)
        counts = count_packets(arrivals, args.interval)
        if len(counts) < 10:
            raise ValueError(f"The trace spans {len(counts)} intervals. Use a shorter --interval.")
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")

    print(f"{len(arrivals):,} packets in {len(counts):,} intervals of {args.interval:g} s")
    print(snbs.summary(counts.snbs.change(method="auto")))
    # A short trace is cut into five, so that there is something to compare.
    chunks = counts.snbs.chunks(args.chunk or int(np.clip(np.ceil(len(counts) / 5), 10, 500)))
    print(f"\n{snbs.summary(chunks.ci(method='auto'))}")
    print("\nThe same by the paper's method: JMP(rho=0.8) with an adaptive block")
    print(snbs.summary(chunks.ci(method=snbs.JMP(rho=0.8), block_size="adaptive")))
    chunks.plot(method="auto").figure.savefig(args.figure, dpi=110)
    print(f"\nSaved {args.figure}")


if __name__ == "__main__":
    main()

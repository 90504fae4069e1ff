"""Time each call once, in turns with those it is compared with, so all meet the same machine."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

ROUNDS = 3
TURN = 0.3  # seconds: longer than BLAS threads keep a core busy after the turn before


@dataclass(eq=False)
class Call:
    name: str
    run: Callable[[], object]
    once: bool = False
    """For a call that takes many seconds and compiles nothing."""
    seconds: float = math.inf
    """The best time so far."""

    def take_turn(self):
        began = time.perf_counter()
        while (start := time.perf_counter()) - began < TURN:
            self.run()
            self.seconds = min(self.seconds, time.perf_counter() - start)


@dataclass
class Pair:
    call: Call
    reference: Call
    target: float = math.inf
    """The largest ratio that we aim for."""

    @property
    def ratio(self):
        return self.call.seconds / self.reference.seconds


def linked(pairs):
    """Groups of calls that some chain of comparisons connects."""
    groups = []
    for pair in pairs:
        members = [pair.call, pair.reference]
        joined = [group for group in groups if any(call in group for call in members)]
        groups = [group for group in groups if group not in joined]
        groups.append(list(dict.fromkeys(call for group in (*joined, members) for call in group)))
    return groups


def measure(pairs):
    groups = linked(pairs)
    for number, group in enumerate(groups, 1):
        print(f"{number} of {len(groups)}: {group[0].name}", flush=True)
        for round_number in range(ROUNDS):
            for call in group:
                if round_number == 0 or not call.once:
                    call.take_turn()


def show_time(seconds):
    return f"{figure(seconds * 1e3)} ms" if seconds < 0.9995 else f"{figure(seconds)} s"


def figure(number, digits=3):
    """Significant digits, never with an exponent."""
    return f"{float(f'{number:.{digits}g}'):,.10g}" if number >= 1e-4 else f"{number:.6f}"

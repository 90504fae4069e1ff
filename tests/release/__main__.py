"""Record the installed release. From `tests/`, run: python -m release

Use the oldest dependencies, whose pickles the newer ones can read too.
"""

import base64
import json
import pickle
from pathlib import Path

import snbs_accessor as snbs

from .calls import CALLS, STORED, evaluate
from .describe import describe, outcome, signatures


def stored(call):
    thing = evaluate(call)
    return {"pickle": base64.b64encode(pickle.dumps(thing)).decode(), **describe(thing)}


def main():
    records = [
        *(["signature", name, found] for name, found in signatures().items()),
        *(["result", call, outcome(call)] for call in CALLS),
        *(["stored", call, stored(call)] for call in STORED),
    ]
    lines = [json.dumps(record, separators=(",", ":")) + "\n" for record in records]
    with Path(__file__).with_name(f"{snbs.__version__}.jsonl").open("x") as file:
        file.writelines(lines)


if __name__ == "__main__":
    main()

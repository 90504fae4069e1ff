"""A program written against an earlier release keeps working, and what it stored still opens."""

import base64
import inspect
import json
import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from release.describe import describe, outcome, signatures
from release.moved import fields_that_moved

RECORDS = [
    (path.stem, *json.loads(line))
    for path in sorted(Path(__file__).with_name("release").glob("*.jsonl"))
    for line in path.read_text("utf-8").splitlines()
]
current_signatures = cache(signatures)


def recorded(wanted):
    cases = [
        pytest.param(name, record, id=f"{version}: {name}")
        for version, kind, name, record in RECORDS
        if kind == wanted
    ]
    assert cases
    return pytest.mark.parametrize(("name", "record"), cases)


@recorded("signature")
def test_signature_still_takes_the_same_arguments(name, record):
    now = current_signatures()[name]
    if record is None:
        return
    by_position = [parameter for parameter in record if parameter[1].startswith("POSITIONAL")]
    assert now[: len(by_position)] == by_position
    assert all(parameter in now for parameter in record)
    added = [parameter for parameter in now if parameter not in record]
    required = repr(inspect.Parameter.empty)
    assert all(default != required or kind.startswith("VAR") for _, kind, default in added)


@recorded("result")
def test_result_is_unchanged(name, record):
    found, moved = outcome(name), fields_that_moved(name)
    assert_same(found, record, moved)
    assert "warnings" in moved or found["warnings"] == record["warnings"]


@recorded("stored")
def test_pickle_opens(name, record):
    assert_same(describe(pickle.loads(base64.b64decode(record["pickle"]))), record, set())


def assert_same(found, record, moved):
    assert (found["type"], found["labels"]) == (record["type"], record["labels"])
    np.testing.assert_equal({key: found["attrs"][key] for key in record["attrs"]}, record["attrs"])
    for field, (kind, shape, values) in record["fields"].items():
        assert found["fields"][field][:2] == [kind, shape], field
        if field not in moved:
            np.testing.assert_allclose(found["fields"][field][2], values, 1e-8, 1e-12, True, field)

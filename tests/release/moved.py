"""Results that were corrected since a release. Users are told of each in docs/upgrading.md."""

import re

# A pattern of calls, with the only fields that may differ ("warnings" counts as one).
MOVED: dict[str, set[str]] = {}


def fields_that_moved(call):
    return set().union(*(fields for pattern, fields in MOVED.items() if re.search(pattern, call)))

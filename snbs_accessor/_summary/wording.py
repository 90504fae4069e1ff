"""What was asked and how it was answered, in words, as far as a result's attrs tell."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._types import Bools, Floats
from .page import GLUE
from .rows import ENTRIES, Rows

_STATISTICS = {
    "var": "variance",
    "std": "standard deviation",
    "sharpe": "Sharpe ratio",
    "acf": "autocorrelation",
    "acv": "autocovariance",
    "ar": "autoregressive coefficient",
    "corr": "correlation",
    "regress": "coefficient",
    "<lambda>": "estimate",
}
_WINDOWS = {
    "chunks": "by chunk",
    "resample": "by period",
    "groupby": "by group",
    "rolling": "in rolling windows",
    "expanding": "in expanding windows",
}
_EFFECTS = "trend", "corr", "regress"


def title(rows: Rows) -> str:
    """Such as "Trend of temp_c"."""
    attrs, fields = rows.attrs, rows.fields
    what = _statistic(rows)
    if "location" in fields:
        what = "shifts in level" if "earliest" in fields else "likeliest shift in level"
    elif "estimate" not in fields:
        what = "test for autocorrelation"
    elif "n_other" in fields:
        kind = str(attrs.get("comparison", ""))
        what = f"{kind} {'of' if 'ratio' in kind else 'in'} the {what}" if kind else "comparison"
    words = [what if re.match(r"p\d|\w+[_(]", what) else what[0].upper() + what[1:]]
    if rows.name is not None:
        words.append(f"{'of' if isinstance(rows.name, str) else 'for'} {label(rows.name)}")
    if attrs.get("lag") or attrs.get("lags"):
        words.append(f"at lag {attrs['lag']}" if "lag" in attrs else f"up to lag {attrs['lags']}")
    if "baseline" in attrs:
        words.append(f"against {label(attrs['baseline'])}")
    if rows.labels and len(rows) > 1:
        words += [_WINDOWS.get(kind, "") for kind in str(attrs.get("windows")).split(", ")]
    return " ".join(filter(None, words))


def _statistic(rows: Rows) -> str:
    name = str(rows.attrs.get("statistic", "estimate" if rows.label("term") is None else "regress"))
    if rows.label("statistic") is not None or "; " in name:
        name = "estimate"
    if match := re.fullmatch(r"quantile\(([\d.e-]+)\)", name):
        return f"p{100 * float(match[1]):.10g}"
    name = _STATISTICS.get(name, name) + "s" * (name in ("regress", "estimate") and len(rows) > 1)
    return f"weighted {name}" if "weights" in rows.attrs else name


def null_value(rows: Rows) -> float | None:
    """The value that the p-values are tests of, if that can be told."""
    if "comparison" in rows.attrs:
        return float("ratio" in str(rows.attrs["comparison"]))
    if "location" in rows.fields or rows.attrs.get("statistic") in _EFFECTS:
        return 0.0
    return float(rows.attrs["value"]) if "value" in rows.attrs else None


def level(rows: Rows) -> str:
    """Such as "95%"; empty if unknown."""
    known = rows.attrs.get("confidence_level")
    return "" if known is None else f"{100 * known:.10g}%"


def label(value: Hashable) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(label, value))
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = pd.Index([value])[0]
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0")
    return re.sub(r"(?<=-\d\d) 00:00:00$|(?<=-\d\d \d\d:\d\d):00$", "", str(value))


def provenance(rows: Rows, has_answer: Bools) -> str:
    """Such as "720 values; method calibrated; season year"."""
    attrs, parts = rows.attrs, []
    counted = has_answer if has_answer.any() else ~has_answer
    counts, other = (_counts(rows.numbers(name)[counted]) for name in ("n", "n_other"))
    if counts:
        are_several = any(x.name not in (*ENTRIES, "change") for x in rows.labels) and len(rows) > 1
        parts.append(f"{counts} values{f' against {other}' * bool(other)}{' each' * are_several}")
    if attrs.get("weights", "given") != "given":
        parts.append(f"weights {attrs['weights']}")
    if attrs.get("alternative", "two-sided") != "two-sided":
        parts.append(f"one-sided ({attrs['alternative']})")
    if "method" in attrs:
        # Where the statistics of a list differ in these, the attrs hold each once.
        methods = " and ".join(str(attrs["method"]).replace("auto: ", "").split("; "))
        parts.append("method chosen for each series" if methods == "auto" else f"method {methods}")
        seasons = str(attrs.get("season", "none")).split("; ")
        if len(rows) == 1 and not rows.labels:  # a count of series is of the table it came from
            seasons = ["auto" if season.endswith(" series") else season for season in seasons]
        if seasons[-1].startswith("other: "):  # the two sides of a comparison differ
            parts.append(f"{_season(seasons[0])} here")
            parts.append(f"{_season(seasons[-1].replace('other', 'auto', 1))} in the other")
        else:
            parts.append(" or ".join(map(_season, seasons)))
    return "; ".join(part.replace(" ", GLUE) if len(part) < 40 else part for part in parts)


def _counts(counts: Floats) -> str:
    if not len(counts := counts[counts > 0]):
        return ""
    return " to ".join(dict.fromkeys(f"{count:,.0f}" for count in (counts.min(), counts.max())))


def _season(season: str) -> str:
    special = {
        "auto": "season sought in each series",
        "auto: none": "no season found",
        "none": "no season assumed",
    }
    season = special.get(season) or f"season {season.removeprefix('auto: ')}"
    return season + " rows" * bool(re.fullmatch(r"season [\d., ]+", season))

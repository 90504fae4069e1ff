"""Numbers with the digits that their uncertainty supports."""

import math

_PLAIN_DECIMALS = 6
_PLAIN_DIGITS = 12
_MOST_DIGITS = 15  # that a float holds
_SMALLEST_PVALUE = 0.001  # no method here is calibrated further into the tail


def rounded(value: float, margin: float, *, signed: bool = False) -> str:
    """To the second significant digit of `margin`. Without one, to three digits; if exact, six."""
    if not math.isfinite(value):
        return f"{'-' * (value < 0)}infinite" if math.isinf(value) else "none"
    sign = "+" if signed and value else ""
    if margin == 0:
        return f"{value + 0:{sign},.6g}"
    if not math.isfinite(margin):
        return rounded(value, abs(value) / 10, signed=signed)
    size = _exponent(max(abs(value), margin))
    decimals = min(1 - _exponent(margin), _MOST_DIGITS - 1 - size)
    value = round(value, decimals) + 0  # which drops the sign of -0.0
    sign *= value != 0
    if size >= _PLAIN_DIGITS or (decimals > _PLAIN_DECIMALS and size < -3):
        return f"{value:{sign}.{max(_exponent(value) + decimals, 0)}e}" if value else "0"
    return f"{value:{sign},.{max(decimals, 0)}f}"


def interval(estimate: float, low: float, high: float) -> tuple[float, str]:
    """The margin to which to round the estimate, and the bounds in words."""
    if math.isnan(low) or math.isnan(high):
        return math.nan, "none"
    distances = [*filter(math.isfinite, (abs(low - estimate), abs(high - estimate)))]
    margin = min(filter(None, distances), default=0.0 if distances else math.nan)
    # A bound that lies far further out than the other gets fewer digits.
    lower, upper = (rounded(at, max(margin, abs(at - estimate) / 30)) for at in (low, high))
    if math.isinf(low):
        return margin, "unbounded" if math.isinf(high) else f"at most {upper}"
    return margin, f"at least {lower}" if math.isinf(high) else f"{lower} to {upper}"


def pvalue(value: float, *, is_bound: bool = False) -> str:
    """`is_bound` says that it is only known to lie below `value`."""
    if math.isnan(value):
        return ""
    if value < _SMALLEST_PVALUE:
        return f"< {_SMALLEST_PVALUE}"
    if is_bound:
        step = 10.0 ** (_exponent(value) - 1)
        return f"< {math.ceil(value / step - 1e-9) * step:.2g}"
    return f"{value:#.2g}"


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value)))

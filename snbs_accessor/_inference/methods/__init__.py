"""The methods, and the register that finds one from what the user passed."""

from ... import _checks as checks
from ..statistics import Statistic
from .base import Method
from .bootstrap import Bootstrap, BootstrapMethod
from .calibrated import Calibrated
from .jmp import JMP, JMPMethod
from .mcelroy_jach import McElroyJach, McElroyJachMethod
from .shao import Shao
from .zhww import ZHWW, ZHWWMethod

__all__ = ["JMP", "ZHWW", "Bootstrap", "McElroyJach", "Method", "find_method"]

MethodLike = str | Bootstrap | JMP | ZHWW | McElroyJach

# Each method, with the public class that holds its options.
_REGISTER: dict[type[Method], type | None] = {
    Method: None,
    Calibrated: None,
    Shao: None,
    BootstrapMethod: Bootstrap,
    JMPMethod: JMP,
    ZHWWMethod: ZHWW,
    McElroyJachMethod: McElroyJach,
}
_BY_NAME = {method.name: method for method in _REGISTER}
_BY_OPTIONS = {options: method for method, options in _REGISTER.items() if options}


def find_method(given: object, statistic: Statistic) -> Method:
    if isinstance(given, str):
        method = _BY_NAME[checks.choice("method", given, _BY_NAME)]()
    elif type(given) in _BY_OPTIONS:
        method = _BY_OPTIONS[type(given)](given)  # type: ignore[call-arg]
    else:
        objects = ", ".join(f"snbs.{options.__name__}(...)" for options in _BY_OPTIONS)
        raise TypeError(f"method must be {checks.listing(_BY_NAME)}, or {objects}; not {given!r}.")
    if not _serves(type(method), statistic):
        others = [other.name for other in _REGISTER if _serves(other, statistic)]
        raise ValueError(
            f"method {method.name!r} exists only for {checks.listing(method.statistics or ())}. "
            f"For {statistic.label!r}, use one of {checks.listing(others)}."
        )
    return method


def _serves(method: type[Method], statistic: Statistic) -> bool:
    return method.statistics is None or statistic.name in method.statistics

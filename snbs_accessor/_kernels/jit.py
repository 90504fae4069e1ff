"""Compile a loop on its first call, once, for the types its annotations name.

A kernel may call only helpers from its own file: numba's disk cache does not notice changes
in another one. Kernels are serial and release the GIL; numba's own threads abort under dask
and after a fork.
"""

import functools
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba import types

from .. import _progress as progress
from .._types import Floats, Ints

_P = ParamSpec("_P")
_R = TypeVar("_R")

Vector = Floats
Matrix = Floats
IntVector = Ints
OutVector = Floats
OutMatrix = Floats
OutIntVector = Ints

# Inputs are declared read-only, so pandas' read-only arrays need no second compilation.
_TYPES = {
    "Vector": types.Array(types.float64, 1, "C", readonly=True),
    "Matrix": types.Array(types.float64, 2, "C", readonly=True),
    "IntVector": types.Array(types.int64, 1, "C", readonly=True),
    "OutVector": types.Array(types.float64, 1, "C"),
    "OutMatrix": types.Array(types.float64, 2, "C"),
    "OutIntVector": types.Array(types.int64, 1, "C"),
    "int": types.int64,
    "float": types.float64,
    "bool": types.boolean,
}
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_compiling = threading.Lock()


def helper(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Mark a function that kernels call. It may fuse a multiplication and an addition."""
    return _inlined(function, {"contract"})


def summing(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Mark a helper that may also add in any order, so that its sums run in vectors."""
    return _inlined(function, {"contract", "reassoc"})


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Mark a function that Python calls."""
    compiled: Callable[_P, _R] | None = None

    @functools.wraps(function)
    def call(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        nonlocal compiled
        if compiled is None:
            with _compiling, progress.excused():
                compiled = compiled or _compile(function)
        return compiled(*args, **kwargs)

    return call


def _inlined(function: Callable[_P, _R], liberties: set[str]) -> Callable[_P, _R]:
    options = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
    return cast(Callable[_P, _R], numba.njit(fastmath=liberties, **options)(function))


def _compile(function: Callable[_P, _R]) -> Callable[_P, _R]:
    names = [kind for name, kind in function.__annotations__.items() if name != "return"]
    signature = tuple(_TYPES[name] for name in names)
    if numba.config.DISABLE_JIT:
        return function
    # A full disk can leave cache files empty or cut short, which fails in any number of ways.
    for afresh in False, True:
        with suppress(Exception):
            compiled = numba.njit(cache=True, **_OPTIONS)(function)
            if afresh:
                compiled.recompile()  # empties the cache's index
            compiled.compile(signature)
            compiled.disable_compile()
            return cast(Callable[_P, _R], compiled)
    # No cache folder is writable, or the kernel has an error, which this raises.
    return cast(Callable[_P, _R], numba.njit(signature, **_OPTIONS)(function))

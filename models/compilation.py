"""The numba decorators that every hot loop uses.

None allows fast-math: with it, a result would depend on what the compiler inlined, and seeded runs would not repeat.
"""

import functools
import hashlib
import importlib.util
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.registry import CPUDispatcher

Function = TypeVar("Function", bound=Callable[..., Any])

single = cast(Callable[[float], float], np.float32)
"""A constant must be wrapped in this, or it turns the arithmetic around it to double precision."""

_PROJECT_IMPORT = re.compile(r"^from (overflight\.[\w.]+) import", re.MULTILINE)


def compiled(function: Function) -> Function:
    """Compile `function`, which may allocate arrays, and cache it on disk."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """Compile an inner-loop `function` that allocates nothing and returns no array.

    It runs without reference counting, which otherwise costs more than the arithmetic in a short function.
    numba has no public switch for that, so setup.cfg bounds its version.
    """
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A `kernel` that is copied into its callers, where passing its tables would cost as much as its work."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    """Python gets one version, and compiled callers another, which is spared the code that unpacks Python's objects.

    For a short function with large tuples among its arguments, that code takes longer to compile than all the rest.
    """
    outer = _jitted(function, "python", no_cfunc_wrapper=True, **options)
    if not numba.config.DISABLE_JIT:
        outer.__class__ = _TwoSided
        outer.for_compiled_callers = functools.cache(lambda: _for_compiled_callers(function, options))
    return cast(Function, outer)


class _TwoSided(CPUDispatcher):
    @property
    def _numba_type_(self) -> Any:
        return self.for_compiled_callers()._numba_type_


class _WithoutLiterals(CPUDispatcher):
    """numba would compile a function anew for each constant that a caller passes to it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)


def _for_compiled_callers(function: Function, options: dict[str, bool]) -> Any:
    inner = _jitted(function, "compiled", no_cfunc_wrapper=True, no_cpython_wrapper=True, **options)
    inner.__class__ = _WithoutLiterals
    return inner


def _jitted(function: Function, callers: str, **options: bool) -> Any:
    jit = functools.partial(numba.njit, function, error_model="numpy", nogil=True, **options)
    if numba.config.DISABLE_JIT or not function.__module__.startswith("overflight."):
        return jit()
    # numba's cache misses an edit to a callee in another file, so the folder is named after all sources in reach.
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_root(configured) / _fingerprint(function.__module__) / callers)
    try:
        return jit(cache=True)
    except RuntimeError:
        return jit()  # No folder is writable: compile in every process.
    finally:
        numba.config.CACHE_DIR = configured


def _cache_root(configured: str) -> Path:
    return Path(configured or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "overflight"  # noqa: PTH111


@functools.cache
def _source(module: str) -> str:
    spec = importlib.util.find_spec(module)
    return Path(spec.origin).read_text(encoding="utf-8") if spec and spec.origin else ""


@functools.cache
def _fingerprint(module: str) -> str:
    """A digest of `module` and of every project module that it imports from, directly or not."""
    reached, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in reached:
            reached.add(name)
            waiting += _PROJECT_IMPORT.findall(_source(name))
    return hashlib.sha256("".join(_source(name) for name in sorted(reached)).encode()).hexdigest()[:16]

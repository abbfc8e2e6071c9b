"""The numba decorators that every hot loop uses.

None allows fast-math: with it, a result would depend on what the compiler inlined, and seeded runs would not repeat.

Compiled code is cached under `~/.cache/overflight`, in folders named after the sources that it was made from, because
numba's own cache misses an edit to a callee in another file. If that folder can't be written, a private one among the
temporary files serves, and failing that each process compiles for itself. Workers share the compiling through a lock
on each function, and `models/code_libraries.py` makes machine code only for the functions that Python calls.
"""

import contextlib
import fcntl
import functools
import gc
import hashlib
import importlib.util
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target

from overflight.models.cache_folder import cache_root
from overflight.models.code_libraries import CalleeCompiler, EntryCompiler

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


def load_compiler() -> None:
    """numba would do this at the first call of a kernel, even one that is cached."""
    cpu_target.target_context.refresh()


def _compile(function: Function, **options: bool) -> Function:
    """Python gets one version, and compiled callers another, which is spared the code that unpacks Python's objects.

    For a short function with large tuples among its arguments, that code takes longer to compile than all the rest.
    """
    return function if numba.config.DISABLE_JIT else cast(Function, _ForPython(function, options))


class _Cached(CPUDispatcher):
    """What `numba.njit(cache=True)` gives, with a folder of our choice."""

    def __init__(self, function: Callable[..., Any], callers: str, options: dict[str, bool], compiler: type):
        common = {"nopython": True, "error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
        super().__init__(function, locals={}, targetoptions=common | options, pipeline_class=compiler)
        if not function.__module__.startswith("overflight."):
            return
        # numba's cache misses an edit to a callee in another file, so the folder is named after all sources in reach.
        configured = numba.config.CACHE_DIR
        if (root := cache_root(configured)) is None:
            return
        numba.config.CACHE_DIR = folder = str(root / _fingerprint(function.__module__) / callers)
        with contextlib.suppress(RuntimeError):
            self.enable_caching()
        numba.config.CACHE_DIR = configured
        # Where it can't write there, numba falls back to a folder in which the two versions would share one entry.
        if not str(self.stats.cache_path).startswith(folder):
            self._cache = NullCache()

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, no_garbage_collection(), _alone(self.stats.cache_path, self.py_func):
            return super().compile(signature)


class _ForPython(_Cached):
    def __init__(self, function: Callable[..., Any], options: dict[str, bool]):
        self._for_compiled_callers = functools.cache(lambda: _ForCompiledCallers(function, options))
        super().__init__(function, "python", options, EntryCompiler)

    @property
    def _numba_type_(self) -> Any:
        return self._for_compiled_callers()._numba_type_


class _ForCompiledCallers(_Cached):
    def __init__(self, function: Callable[..., Any], options: dict[str, bool]):
        super().__init__(function, "compiled", options | {"no_cpython_wrapper": True}, CalleeCompiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile a function anew for each constant that a caller passes to it."""
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)


@contextlib.contextmanager
def no_garbage_collection() -> Iterator[None]:
    """For work that makes many objects, which the collector would walk again and again, as the compiler does."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextlib.contextmanager
def _alone(cache_folder: str | None, function: Callable[..., Any]) -> Iterator[None]:
    """Another process that needs the function waits, and then finds it in the cache. No kernel calls itself."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # A file system may have no locks.
            if cache_folder:
                path = Path(cache_folder, f"{function.__module__}.{function.__name__}.lock")
                fcntl.flock(stack.enter_context(path.open("a")), fcntl.LOCK_EX)
        yield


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

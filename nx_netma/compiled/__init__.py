"""The two decorators through which the package compiles its loops with numba.

A *kernel* is called from Python, and a *helper* only from compiled code. Neither checks the bounds
of an array. Both divide by zero as NumPy does, without raising, which spares a test in each loop.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

from .cache import KernelCache

if numba.config.DISABLE_JIT:
    raise ImportError(
        "nx-netma's kernels use vector instructions and cannot run uncompiled; "
        "unset the environment variable NUMBA_DISABLE_JIT"
    )

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use: serial, without the GIL, and cached on disk.

    Kernels stay serial because numba's own threads can abort under joblib's, and because their
    sums vary with the number of threads.
    """
    compiled = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    with suppress(RuntimeError):  # numba found no folder that it may write to.
        compiled._cache = KernelCache(function)  # What `cache=True` does, with our own class.
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, to be inlined there.

    It may neither allocate nor return an array. In return its arguments are not reference
    counted, which would cost more than the work of most helpers.
    """
    compiled = numba.njit(
        function,
        error_model="numpy",
        forceinline=True,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
    )
    return cast(Function, compiled)

"""The one way in which the package compiles a kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use: serial, without the GIL, and cached on disk.

    Kernels stay serial because numba's own threads can abort under joblib's, and because their
    sums vary with the number of threads.
    """
    try:
        compiled = numba.njit(function, nogil=True, error_model="numpy", cache=True)
    except RuntimeError:  # numba found no folder that it may write to.
        compiled = numba.njit(function, nogil=True, error_model="numpy")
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

"""JAX as the models need it. Double precision holds only within their own calls, so other JAX code is unaffected."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial, wraps
from threading import Lock
from typing import Any

import jax
import jax.numpy as jnp

Array = jax.Array
# Compile a small loop as one kernel, which makes a NUTS step twenty times faster.
_FUSED_LOOPS = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=200000"
_starting = Lock()


@cache
def _start_xla() -> None:
    """XLA takes that option only from the environment, which it reads once. The environment is then put back."""
    flags = os.environ.get("XLA_FLAGS")
    if "xla_backend_extra_options" not in (flags or ""):
        os.environ["XLA_FLAGS"] = f"{flags or ''} {_FUSED_LOOPS}".strip()
    try:
        jax.jit(lambda: 0)()
    finally:
        if flags is None:
            del os.environ["XLA_FLAGS"]
        else:
            os.environ["XLA_FLAGS"] = flags


@contextmanager
def double_precision() -> Iterator[None]:
    """For this thread. Outside it, JAX would round an array to single precision."""
    with _starting:
        _start_xla()
    with jax.enable_x64(True):
        yield


def jit(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """``jax.jit`` in double precision, for a function that is called from plain code. It gives NumPy arrays."""
    jitted = jax.jit(function, **options)

    @wraps(function)
    def run(*arguments: Any) -> Any:
        with double_precision():
            return jax.device_get(jitted(*arguments))

    return run


# For a function whose first argument is a model. These options halve the time to compile, and cost none at run time.
compiled = partial(
    jit,
    static_argnums=0,
    compiler_options={
        "xla_cpu_use_fusion_emitters": False,
        "xla_backend_optimization_level": 1,
        "xla_cpu_parallel_codegen_split_count": 1,
    },
)
__all__ = ["Array", "compiled", "double_precision", "jax", "jit", "jnp"]

"""JAX as this package needs it: double precision, and compiled code shared between processes."""

import os
import warnings
from functools import partial

import jax
import jax.numpy as jnp

from shrimp.paths import cache_folder

# Compile a small loop as one kernel, which makes a NUTS step twenty times faster. XLA reads this on first use.
if "xla_backend_extra_options" not in (flags := os.environ.get("XLA_FLAGS", "")):
    os.environ["XLA_FLAGS"] = (
        f"{flags} --xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=200000".strip()
    )
jax.config.update("jax_enable_x64", True)
jax.config.update("jax_compilation_cache_dir", str(cache_folder() / "jax"))
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.05)
warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")  # it compiles anew

Array = jax.Array
# For top-level functions of a model. These options halve the time to compile, and cost none at run time.
compiled = partial(
    jax.jit,
    static_argnums=0,
    compiler_options={
        "xla_cpu_use_fusion_emitters": False,
        "xla_backend_optimization_level": 1,
        "xla_cpu_parallel_codegen_split_count": 1,
    },
)
__all__ = ["Array", "compiled", "jax", "jnp"]

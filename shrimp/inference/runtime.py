"""JAX as this package needs it: double precision, and compiled code shared between processes."""

from functools import partial

import jax
import jax.numpy as jnp

from shrimp.paths import cache_folder

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_compilation_cache_dir", str(cache_folder() / "jax"))
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.05)

Array = jax.Array
# For top-level functions of a model. These options halve the time to compile, and cost none at run time.
compiled = partial(
    jax.jit,
    static_argnums=0,
    compiler_options={"xla_cpu_use_fusion_emitters": False, "xla_backend_optimization_level": 1},
)
__all__ = ["Array", "compiled", "jax", "jnp"]

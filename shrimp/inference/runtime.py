"""JAX as this package needs it: double precision, and compiled code shared between processes."""

import jax
import jax.numpy as jnp

from shrimp.paths import cache_folder

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_compilation_cache_dir", str(cache_folder() / "jax"))
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.05)

Array = jax.Array
__all__ = ["Array", "jax", "jnp"]

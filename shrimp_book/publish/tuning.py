"""Python's settings for a process that builds. They come before the slow imports."""

import atexit
import gc
import os
import sys


def tune_process() -> None:
    gc.set_threshold(100_000)  # importing and tracing JAX makes millions of objects that are never garbage
    atexit.register(gc.freeze)  # nor need they be searched at the end
    sys.setswitchinterval(0.0005)  # or a thread that copies files waits for the others after each one
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and idle threads spin

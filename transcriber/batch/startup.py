"""Settings for a process that is wholly ours: a command or a worker. Imports nothing heavy."""

import atexit
import gc
import os

ONE_BLAS_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
"""Read when NumPy is imported. Idle threads spin, even if they are never given work."""

_OBJECTS_BEFORE_COLLECTING = 150_000
"""More than one query makes, imports included. Collecting would add a tenth to its time."""
_OBJECTS_BETWEEN_COLLECTIONS = 10_000


def tune_process() -> None:
    """Best called before NumPy and pydantic are imported."""
    # Looking for pydantic's plugins opens every installed package.
    for name, value in {**ONE_BLAS_THREAD, "PYDANTIC_DISABLE_PLUGINS": "__all__"}.items():
        os.environ.setdefault(name, value)
    # Imports and notes make many objects and few cycles, so most collections would find nothing.
    gc.set_threshold(_OBJECTS_BEFORE_COLLECTING)
    gc.callbacks.append(_at_first_collection)
    atexit.register(gc.freeze)


def _at_first_collection(phase: str, info: dict[str, int]) -> None:
    # Python drops what a callback raises, so one that stayed would swallow Ctrl-C.
    gc.callbacks.remove(_at_first_collection)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)

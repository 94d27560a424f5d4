import signal
import subprocess
import sys

import pytest

_INTERRUPTED_WHILE_COLLECTING = """
import gc, signal
from heartseek.transcriber.batch.startup import tune_process

tune_process()
heap = [[] for _ in range(1_000_000)]
signal.signal(signal.SIGALRM, signal.default_int_handler)
try:
    signal.setitimer(signal.ITIMER_REAL, 0.005)
    for _ in range(100):
        gc.collect()
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer's signal")
def test_ctrl_c_during_a_collection_of_garbage_is_not_lost():
    command = [sys.executable, "-P", "-c", _INTERRUPTED_WHILE_COLLECTING]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("stopped\n", "")

"""The program's entry point. It spares a short command what only a long-lived process needs."""

import gc
import os
import sys


def launch() -> None:
    gc.set_threshold(200_000)  # 3% of a run on Adult
    # NumPy's threads would spin on the cores that DuckDB needs, for 3% of that run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from ._cli import main
    from ._cli.process import supervised
    from ._engine.running import interrupt_all, own_the_process

    own_the_process()
    status = 0
    try:
        with supervised(interrupt_all):
            main()
    except SystemExit as stop:
        # After a signal, a normal exit would wait for any request that a store leaves unanswered.
        if isinstance(stop.code, int) and stop.code > 128:
            status = stop.code
        elif stop.code:
            raise
    # On success all files are closed. Freeing its modules would add a tenth to Adult.
    sys.stderr.flush()
    os._exit(status)


if __name__ == "__main__":
    launch()

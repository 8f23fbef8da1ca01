"""The program's entry point. Tidying memory would be a tenth of a small run, so it does little."""

import gc
import os
import sys


def launch() -> None:
    gc.set_threshold(200_000)
    from ._cli import main
    from ._cli.process import supervised
    from ._engine.running import interrupt_all, leave_memory_to_exit

    leave_memory_to_exit()
    try:
        with supervised(interrupt_all):
            main()
    except SystemExit as stop:
        if stop.code:
            raise
    # A command that succeeded has closed its files. All that is left is to free every module.
    sys.stderr.flush()
    os._exit(0)


if __name__ == "__main__":
    launch()

"""The program's entry point. Tidying memory would be a tenth of a small run, so it does little."""

import gc


def launch() -> None:
    gc.set_threshold(200_000)
    from ._cli import main

    try:
        main()
    finally:
        gc.freeze()  # spares the search for garbage at exit


if __name__ == "__main__":
    launch()

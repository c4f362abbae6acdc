"""The command ``nx-netma``."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence

from nx_netma.display.text import printable

from .arguments import parse


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if argv is None:
        # As Python exits, it would spend a sixth of a short run collecting numba's objects.
        atexit.register(gc.freeze)
    try:
        arguments = parse(argv)
        from .command import run

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")  # One note says it all.
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            run(arguments, tell if not arguments.quiet else lambda line: None)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as head, has all it wants. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        return _fail("there is not enough memory for this network")
    except (ValueError, ImportError) as error:
        return _fail(str(error))
    return 0


def tell(line: str) -> None:
    if sys.stderr is not None:
        print(printable(line), file=sys.stderr)


def _fail(message: str) -> int:
    tell(f"nx-netma: error: {message}")
    return 2

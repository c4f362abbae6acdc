"""The command ``nx-netma``.

`parser` declares the flags, `arguments` checks them, and `command` does the work. Only the last
imports NumPy and NetworkX, so that ``--help`` and a wrong flag get their answer at once.
"""

import atexit
import gc
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from nx_netma.display.text import printable

from .arguments import parse

_STATUS_BAD_INPUT = 2
"""The status with which argparse and most commands report a wrong use."""

_STATUS_INTERRUPTED = 130
"""The status that a shell gives a command after Ctrl-C: 128 plus the number of SIGINT."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if argv is None:
        # As Python exits, it would spend a sixth of a short run collecting numba's objects.
        atexit.register(gc.freeze)
    try:
        _run(parse(argv))
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as head, has all it wants. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return _STATUS_INTERRUPTED
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        return _fail("there is not enough memory for this network")
    except (ValueError, ImportError) as error:
        return _fail(str(error))
    return 0


def _run(arguments: Namespace) -> None:
    """Do the work. Each warning becomes one line, which even ``--quiet`` shows."""
    from .command import run

    with warnings.catch_warnings():
        # matplotlib warns of each letter that its font lacks, and the plots warn once of them all.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        warnings.showwarning = lambda message, *_, **__: _print_note(f"warning: {message}")
        run(arguments, _drop_note if arguments.quiet else _print_note)


def _print_note(line: str) -> None:
    if sys.stderr is not None:
        print(printable(line), file=sys.stderr)


def _drop_note(line: str) -> None:
    pass


def _fail(message: str) -> int:
    _print_note(f"nx-netma: error: {message}")
    return _STATUS_BAD_INPUT

"""The command line of a benchmark that has several sections."""

import argparse
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from .miniature import write_networks

Section = Callable[[Any], str]


def parser(name: str, description: str, sections: Sequence[Section]) -> argparse.ArgumentParser:
    names = [section.__name__ for section in sections]
    command = argparse.ArgumentParser(prog=f"python -m benchmarks.{name}", description=description)
    networks = command.add_mutually_exclusive_group(required=True)
    networks.add_argument("--data", type=Path, help="the networks' folder")
    networks.add_argument(
        "--quick",
        action="store_true",
        help="run some sections on small generated networks, to see that they work",
    )
    command.add_argument("--only", nargs="+", choices=names, default=names)
    return command


def run(
    sections: Sequence[Section],
    quick_sections: Sequence[Section],
    arguments: argparse.Namespace,
    given: Callable[[Path], object] = Path,
) -> None:
    """Print each chosen section. `given` makes a section's argument from the networks' folder."""
    with tempfile.TemporaryDirectory() as generated:
        if arguments.quick:
            write_networks(Path(generated))
        data = arguments.data or Path(generated)
        for section in quick_sections if arguments.quick else sections:
            if section.__name__ in arguments.only:
                print(section(given(data)), flush=True)

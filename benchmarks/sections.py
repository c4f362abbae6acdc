"""The command line of a benchmark that has several sections."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

Section = Callable[..., Any]


def parser(name: str, description: str, sections: Sequence[Section]) -> argparse.ArgumentParser:
    names = [section.__name__ for section in sections]
    command = argparse.ArgumentParser(prog=f"python -m benchmarks.{name}", description=description)
    command.add_argument("--data", type=Path, required=True, help="the networks' folder")
    command.add_argument("--only", nargs="+", choices=names, default=names)
    return command


def run(sections: Sequence[Section], only: Sequence[str], given: object) -> None:
    """Print what each chosen section returns for `given`."""
    for section in sections:
        if section.__name__ in only:
            print(section(given), flush=True)

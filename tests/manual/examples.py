"""Running the examples of the README, the manual and the docstrings."""

import doctest
import inspect
import io
import re
import shlex
from contextlib import redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np

import nx_netma as nm
from nx_netma.cli import main

ROOT = Path(__file__).parents[2]

_BLOCK = re.compile(r"^```(?P<language>python|pycon|console)\n(?P<code>.*?)^```", re.M | re.S)
_COMMAND = re.compile(r"^\$ (?P<line>.*)\n(?P<output>(?:[^$].*\n)*)", re.M)
_OPTIONAL_LIBRARIES = {"import graph_tool": "graph_tool", "from distributed": "distributed"}


class Output(NamedTuple):
    """What one statement or command is shown to print, and what it did print."""

    source: str
    shown: str
    printed: str
    line: int
    """Where the shown output begins in its page or docstring, counted from 0."""
    indent: int = 0


def pages():
    """Return the pages that have examples."""
    paths = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    return [path for path in paths if _BLOCK.search(path.read_text("utf-8"))]


def missing_library(text):
    """Return the name of an optional library that a page needs and that is not installed."""
    for statement, library in _OPTIONAL_LIBRARIES.items():
        if statement in text and find_spec(library) is None:
            return library
    return None


def public_callables():
    """Return every public function, class and method, by its name under `nm`."""
    things = {name: getattr(nm, name) for name in nm.__all__ if name != "plot"}
    things |= {f"plot.{name}": getattr(nm.plot, name) for name in nm.plot.__all__}
    for name, thing in list(things.items()):
        if inspect.isclass(thing):
            for member, method in inspect.getmembers(thing, inspect.isfunction):
                if not member.startswith("_"):
                    things[f"{name}.{member}"] = method
    return things


def outputs_of_page(text):
    """Run a page's blocks in order, in the working folder, and yield the outputs that it shows."""
    variables = {}
    for block in _BLOCK.finditer(text):
        code = block["code"]
        if block["language"] == "python":
            exec(code, variables)
            continue
        if block["language"] == "pycon":
            # A page can show a blank line, at which doctest would take the output to end.
            outputs = _outputs_of_session(code.replace("\n\n", "\n<BLANKLINE>\n"), variables)
        else:
            outputs = _outputs_of_commands(code)
        first_line = text.count("\n", 0, block.start("code"))
        for output in outputs:
            yield output._replace(line=first_line + output.line)


def outputs_of_docstring(text):
    return _outputs_of_session(text, {"nm": nm, "np": np, "nx": nx})


def _outputs_of_session(text, variables):
    for example in doctest.DocTestParser().get_examples(text):
        with redirect_stdout(io.StringIO()) as printed:
            exec(compile(example.source, "<example>", "single"), variables)
        yield Output(
            source=example.source,
            shown=example.want.replace("<BLANKLINE>", ""),
            printed=printed.getvalue(),
            line=example.lineno + example.source.count("\n"),
            indent=example.indent,
        )


def _outputs_of_commands(text):
    for command in _COMMAND.finditer(text):
        shown = command["output"]
        line = text.count("\n", 0, command.start("output"))
        yield Output(command["line"], shown, _run_command(command["line"], shown), line)


def _run_command(line, shown):
    match shlex.split(line):
        case ["nx-netma", *arguments]:
            with redirect_stdout(_Terminal(io.BytesIO(), "utf-8")) as terminal:
                assert main(arguments) == 0
            return terminal.buffer.getvalue().decode()
        case ["head", count, name]:
            lines = Path(name).read_text("utf-8").splitlines(keepends=True)
            return "".join(lines[: int(count.removeprefix("-"))])
        case ["cat", name]:  # This is how a page gives a file, which later commands read.
            Path(name).write_text(shown, "utf-8")
            return shown
    raise ValueError(f"a page may run only nx-netma, head and cat; got {line!r}")


class _Terminal(io.TextIOWrapper):
    def isatty(self):
        return True

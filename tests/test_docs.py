"""Every example in the README, the manual and the docstrings runs, and shows what it claims."""

import doctest
import io
import os
import re
import runpy
import shlex
from contextlib import redirect_stdout
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_netma as nm
from nx_netma.cli import main
from nx_netma.cli.parser import parser

from .outputs import about_the_same

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(python|pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if BLOCK.search(page.read_text("utf-8"))
]


class AboutTheSame(doctest.OutputChecker):
    def check_output(self, want, got, flags):
        return about_the_same(want.replace("<BLANKLINE>", ""), got)


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


def printed_by(arguments):
    with redirect_stdout(Terminal(io.BytesIO(), "utf-8")) as terminal:
        assert main(arguments) == 0
    return terminal.buffer.getvalue().decode()


def run_session(text, names):
    session = doctest.DocTestParser().get_doctest(text, names, "example", None, 0)
    assert not doctest.DocTestRunner(AboutTheSame()).run(session, clear_globs=False).failed
    names.update(session.globs)


def run_commands(text):
    for line, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
        program, *arguments = shlex.split(line)
        if program == "nx-netma":
            got = printed_by(arguments)
        elif program == "head":
            got = "".join(
                Path(arguments[1]).read_text("utf-8").splitlines(True)[: -int(arguments[0])]
            )
        else:  # The page shows a file, which later commands read.
            assert program == "cat"
            Path(arguments[0]).write_text(got := shown, "utf-8")
        assert about_the_same(shown, got), f"{line}\n{got}"


@pytest.mark.parametrize(
    ("got", "same"),
    [
        ("[('a', 0.52), ('b', 0.49), ('c', 0.2)]", True),
        ("[('b', 0.51), ('a', 0.5), ('c', 0.2)]", True),
        ("[('a', 0.51), ('c', 0.2), ('b', 0.5)]", False),
        ("[('a', 0.51), ('b', 0.5), ('d', 0.2)]", False),
        ("[('a', 0.61), ('b', 0.5), ('c', 0.2)]", False),
        ("[('a', 0.51), ('b', 0.5)]", False),
    ],
)
def test_only_rounding_and_near_ties_are_forgiven(got, same):
    assert about_the_same("[('a', 0.51), ('b', 0.50), ('c', 0.20)]", got) == same


def test_the_reference_is_current():
    written = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["reference"]()
    assert (ROOT / "docs" / "reference.md").read_text("utf-8") == written


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem.replace("-", "_"))
@pytest.mark.filterwarnings("ignore::UserWarning:distributed")
def test_a_page(page, tmp_path, monkeypatch):
    text, names = page.read_text("utf-8"), {}
    if "import graph_tool" in text and "NX_NETMA_TEST_GRAPH_TOOL" not in os.environ:
        pytest.skip("graph-tool's tests run in `tox -e graph-tool`")
    if "from distributed" in text:
        pytest.importorskip("distributed")
    monkeypatch.chdir(tmp_path)
    for kind, code in BLOCK.findall(text):
        if kind == "python":
            exec(code, names)
        elif kind == "pycon":
            run_session(code.replace("\n\n", "\n<BLANKLINE>\n"), names)
        else:
            run_commands(code)


@pytest.mark.parametrize(
    "name", [name for name in nm.__all__ if ">>>" in getattr(nm, name).__doc__]
)
def test_a_docstring(name):
    run_session(getattr(nm, name).__doc__, {"nm": nm, "np": np, "nx": nx})


def test_the_manual_names_every_flag():
    page = "".join(
        (ROOT / "docs" / name).read_text("utf-8") for name in ("command.md", "reading.md")
    )
    assert set(re.findall(r"--[a-z-]+", parser().format_help())) <= set(
        re.findall(r"--[a-z-]+", page)
    )

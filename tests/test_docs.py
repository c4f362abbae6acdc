"""Every example in the README, the manual and the docstrings runs, and shows what it claims."""

import doctest
import os
import re
import shlex
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import nx_netma as nm
from nx_netma.cli import main
from nx_netma.cli.arguments import parser

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(python|pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
DECIMAL = re.compile(r"-?\d+\.\d+")
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if BLOCK.search(page.read_text("utf-8"))
]


class AboutTheSame(doctest.OutputChecker):
    """Words must match. Decimals may differ a little, as float32 sums do between processors."""

    def check_output(self, want, got, flags):
        wanted, found = ([float(x) for x in DECIMAL.findall(text)] for text in (want, got))
        words = DECIMAL.sub("#", want).split() == DECIMAL.sub("#", got).split()
        return words and np.allclose(found, wanted, rtol=0.05, atol=0.03)


def run_session(text, names):
    session = doctest.DocTestParser().get_doctest(text, names, "example", None, 0)
    assert not doctest.DocTestRunner(AboutTheSame()).run(session, clear_globs=False).failed
    names.update(session.globs)


def run_commands(text):
    for line, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
        program, *arguments = shlex.split(line)
        if program == "cat":  # The page shows a file, which later commands read.
            Path(arguments[0]).write_text(shown, "utf-8")
        else:
            assert (program, main(arguments)) == ("nx-netma", 0)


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
            run_session(code, names)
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

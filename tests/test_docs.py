"""Every example in the README, the manual and the docstrings runs, and shows what it claims."""

import inspect
import re

import pytest

from docs.make_reference import reference
from nx_netma.cli.parser import parser

from .manual import examples
from .manual.examples import ROOT
from .manual.outputs import about_the_same

PUBLIC = examples.public_callables()


def assert_as_shown(outputs):
    for output in outputs:
        assert about_the_same(output.shown, output.printed), (
            f"{output.source}\nshows\n{output.shown}\nbut printed\n{output.printed}\n"
            "If that is right, run `tox -e refresh`."
        )


@pytest.mark.parametrize("page", examples.pages(), ids=lambda page: page.stem.replace("-", "_"))
@pytest.mark.filterwarnings("ignore::UserWarning:distributed")
def test_a_page(page, tmp_path, monkeypatch):
    text = page.read_text("utf-8")
    if library := examples.missing_library(text):
        pytest.skip(f"it needs {library}, which has a tox environment of its own")
    monkeypatch.chdir(tmp_path)
    assert_as_shown(examples.outputs_of_page(text))


@pytest.mark.parametrize("name", [name for name in PUBLIC if ">>>" in PUBLIC[name].__doc__])
def test_a_docstring(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_as_shown(examples.outputs_of_docstring(PUBLIC[name].__doc__))


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_a_public_function_documents_its_parameters_and_its_result_with_an_example(name):
    signature = inspect.signature(PUBLIC[name])
    _, *parts = re.split(r"\n(\w+)\n-{4,}\n", inspect.getdoc(PUBLIC[name]))
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    headings = re.findall(r"^\**(\w[\w, ]*)", sections.get("Parameters", ""), re.MULTILINE)
    documented = set(re.findall(r"\w+", " ".join(headings)))
    assert documented >= set(signature.parameters) - {"self"}
    assert "Returns" in sections or signature.return_annotation is None
    # Users do not call a candidate's `fit`, and its class has the example.
    assert "Examples" in sections or name.endswith(".fit")


def test_the_reference_is_current():
    assert (ROOT / "docs" / "reference.md").read_text("utf-8") == reference()


@pytest.mark.parametrize("page", ["docs/architecture.md", "CONTRIBUTING.md"])
def test_the_files_that_a_page_names_exist(page):
    paths = re.findall(r"`([\w/]+(?:\.py|/))`", (ROOT / page).read_text("utf-8"))
    assert paths
    for path in paths:
        assert (ROOT / path).exists() or (ROOT / "nx_netma" / path).exists(), path


def test_the_manual_names_every_flag():
    flag = re.compile(r"--[a-z-]+")
    pages = [(ROOT / "docs" / name).read_text("utf-8") for name in ("command.md", "reading.md")]
    assert set(flag.findall(parser().format_help())) <= set(flag.findall("".join(pages)))

"""Run the examples, and write what they print into the pages, the docstrings and the reference."""

import argparse
import ast
import subprocess
import sys
import tempfile
import textwrap
from contextlib import chdir
from pathlib import Path

from .examples import ROOT, missing_library, outputs_of_docstring, outputs_of_page, pages
from .outputs import with_long_floats_rounded


def refreshed_page(text):
    return _with_outputs(text, list(outputs_of_page(text)))


def refreshed_source(text):
    """Return Python source whose docstrings show what their examples print."""
    outputs = []
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and ast.get_docstring(node):
            first_line = node.body[0].lineno - 1
            for output in outputs_of_docstring(ast.get_docstring(node, clean=False)):
                # In a docstring, a blank line would end the example.
                printed = output.printed.replace("\n\n", "\n<BLANKLINE>\n")
                outputs.append(output._replace(printed=printed, line=first_line + output.line))
    return _with_outputs(text, outputs)


def _with_outputs(text, outputs):
    lines = text.splitlines(keepends=True)
    # From the bottom up, so that an output of another length does not move those still to come.
    for output in sorted(outputs, key=lambda output: output.line, reverse=True):
        printed = textwrap.indent(with_long_floats_rounded(output.printed), " " * output.indent)
        lines[output.line : output.line + output.shown.count("\n")] = [printed]
    return "".join(lines)


def refresh(path):
    text = path.read_text("utf-8")
    is_page = path.suffix == ".md"
    if is_page and (library := missing_library(text)):
        print(f"skipped {path.name}, which needs {library}")
        return
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        new_text = refreshed_page(text) if is_page else refreshed_source(text)
    if new_text != text:
        path.write_text(new_text, "utf-8")
        print(f"changed {path.name}")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.manual.refresh", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="pages or modules; by default all")
    modules = [path for path in ROOT.glob("nx_netma/**/*.py") if ">>>" in path.read_text("utf-8")]
    for path in parser.parse_args().files or [*pages(), *sorted(modules)]:
        refresh(path)
    # In a new process, since this one imported the docstrings as they were.
    subprocess.run([sys.executable, "-m", "docs.make_reference"], cwd=ROOT, check=True)


if __name__ == "__main__":
    main()

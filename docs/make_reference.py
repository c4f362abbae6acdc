"""Write reference.md from the docstrings. `tox -e refresh` runs this."""

import inspect
import re
import textwrap
from operator import attrgetter
from pathlib import Path
from typing import Any

import nx_netma as nm

_WIDTH = 100
_SECTION_TITLE = re.compile(r"\n(\w+)\n-{4,}\n")
_FIELD = re.compile(r"^(?P<name>\S.*?)(?: : (?P<type>.*))?\n(?P<text>(?: .*\n)*)", re.MULTILINE)

_INTRODUCTION = """# Reference

`tox -e refresh` writes this page from the docstrings. The examples assume
`import networkx as nx, numpy as np, nx_netma as nm`. An unknown node raises `nx.NodeNotFound`, and
other bad input raises `ValueError` or `TypeError`, before any fitting. Plots need the extra `plot`.
"""
_GROUPS = {
    "Calls": [
        "fit",
        "link_prediction",
        "annotate",
        "evaluate",
        "read",
        "load",
        "latent_space_graph",
    ],
    "Results": ["Model", "Summary", "Explanation", "Evaluation"],
    "Candidates": ["LatentSpace", "Neighborhood", "BlockModel", "USVT", "Candidate"],
    "Plots": [f"plot.{name}" for name in nm.plot.__all__],
}


_NOT_CALLED_BY_USERS = {*_GROUPS["Results"], "Candidate"}
"""For these classes the page lists the members, in the place of the constructor."""


def reference() -> str:
    """Return the page."""
    listed = {name.split(".")[0] for names in _GROUPS.values() for name in names}
    assert listed == set(nm.__all__), "every public name needs a place in _GROUPS"
    parts = [_INTRODUCTION]
    for title, names in _GROUPS.items():
        parts.append(f"## {title}\n")
        for name in names:
            thing = attrgetter(name)(nm)
            if name in _NOT_CALLED_BY_USERS:
                parts += [_entry(f"### nm.{name}", thing), *_members(name, thing)]
            else:
                parts.append(_entry(f"### nm.{name}", thing, called_as=name))
    return "\n".join(parts)


def _members(class_name: str, cls: type) -> list[str]:
    entries = []
    for name, member in vars(cls).items():
        if name.startswith("_"):
            continue
        heading = f"#### {class_name}.{name}"
        if isinstance(member, property):
            entries.append(_entry(heading, member))
        elif callable(member):
            entries.append(_entry(heading, member, called_as=name))
    return entries


def _entry(heading: str, thing: Any, called_as: str | None = None) -> str:
    """Turn a NumPy-style docstring into Markdown."""
    description, *sections = _SECTION_TITLE.split(inspect.getdoc(thing) or "")
    parts = [heading]
    if called_as is not None:
        parts.append(_signature(called_as, thing))
    parts.append(description.strip())
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            parts += map(_example, text.strip().split("\n\n"))
        else:
            fields = [_field(field) for field in _FIELD.finditer(text + "\n")]
            parts += [f"**{title}**", "\n".join(fields)]
    double_backticks = r"(?<!`)``(?!`)"
    return re.sub(double_backticks, "`", "\n\n".join(parts)) + "\n"


def _example(paragraph: str) -> str:
    """Set a paragraph of the examples as code, unless it is prose between them."""
    return f"```text\n{paragraph}\n```" if paragraph.startswith(">>>") else paragraph


def _signature(name: str, thing: Any) -> str:
    """Return the call without its annotations, since the fields below give the types in words."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(thing).parameters.values()
        if parameter.name != "self"
    ]
    call = f"{name}{inspect.Signature(parameters)}"
    return f"```text\n{textwrap.fill(call, _WIDTH, subsequent_indent='    ')}\n```"


def _field(field: re.Match[str]) -> str:
    line = f"- `{field['name']}`"
    if field["type"]:
        line += f" ({field['type']})"
    if field["text"]:
        line += f": {' '.join(field['text'].split())}"
    return textwrap.fill(line, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), "utf-8")

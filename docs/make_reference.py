"""Write reference.md from the docstrings. Run it after changing one."""

import inspect
import re
import textwrap
from pathlib import Path
from typing import Any

import nx_netma as nm

_INTRODUCTION = """# Reference

`python docs/make_reference.py` writes this page from the docstrings. The examples assume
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


def reference() -> str:
    assert {name.split(".")[0] for own in _GROUPS.values() for name in own} == set(nm.__all__)
    parts = [_INTRODUCTION]
    for title, names in _GROUPS.items():
        parts.append(f"## {title}\n")
        for name in names:
            thing = getattr(nm.plot if "." in name else nm, name.split(".")[-1])
            made_by_us = title == "Results" or name == "Candidate"
            parts.append(_entry(f"### nm.{name}", None if made_by_us else name, thing))
            for member, own in vars(thing).items() if made_by_us else ():
                if not member.startswith("_") and (callable(own) or isinstance(own, property)):
                    parts.append(
                        _entry(f"#### {name}.{member}", member if callable(own) else None, own)
                    )
    return "\n".join(parts)


def _entry(heading: str, call: str | None, thing: Any) -> str:
    first, *sections = re.split(r"\n(\w+)\n-{4,}\n", inspect.getdoc(thing) or "")
    parts = [heading, *([] if call is None else [_signature(call, thing)]), first.strip()]
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            parts.append(f"```text\n{text.strip()}\n```")
        else:
            fields = re.findall(r"^(\S.*?)(?: : (.*))?\n((?: .*\n)*)", text + "\n", re.MULTILINE)
            parts += [f"**{title}**", "\n".join(_field(*own) for own in fields)]
    return re.sub(r"(?<!`)``(?!`)", "`", "\n\n".join(parts)) + "\n"


def _signature(name: str, thing: Any) -> str:
    own = [p.replace(annotation=p.empty) for p in inspect.signature(thing).parameters.values()]
    listed = inspect.Signature([parameter for parameter in own if parameter.name != "self"])
    return f"```text\n{textwrap.fill(f'{name}{listed}', 100, subsequent_indent='    ')}\n```"


def _field(name: str, kind: str, text: str) -> str:
    line = f"- `{name}`" + f" ({kind})" * bool(kind) + f": {' '.join(text.split())}" * bool(text)
    return textwrap.fill(line, 100, subsequent_indent="  ", break_on_hyphens=False)


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), "utf-8")

"""Pajek's networks and projects, of which NetworkX reads only a part."""

import re
from collections.abc import Hashable
from typing import Any

from nx_netma.inputs.files.contents import Contents, FileError, Hints, Link, check_declared
from nx_netma.inputs.files.tables.numbers import is_number

from .labels import graph_contents

_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*)"|(\S+)')
_OF_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_EXTRAS = ("partition", "vector", "cluster", "permutation", "hierarchy")


def read_pajek(text: str, hints: Hints, notes: list[str]) -> Contents:
    nodes: dict[Hashable, dict[str, Any]] = {}
    links: list[Link] = []
    arcs: list[bool] = []
    section, relation, first_side, row, extra, kinds = "", {}, 0, 0, False, set()
    for number, line in enumerate(text.split("\n"), 1):
        tokens = [bare or quoted.replace('\\"', '"') for quoted, bare in _TOKEN.findall(line)]
        if not tokens or line.lstrip().startswith("%"):
            continue
        if line.lstrip().startswith("*"):
            section, row = tokens[0][1:].lower(), 0
            extra = section in _EXTRAS or (extra and section == "vertices")
            if section == "vertices" and not extra:
                if nodes:
                    raise FileError(
                        "it holds several networks; save each in a file of its own", number
                    )
                check_declared(int(tokens[1]), len(text))
                nodes = {str(node): {} for node in range(1, int(tokens[1]) + 1)}
                first_side = int(tokens[2]) if tokens[2:] and tokens[2].isdecimal() else 0
            elif section not in (*_OF_LINKS, "network") and not extra:
                raise FileError(f"the section {tokens[0]!r} is not read; remove it", number)
            relation = {"relation": tokens[-1].lstrip(":")} if ":" in "".join(tokens[1:2]) else {}
            kinds.add(section)
        elif extra:
            continue
        elif section == "vertices":
            nodes[tokens[0]] = _vertex(tokens[1:])
        elif section in _OF_LINKS:
            row += 1
            found = _links(section, tokens, row, first_side)
            links += [(u, v, data | relation) for u, v, data in found]
            arcs += [section.startswith("arcs") or (section == "matrix" and not first_side)] * len(
                found
            )
        else:
            raise FileError("this line stands outside any section", number)
    if "0" in nodes and not nodes.get(str(len(nodes) - 1), True):
        del nodes[str(len(nodes) - 1)]  # Some writers count from 0.
    by_label = {data.get("label"): node for node, data in nodes.items()} | {
        node: node for node in nodes
    }
    if unknown := [end for link in links for end in link[:2] if end not in by_label]:
        raise FileError(f"a link has the vertex {unknown[0]!r}, which is not declared")
    links, order = [(by_label[u], by_label[v], data) for u, v, data in links], list(nodes)
    contents = graph_contents(
        nodes,
        links,
        arcs,
        hints,
        notes,
        named_by="label",
        directed=kinds & set(_OF_LINKS) == {"arcs"},
    )
    for data in contents.nodes.values():
        data.pop("label", None)
    if 0 < first_side < len(order) and hints.bipartite is not False:
        contents.side = set(list(contents.nodes)[:first_side])
        notes.append("two sides")
    return contents


def _vertex(tokens: list[str]) -> dict[str, Any]:
    data: dict[str, Any] = {"label": tokens[0]} if tokens else {}
    rest = tokens[1:]
    for axis in "xyz":
        if rest and is_number(rest[0]):
            data[axis] = float(rest.pop(0).replace(",", "."))
    if len(rest) % 2:
        data["shape"] = rest.pop(0)
    return dict(zip(rest[::2], rest[1::2], strict=True)) | data


def _links(section: str, tokens: list[str], row: int, first_side: int) -> list[Link]:
    if section == "matrix":
        entries = enumerate(map(float, tokens), 1 + first_side)
        return [(str(row), str(column), {"weight": value}) for column, value in entries if value]
    if section.endswith("list"):
        return [(tokens[0], other.lstrip("-"), {}) for other in tokens[1:]]
    data: dict[str, Any] = {"relation": tokens.pop(0)[:-1]} if tokens[0].endswith(":") else {}
    u, v, *rest = tokens
    if rest and is_number(rest[0]):
        data["weight"] = float(rest.pop(0).replace(",", "."))
    return [(u, v, dict(zip(rest[::2], rest[1::2], strict=False)) | data)]

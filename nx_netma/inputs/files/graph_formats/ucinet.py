"""UCINET's DL: a matrix, a list of links or lists of partners, for one kind of node or two."""

import re
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from nx_netma.inputs.files.contents import (
    MAX_CELLS,
    Contents,
    FileError,
    Hints,
    Link,
    check_declared,
    too_large,
)
from nx_netma.inputs.files.tables.adjacency_tables import matrix_contents, two_sided_contents
from nx_netma.inputs.files.tables.sides import told_apart

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_LABELS = re.compile(r"(?i)\b(row |col(?:umn)? |matrix |level )?labels\s*:")
_EMBEDDED = re.compile(r"(?i)\b(?:row |col(?:umn)? )?labels\s*(?:=\s*)?embedded:?")
_FORMS = {"fm": "fullmatrix", "el1": "edgelist1", "el2": "edgelist2", "nl1": "nodelist1"}
_FORMS |= {"nl2": "nodelist2", "uh": "upperhalf", "lh": "lowerhalf"}


class _Header:
    def __init__(self, text: str, size: int) -> None:
        self.embedded = bool(_EMBEDDED.search(text))
        settings, *sections = _LABELS.split(_EMBEDDED.sub(" ", text))
        self.labels = {
            (kind or "").casefold()[:3]: _words(re.split(r"(?i)\bformat\s*=", own)[0])
            for kind, own in zip(sections[::2], sections[1::2], strict=True)
        }
        numbers = re.findall(r"(?i)\b(n[rcm]?)\s*[=\s]\s*(\d+)", settings)
        sizes = {name.casefold(): int(value) for name, value in numbers}
        self.two_sided, self.matrices = "n" not in sizes, sizes.get("nm", 1)
        self.shape = (sizes["nr"], sizes["nc"]) if self.two_sided else (sizes["n"],) * 2
        for count in (*self.shape, self.matrices):
            check_declared(count, size)
        form = re.search(r"(?i)\bformat\s*[=\s]\s*(\w+)", text)
        self.form = form[1].casefold() if form else "fullmatrix"
        self.form = _FORMS.get(self.form, self.form)
        if self.form not in _FORMS.values():
            raise FileError(f"DL's format {self.form!r} is not read; save it as edgelist1")
        self.diagonal = not re.search(r"(?i)diagonal\s*[=\s]\s*absent", text)

    def names(self, side: int) -> list[str]:
        given = self.labels.get(("row", "col")[side]) or self.labels.get("")
        if given and len(set(given)) != self.shape[side]:
            raise FileError(f"it has {len(set(given)):,} labels for {self.shape[side]:,} nodes")
        return given or [str(node) for node in range(1, self.shape[side] + 1)]


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def read_dl(text: str, hints: Hints, notes: list[str]) -> Contents:
    top, data = re.split(r"(?i)\bdata\s*:", text, maxsplit=1)
    header = _Header(top, len(text))
    read = _from_lists if "list" in header.form else _from_matrices
    parts = list(read(header, data, hints, notes))
    if len(parts) != header.matrices:
        raise FileError(f"it declares {header.matrices} matrices, but holds {len(parts)}")
    if len(parts) == 1:
        return parts[0]
    names = header.labels.get("mat") or header.labels.get("lev") or range(1, len(parts) + 1)
    directed, links = any(part.directed for part in parts), []
    for name, part in zip(names, parts, strict=True):
        own = [(u, v, data | {"relation": str(name)}) for u, v, data in part.links]
        links += own + [(v, u, dict(data)) for u, v, data in own if directed and not part.directed]
    nodes = {node: data for part in parts for node, data in part.nodes.items()}
    return Contents(nodes, links, directed, notes, parts[0].side, layers="relation")


def _from_matrices(
    header: _Header, data: str, hints: Hints, notes: list[str]
) -> Iterator[Contents]:
    if header.shape[0] * header.shape[1] * header.matrices > MAX_CELLS:
        raise too_large()
    words, (rows, cols) = iter(_words(data)), header.shape
    held = np.ones(header.shape, bool)
    held = {"upperhalf": np.triu(held), "lowerhalf": np.tril(held)}.get(header.form, held)
    held &= header.diagonal | ~np.eye(rows, cols, dtype=bool)
    for _ in range(header.matrices):
        first, values = header.names(0), np.zeros(header.shape)
        second = [next(words, "") for _ in range(cols)] if header.embedded else header.names(1)
        for row in range(rows):
            first[row] = next(words, "") if header.embedded else first[row]
            values[row, held[row]] = [float(next(words, "an end")) for _ in range(held[row].sum())]
        values = values if header.form == "fullmatrix" else values + values.T
        if not header.two_sided:
            values = values[:, [second.index(name) for name in first]]
        pairs = np.nonzero(values)[0], np.nonzero(values)[1]
        if header.two_sided:
            yield two_sided_contents(first, second, pairs, values[pairs], hints, notes)
        else:
            yield matrix_contents(first, pairs, values[pairs], hints, notes)
    if next(words, None) is not None:
        raise FileError("it holds more numbers than its header declares")


def _from_lists(header: _Header, data: str, hints: Hints, notes: list[str]) -> Iterator[Contents]:
    names = [header.names(side) for side in (0, 1)]

    def node(word: str, side: int) -> str:
        if header.embedded:
            return word
        if not word.isdecimal() or not 0 < int(word) <= len(names[side]):
            raise FileError(f"the node {word!r} is not a number from 1 to {len(names[side])}")
        return names[side][int(word) - 1]

    for block in re.split(r"(?m)^\s*[!|]\s*$", data)[: header.matrices]:
        rows, found = [own for own in map(_words, block.splitlines()) if own], []
        for owner, *rest in rows:
            weight = float(rest[1]) if header.form.startswith("edge") and rest[1:] else 1.0
            partners = rest[: 1 if header.form.startswith("edge") else None] * (weight != 0)
            found += [(node(owner, 0), node(other, 1), weight) for other in partners]
        known = [own if header.labels or not header.embedded else [] for own in names]
        first: Any = [u for u, _, _ in found] + [node(row[0], 0) for row in rows] + known[0]
        second: Any = [v for _, v, _ in found] + known[1]
        if header.two_sided:
            first, second = told_apart(first, second, (0, 1), notes)
        weighted = any(weight != 1 for *_, weight in found)
        links: list[Link] = [
            (u, v, {"weight": weight} if weighted else {})
            for u, v, (*_, weight) in zip(first, second, found, strict=False)
        ]
        nodes: dict[Hashable, dict[str, Any]] = {label: {} for label in (*first, *second)}
        directed = not header.two_sided if hints.directed is None else hints.directed
        yield Contents(nodes, links, directed, notes, set(first) if header.two_sided else None)

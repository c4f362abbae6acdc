"""The header of a file in UCINET's DL, which is all that stands before "data:".

It has settings in any order and letter case, and then lists of labels::

    dl nr=2, nc=3, format=fullmatrix
    row labels: Ana, Ben
    column labels: Up, Heat, "Toy Story"

`n` is the number of nodes of a network with one side. One with two sides gives its numbers of rows
and columns, `nr` and `nc`, instead. `nm` is the number of matrices. "labels embedded" says that the
labels stand among the data, and "diagonal absent" that a matrix leaves its diagonal out.
"""

import re
from dataclasses import dataclass

from nx_netma.inputs.files.contents import FileError, check_declared

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
"""Captures text in quotation marks, or else a bare word."""

_LABELS_HEADING = re.compile(r"(?i)\b(row |col(?:umn)? |matrix |level )?labels\s*:")
_LABELS_EMBEDDED = re.compile(r"(?i)\b(?:row |col(?:umn)? )?labels\s*(?:=\s*)?embedded:?")
_SIZE = re.compile(r"(?i)\b(n[rcm]?)\s*[=\s]\s*(\d+)")
_LAYOUT = re.compile(r"(?i)\bformat\s*[=\s]\s*(\w+)")
_DIAGONAL_ABSENT = re.compile(r"(?i)diagonal\s*[=\s]\s*absent")

_HEADINGS_BY_INITIAL = {"r": "row", "c": "column", "m": "matrix", "l": "level"}

_LAYOUTS = {
    "fm": "fullmatrix",
    "uh": "upperhalf",
    "lh": "lowerhalf",
    "el1": "edgelist1",
    "el2": "edgelist2",
    "nl1": "nodelist1",
    "nl2": "nodelist2",
}
"""The values of `format` that are read, by their abbreviations."""


@dataclass(frozen=True)
class DlHeader:
    """The settings and labels of a DL file. With one side, rows and columns are the same nodes."""

    n_rows: int
    n_columns: int
    n_matrices: int
    is_two_sided: bool
    layout: str
    """The full name of the setting `format`."""
    has_diagonal: bool
    has_embedded_labels: bool
    labels: dict[str, list[str]]
    """Each list of labels, by the word before "labels:": row, column, matrix, level or ""."""

    def row_labels(self) -> list[str]:
        return self._node_labels("row", self.n_rows)

    def column_labels(self) -> list[str]:
        return self._node_labels("column", self.n_columns)

    def matrix_labels(self) -> list[str]:
        return self.labels.get("matrix") or self.labels.get("level") or _numbers(self.n_matrices)

    def _node_labels(self, heading: str, n_nodes: int) -> list[str]:
        """Return the labels under this heading, or those of all nodes, or else numbers from 1."""
        labels = self.labels.get(heading) or self.labels.get("")
        if not labels:
            return _numbers(n_nodes)
        n_distinct = len(set(labels))
        if n_distinct != n_nodes:
            raise FileError(f"it has {n_distinct:,} labels for {n_nodes:,} nodes")
        return labels


def parse_header(text: str, *, file_size: int) -> DlHeader:
    # Splitting gives the settings, and then each list's heading and its labels in turn.
    settings, *label_lists = _LABELS_HEADING.split(_LABELS_EMBEDDED.sub(" ", text))
    labels = {
        _heading(word): _labels_in(listing)
        for word, listing in zip(label_lists[::2], label_lists[1::2], strict=True)
    }

    sizes = {name.casefold(): int(value) for name, value in _SIZE.findall(settings)}
    is_two_sided = "n" not in sizes
    n_rows = sizes["nr" if is_two_sided else "n"]
    n_columns = sizes["nc" if is_two_sided else "n"]
    n_matrices = sizes.get("nm", 1)
    for count in (n_rows, n_columns, n_matrices):
        check_declared(count, file_size=file_size)

    return DlHeader(
        n_rows=n_rows,
        n_columns=n_columns,
        n_matrices=n_matrices,
        is_two_sided=is_two_sided,
        layout=_layout_in(text),
        has_diagonal=_DIAGONAL_ABSENT.search(text) is None,
        has_embedded_labels=_LABELS_EMBEDDED.search(text) is not None,
        labels=labels,
    )


def split_words(text: str) -> list[str]:
    """Split text at spaces and commas, except within quotation marks."""
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def _heading(word: str | None) -> str:
    """Return the word before "labels:" in full and in lower case."""
    if word is None:
        return ""
    return _HEADINGS_BY_INITIAL[word[0].lower()]


def _labels_in(listing: str) -> list[str]:
    labels, *_ = re.split(r"(?i)\bformat\s*=", listing)  # This setting may follow the labels.
    return split_words(labels)


def _layout_in(text: str) -> str:
    setting = _LAYOUT.search(text)
    if setting is None:
        return "fullmatrix"
    name = setting.group(1).casefold()
    layout = _LAYOUTS.get(name, name)
    if layout not in _LAYOUTS.values():
        raise FileError(f"DL's format {layout!r} is not read; save it as edgelist1")
    return layout


def _numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]

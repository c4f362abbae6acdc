"""Where a table of pairs begins, and which two columns hold the nodes."""

import re
from collections import Counter
from collections.abc import Callable, Container
from dataclasses import dataclass
from itertools import chain

from .contents import FileError, Hints
from .rows import Rows, is_number

_END_NAMES = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("origin", "destination"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("ego", "alter"),
    ("start", "end"),
]
_HEADER_WORD = re.compile(
    "actor|author|character|city|col|column|employee|follower|friend|from|gene|id|item|member|"
    "name|node|person|player|protein|source|student|target|to|user|vertex"
)
_MAX_TITLES = 20


@dataclass(frozen=True)
class Layout:
    header: tuple[str, ...] | None
    ends: tuple[int, int]
    body: Rows


def find_layout(rows: Rows, hints: Hints, known: Container[str] | None, notes: list[str]) -> Layout:
    """`known` holds the network's nodes, if this table only refers to them."""
    counts = Counter(chain.from_iterable(rows.cells))

    def is_node(cell: str) -> bool:
        return bool(cell) and (counts[cell] > 1 if known is None else cell in known)

    named = _named_header(rows, hints) if hints.header is not False else None
    titles = named if named is not None else _count_titles(rows, is_node)
    for line, row in zip(rows.lines[:titles], rows.cells, strict=False):
        if named is not None and sum(is_node(c) and not is_number(c) for c in row) > 1:
            raise FileError(
                "this looks like a link above the header; move it, or pass --no-header", line
            )
    if titles:
        notes.append(f"skipped the title {' '.join(filter(None, rows.cells[0]))[:40]!r}")
    rows = rows.after(titles)
    first, others = rows.cells[0], rows.after(1)
    has_header = hints.header
    if has_header is None and named is not None:
        _refuse_header_of_nodes(rows, _ends(first, hints))
        has_header = True
    if has_header is None:
        has_header = _looks_like_header(
            rows, _ends(None, hints), is_node, counts, known is not None
        )
    if not has_header:
        return Layout(None, _ends(None, hints), rows)
    if _first_column_counts(others) and len(first) == others.usual_width() - 1:
        first = ("", *first)  # R leaves the column of row names out of the header.
    ends = _ends(first, hints)
    if named is None and not hints.columns and len(first) > 2 and _first_column_counts(others):
        if first[0]:
            raise FileError(
                f"the column {first[0]!r} seems to number the rows; name the two with the nodes, "
                "as in --columns 2,3",
                rows.lines[0],
            )
        ends = (1, 2)
    return Layout(first, ends, others)


def _key(name: str) -> str:
    """Make "Source", "source_id" and "SourceNode" alike."""
    return re.sub(r"(?<=.)(node)?(id|name|label)?$", "", re.sub(r"[\W_]", "", name.casefold()))


def _named_ends(row: tuple[str, ...], hints: Hints) -> tuple[int, int] | None:
    if hints.columns:
        names, wanted = [cell.casefold() for cell in row], [tuple(map(str.casefold, hints.columns))]
        if all(name.isdecimal() for name in hints.columns):
            return None
    else:
        names, wanted = list(map(_key, row)), list(_END_NAMES)
    for first, second in wanted:
        if first in names and second in names:
            return names.index(first), names.index(second)
    return None


def _named_header(rows: Rows, hints: Hints) -> int | None:
    """Return the first row that names both ends, by the user's names or by the usual ones."""
    for at, row in enumerate(rows.cells[:_MAX_TITLES]):
        if _named_ends(row, hints) or _named_ends(row, Hints()):
            return at
    return None


def _ends(header: tuple[str, ...] | None, hints: Hints) -> tuple[int, int]:
    if named := header and _named_ends(header, hints):
        return named
    if not hints.columns:
        return 0, 1
    if all(name.isdecimal() and int(name) > 0 for name in hints.columns):
        return int(hints.columns[0]) - 1, int(hints.columns[1]) - 1
    raise FileError(
        f"no header has the columns {' and '.join(map(repr, hints.columns))}; "
        "--columns takes two names from the header, or two numbers from 1"
    )


def _count_titles(rows: Rows, is_node: Callable[[str], bool]) -> int:
    """Count the leading rows that are not shaped like the rest and name no node."""
    width = rows.usual_width()
    for count, row in enumerate(rows.cells[: min(_MAX_TITLES, len(rows.cells) - 1)]):
        filled = sum(map(bool, row))
        shaped = filled > 1 and (len(row) == width or (rows.delimiter != " " and len(row) > width))
        if shaped or any(is_node(cell) and not is_number(cell) for cell in row[:2]):
            return count
        if all(map(is_number, filter(None, row))):
            return count
    return min(_MAX_TITLES, len(rows.cells) - 1)


def _refuse_header_of_nodes(rows: Rows, ends: tuple[int, int]) -> None:
    header = rows.cells[0]
    names = {header[end] for end in ends if end < len(header)}
    if any(row != header and not names.isdisjoint(row) for row in rows.cells):
        raise FileError(
            "this could be a header, but its names occur as nodes; pass --header or --no-header",
            rows.lines[0],
        )


def _first_column_counts(rows: Rows) -> bool:
    """Whether the first column numbers the rows, and its numbers are not the nodes."""
    numbers = [row[0] for row in rows.cells]
    if len(numbers) < 2 or numbers[0] not in ("0", "1") or rows.usual_width() < 3:
        return False
    counts = numbers == [str(int(numbers[0]) + n) for n in range(len(numbers))]
    return counts and not all(len(row) > 1 and row[1].isdecimal() for row in rows.cells)


def _looks_like_header(
    rows: Rows,
    ends: tuple[int, int],
    is_node: Callable[[str], bool],
    counts: Counter[str],
    sure: bool,
) -> bool:
    first, sample = rows.cells[0], rows.cells[1:1000]
    names = [first[end] for end in ends if end < len(first)]
    if any(map(is_node, names)) or all(map(is_number, names)) or not sample:
        return False
    for column, cell in enumerate(first):
        below = [row[column] for row in sample if column < len(row) and row[column]]
        if below and not is_number(cell) and (cell or column == 0) and all(map(is_number, below)):
            return True
    shapes = {re.sub(r"\d+", "0", cell) for row in sample for cell in row}
    if any(re.sub(r"\d+", "0", name) in shapes for name in names):
        return False  # Such as n17, among n1 and n2.
    words = [
        set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", n).lower())) for n in names
    ]
    numbered = len(names) == 2 and names[0][:-1] == names[1][:-1] != "" and names[1][-1:] in "2bB"
    if numbered or all(any(map(_HEADER_WORD.fullmatch, own)) for own in words):
        return True
    if sure or max(counts.values()) == 1:
        return False
    raise FileError(
        f"{' and '.join(map(repr, names))} occur nowhere else, so this row could be a header or a "
        "link; pass --header or --no-header",
        rows.lines[0],
    )

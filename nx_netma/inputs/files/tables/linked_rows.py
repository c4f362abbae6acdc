"""A column that says which rows are links, as in a training set with negative examples."""

from collections.abc import Collection
from itertools import compress

from nx_netma.display.text import counted
from nx_netma.inputs.files.contents import FileError, Hints, Link

from . import vocabulary
from .numbers import is_number
from .table import EndPlaces, Table

LinkState = bool | None
"""Whether a row's pair is linked, or None if that is unknown."""

_STATES: dict[str, LinkState] = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "t", "yes", "y", "wahr", "vrai"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n", "falsch", "faux"), False),
    **dict.fromkeys(("", "na", "nan", "none", "?"), None),
}


def link_states(
    table: Table, ends: EndPlaces, hints: Hints, taken: Collection[int]
) -> list[LinkState] | None:
    """Return the state of each row, or None if every row is a link.

    The column is the one that the hint `linked` names. Without the hint, it is the first with a
    name such as "label" that holds truth values and is not `taken` by another flag.
    """
    if hints.linked == "all":
        return None
    if hints.linked is not None:
        return _states_by_hint(table, table.require(hints.linked, "--linked"))
    for place in table.places:
        if place not in ends and place not in taken and vocabulary.says_linked(table.name(place)):
            states = _states_by_name(table, place)
            if states is not None:
                return states
    return None


def _states_by_hint(table: Table, place: int) -> list[LinkState]:
    """Read the column that the user named. Any number above 0 marks a link there."""
    cells = [str(cell).casefold() for cell in table.columns[place]]
    distinct = set(cells)
    numbers = {cell: float(cell.replace(",", ".")) > 0 for cell in distinct if is_number(cell)}
    meanings = _STATES | numbers
    if not distinct <= meanings.keys():
        title = table.title(place)
        raise FileError(f"--linked needs numbers, or true and false, in the column {title}")
    return list(map(meanings.__getitem__, cells))


def _states_by_name(table: Table, place: int) -> list[LinkState] | None:
    """Read a column that only its name suggests. Return None if it is an ordinary attribute."""
    cells = [str(cell).casefold() for cell in table.columns[place]]
    distinct = set(cells)
    states = {_STATES[cell] for cell in distinct} if distinct <= _STATES.keys() else set()
    if True in states:
        return list(map(_STATES.__getitem__, cells))
    would_leave_no_link = False in states
    may_be_signs = distinct == {"1", "-1"}  # In a signed network, -1 marks a link too.
    if would_leave_no_link or may_be_signs:
        raise FileError(
            f"the column {table.title(place)} may mark pairs that are not linked; pass --linked "
            f"{table.name(place)} if it does, or --linked all if every row is a link"
        )
    return None


def split_by_state(
    rows: list[Link], states: list[LinkState], notes: list[str]
) -> tuple[list[Link], list[Link]]:
    """Return the rows that are links, and those whose state is unknown. The rest are dropped."""
    links = list(compress(rows, states))
    missing = [row for row, state in zip(rows, states, strict=True) if state is None]
    n_unlinked = states.count(False)
    if n_unlinked:
        notes.append(f"dropped {counted(n_unlinked, 'row')} marked as not linked")
    if missing:
        notes.append(f"{counted(len(missing), 'row')} without a mark taken as unknown")
    return links, missing

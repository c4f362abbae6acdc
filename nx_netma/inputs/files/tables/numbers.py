"""Numbers as people and spreadsheets spell them."""

import re
from collections.abc import Collection

_PLAIN = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_DRESSED = re.compile(
    r"(\()?([-+−]?)[$€£¥]?\s?(-?[\d.,][\d.,'\u2019\s]*?(?:[eE][-+]?\d+)?)\s?([%$€£¥]?)(?(1)\))"
)
_GROUPED = {mark: re.compile(rf"-?[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+") for mark in ".,"}
_SPACING = re.compile(r"(?<=\d)['\u2019\s](?=\d{3}(?!\d))")


def is_number(cell: str) -> bool:
    return _PLAIN.fullmatch(cell) is not None


def numbers_of(cells: Collection[str], mark: str) -> dict[str, int | float] | None:
    """Return what the distinct cells of a column mean, if all are numbers.

    Only the whole column can tell whether 1,200 is above a thousand. Where it does not either,
    `mark` is taken as the decimal mark.
    """
    text = "\n".join(cells)
    if re.search(r"^[-+]?0\d|\d{19}", text, re.MULTILINE) and "." not in text and "," not in text:
        return None  # Codes, whose digits matter.
    if not re.search(r"[^\d\n.eE+-]", text) and (mark == "." or "." not in text):
        try:
            return dict(
                zip(cells, map(float if re.search("[.eE]", text) else int, cells), strict=True)
            )
        except ValueError:
            pass
    parts = {}
    for cell in cells:
        if len(cell) > 60 or (found := _DRESSED.fullmatch(cell)) is None:
            return None
        factor = (-1 if found[1] or found[2] in ("-", "−") else 1) / (100 if found[4] == "%" else 1)
        parts[cell] = _SPACING.sub("", found[3]), factor
    bodies = [body for body, _ in parts.values()]
    decimal = _decimal_mark(bodies, mark)
    grouping = ",."[decimal == ","]
    if any(
        grouping in body and not _GROUPED[grouping].fullmatch(body.split(decimal)[0])
        for body in bodies
    ):
        return None
    try:
        values = {
            c: float(b.replace(grouping, "").replace(decimal, ".")) * f
            for c, (b, f) in parts.items()
        }
    except ValueError:
        return None
    whole = not re.search(f"[{decimal}eE%]", text)
    return {cell: int(value) if whole else value for cell, value in values.items()}


def _decimal_mark(bodies: list[str], usual: str) -> str:
    for mark, other in (".,", ",."):
        marked = [body for body in bodies if mark in body]
        if any(body.count(mark) > 1 or body.rfind(other) > body.rfind(mark) for body in marked):
            return other
    for mark, other in (".,", ",."):
        if marked := [body for body in bodies if mark in body]:
            if not all(map(_GROUPED[mark].fullmatch, marked)):
                return mark
            # Beside 980, 1,200 is more.
            if mark == usual and any(re.fullmatch(r"-?\d{3}", body) for body in bodies):
                return other
    return usual

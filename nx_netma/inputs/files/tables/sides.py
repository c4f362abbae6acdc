"""Whether two columns hold two kinds of node, and labels for two sides that are numbered alike."""

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from . import vocabulary
from .columns import Column

_SAMPLE = 200_000
_FEWEST_ROWS = 12
_CONVINCING = 4


def are_two_sides(first: Column, second: Column) -> bool:
    """By their names, or because columns that are not alike share no label."""
    if vocabulary.are_two_kinds(first.name, second.name):
        return True
    names = [first.name, second.name]
    if (
        vocabulary.usual_ends(names)
        or vocabulary.likely_ends(names)
        or not are_apart(first, second)
    ):
        return False
    if first.numeric != second.numeric:
        return len(first.cells) > 6
    return all(names) and len(first.cells) >= 2 * _FEWEST_ROWS


def are_apart(first: Column, second: Column) -> bool:
    """Whether the labels of each recur, and yet never in the other."""
    recur = all(2 < len(own.labels) < 0.9 * len(own.cells) for own in (first, second))
    return recur and not first.overlap(second)


def seem_numbered_apart(first: Sequence[Hashable], second: Sequence[Hashable], rated: bool) -> bool:
    """Whether the same number may mean two nodes, as user 1 and item 1 do.

    Then loops and answered links come only by chance, and the two numberings end apart.
    """
    texts = [list(map(str, own[:: len(own) // _SAMPLE + 1])) for own in (first, second)]
    if len(first) < _FEWEST_ROWS or not all(
        own.isdecimal() and len(own) < 10 for own in {*texts[0], *texts[1]}
    ):
        return False
    rows, cols = np.array(texts).astype(np.int64)
    if min(np.mean(rows < cols), np.mean(rows > cols)) < 0.01 or max(rows.min(), cols.min()) > 50:
        return False
    counts = Counter(cols.tolist())
    chance, loops = sum(map(counts.__getitem__, rows.tolist())) / len(rows), np.sum(rows == cols)
    slack, ends = 2 * np.sqrt(chance), sorted([rows.max(), cols.max()])
    apart = ends[1] > 1.15 * ends[0]
    evidence = [
        (loops > 0 and abs(loops - chance) < slack + 0.3 * chance, 2 if chance < 8 else 3),
        (loops < 0.3 * chance - slack / 2 or (loops == 0 and chance > 2.5), -5),
        (loops > 3 * chance + slack, -5),
        (apart, 2 if len(rows) < 500 else 4),
        (rated, 2),
    ]
    return sum(score for holds, score in evidence if holds) >= _CONVINCING


def told_apart(
    first: Sequence[Hashable],
    second: Sequence[Hashable],
    titles: tuple[Hashable, Hashable],
    notes: list[str],
) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
    """If the sides share any label, return every label as (its side's title, label)."""
    if set(map(str, set(first))).isdisjoint(map(str, set(second))):
        notes.append("two sides")
        return first, second
    titles = titles if all(title != "" for title in titles) and titles[0] != titles[1] else (0, 1)
    notes.append(f"two sides with the same labels, told apart as {titles[0]}:… and {titles[1]}:…")
    sides = []
    for title, labels in zip(titles, (first, second), strict=True):
        nodes = {label: (title, label) for label in set(labels)}
        sides.append(list(map(nodes.__getitem__, labels)))
    return sides[0], sides[1]

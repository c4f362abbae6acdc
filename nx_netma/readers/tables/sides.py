"""Labels for two sides, which may have numbered their nodes alike."""

from collections.abc import Hashable, Sequence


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

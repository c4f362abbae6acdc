"""Whether two columns hold two kinds of node, and labels for two sides that are numbered alike."""

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from nx_netma.runtime.arrays import Indices

from . import vocabulary
from .columns import Column

# The rows that it takes for two columns without a shared label to be two sides. In a few rows, one
# kind of node may share none by chance. Numbers against words are a sign in themselves.
_MIN_ROWS_OF_UNLIKE_SIDES = 7
_MIN_ROWS_OF_LIKE_SIDES = 24

_NUMBERING_SAMPLE_ROWS = 200_000
"""Loops are rare, so counting them takes a large sample."""

_MIN_ROWS_TO_JUDGE_NUMBERING = 12
"""Fewer rows show neither loops nor where a numbering ends."""

# Two sides are numbered alike if both count from 0 or 1. So each has a low number, though the very
# lowest may have no link, and no number has the ten digits of a time or a code.
_MAX_LOWEST_NUMBER = 50
_MAX_DIGITS = 9

_MIN_SHARE_EACH_WAY = 0.01
"""A network with one side is often listed with the lower number first in every row. Two sides have
at least this share of rows in either order."""

# The evidence of two numberings is added up. A weak sign needs a second sign to convince.
_CONVINCING_SCORE = 4
_WEAK_SCORE = 2
_CONTRARY_LOOPS_SCORE = -5
"""It is enough that the highest numbers and ratings together do not convince."""

# Two numberings end apart if one's highest number is this many times the other's. In a short table
# that is a weak sign, since the highest nodes of one side may appear in one column only.
_MIN_RATIO_OF_HIGHEST = 1.15
_MIN_ROWS_TO_TRUST_HIGHEST = 500

# The count of loops is compared with its expectation under chance. These are multiples of that
# expectation: how far a count may be from it and still agree, and below and above what it
# disagrees. They are loose, since links are not independent of their nodes' numbers. Each is
# widened by one or two standard deviations of the count.
_LOOP_TOLERANCE = 0.3
_FAR_FEWER_LOOPS = 0.3
_FAR_MORE_LOOPS = 3
_LOOPS_EXPECTED_TO_SHOW = 2.5
"""If chance gives so many loops on average, it gives none in only exp(-2.5) = 8% of tables."""


def are_two_sides(first: Column, second: Column) -> bool:
    """Whether the two ends hold two kinds of node, by their names or as they share no label."""
    if vocabulary.are_two_kinds(first.name, second.name):
        return True
    if vocabulary.suggest_ends([first.name, second.name]):
        return False  # Two roles of one kind, such as employee and manager.
    if not have_separate_labels(first, second):
        return False
    if first.is_numeric != second.is_numeric:
        return first.n_rows >= _MIN_ROWS_OF_UNLIKE_SIDES
    are_named = bool(first.name and second.name)
    return are_named and first.n_rows >= _MIN_ROWS_OF_LIKE_SIDES


def have_separate_labels(first: Column, second: Column) -> bool:
    """Whether each column has several labels that recur, and yet never occur in the other."""
    recur = all(column.n_labels > 2 and column.has_recurring_labels for column in (first, second))
    return recur and not first.overlap(second)


def seem_numbered_apart(
    first: Sequence[Hashable], second: Sequence[Hashable], *, has_ratings: bool
) -> bool:
    """Whether the same number may mean two nodes, as user 1 and item 1 do.

    Then a row has the same number twice only by chance, the two numberings end apart, and the
    table often has a column of ratings.
    """
    if len(first) < _MIN_ROWS_TO_JUDGE_NUMBERING:
        return False
    numbers = _sample_as_numbers(first, second)
    if numbers is None:
        return False
    left, right = numbers
    if min(np.mean(left < right), np.mean(left > right)) < _MIN_SHARE_EACH_WAY:
        return False
    if max(left.min(), right.min()) > _MAX_LOWEST_NUMBER:
        return False
    score = _score_loops(left, right) + _score_highest_numbers(left, right)
    if has_ratings:
        score += _WEAK_SCORE
    return score >= _CONVINCING_SCORE


def _sample_as_numbers(first: Sequence[Hashable], second: Sequence[Hashable]) -> Indices | None:
    """Return evenly spaced rows as an array of shape (2, rows), if all labels are node numbers."""
    step = len(first) // _NUMBERING_SAMPLE_ROWS + 1
    left = list(map(str, first[::step]))
    right = list(map(str, second[::step]))
    if not all(label.isdecimal() and len(label) <= _MAX_DIGITS for label in {*left, *right}):
        return None
    return np.array([left, right]).astype(np.int64)


def _score_loops(left: Indices, right: Indices) -> int:
    """Score how well the rows with the same number twice agree with chance.

    A network with one side has either no loops or, if they mean something, many.
    """
    right_counts = Counter(right.tolist())
    # The mean number of loops if one column were shuffled, and its Poisson standard deviation.
    expected = sum(map(right_counts.__getitem__, left.tolist())) / len(left)
    deviation = np.sqrt(expected)
    n_loops = np.sum(left == right)

    as_by_chance = abs(n_loops - expected) < 2 * deviation + _LOOP_TOLERANCE * expected
    far_fewer = n_loops < _FAR_FEWER_LOOPS * expected - deviation
    avoided = n_loops == 0 and expected > _LOOPS_EXPECTED_TO_SHOW
    far_more = n_loops > _FAR_MORE_LOOPS * expected + 2 * deviation

    score = 0
    if n_loops > 0 and as_by_chance:
        score += _WEAK_SCORE
    if far_fewer or avoided or far_more:
        score += _CONTRARY_LOOPS_SCORE
    return score


def _score_highest_numbers(left: Indices, right: Indices) -> int:
    """Score how far apart the two columns' numbers end. With one side they end alike."""
    lower, higher = sorted([left.max(), right.max()])
    if higher <= _MIN_RATIO_OF_HIGHEST * lower:
        return 0
    return _CONVINCING_SCORE if len(left) >= _MIN_ROWS_TO_TRUST_HIGHEST else _WEAK_SCORE


def with_distinct_labels(
    first: Sequence[Hashable],
    second: Sequence[Hashable],
    titles: tuple[Hashable, Hashable],
    notes: list[str],
) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
    """Return the labels of two sides, changed if need be so that no node is on both.

    If the sides share any label as text, every label becomes (its side's title, label). Titles that
    are blank or equal give way to 0 and 1.
    """
    if set(map(str, set(first))).isdisjoint(map(str, set(second))):
        notes.append("two sides")
        return first, second
    first_title, second_title = titles
    if "" in titles or first_title == second_title:
        first_title = 0
        second_title = 1
    notes.append(
        f"two sides with the same labels, told apart as {first_title}:… and {second_title}:…"
    )
    return _with_title(first_title, first), _with_title(second_title, second)


def _with_title(title: Hashable, labels: Sequence[Hashable]) -> list[Hashable]:
    """Return (title, label) for each label. A node's rows share one tuple, to save memory."""
    nodes = {label: (title, label) for label in set(labels)}
    return list(map(nodes.__getitem__, labels))

"""Which two columns of a table hold the nodes. Every pair is scored as the two ends of a link.

A score is rough log-odds, from the header's words, the cells and the columns' order. The best
pair is taken where it clearly wins, doubted where another is near, and refused at a tie. The
scores are not estimates of anything: only their sizes beside one another matter.
"""

from collections.abc import Collection, Hashable
from itertools import combinations
from typing import NamedTuple

from nx_netma.inputs.files.contents import FileError, Hints

from . import vocabulary
from .columns import Column
from .table import MAX_COMPARED_COLUMNS, EndPlaces, Table

# How far the best pair must lead the next: to be taken at all, and to be taken without a doubt.
_TIE_MARGIN = 1.0
_CLEAR_MARGIN = 2.0

# The ends usually come first, so a pair pays for each column that it passes over. One such column
# gives a clear margin, so the first two columns win where nothing else speaks. The cost is capped
# below what names add, so that named ends win however far to the right they are.
_PASSING_COST = 3
_MAX_PASSING_COST = 9

# What the names of a pair add. Usual names, such as source and target, outweigh every sign in the
# cells except dates. Where a header has several such pairs, each trails the one before by more
# than a clear margin. Likely names, such as user and movie, outweigh shared labels.
_USUAL_NAMES_SCORE = 28.0
_USUAL_NAMES_STEP = 3
_LIKELY_NAMES_SCORE = 12.0

# What counts against one column.
_DATES_SCORE = -40
"""It outweighs even usual names, since "start" and "end" may head two columns of dates."""
_NAMED_OTHERWISE_SCORE = -14
"""The header shows another use. It outweighs likely names, as in "score1" and "score2"."""
_FRACTIONS_SCORE = -9
_UNFIT_SCORE = -8
"""A column with this score or less holds no nodes, so nothing is lost by passing over it."""
_ROW_NUMBERS_SCORE = -2.5
"""A clear margin and little more, since nodes too may be numbered in order."""

_MAX_CHANCE_OVERLAP = 0.02
"""A column that shares no more of its labels with any other is taken to share none."""

_FEW_LABELS = 12
"""So few distinct values may as well be ratings, layers or relations."""

_MAX_LABELS_BESIDE_NODES_0_AND_1 = 3
"""If no other column has more labels, the network is so small that 0 and 1 may be its nodes."""

_MIN_ROWS_TO_COMPARE_OVERLAPS = 5
"""In fewer rows, it is chance which of three columns of numbers share more labels."""

_MIN_COLUMNS_WITH_SECOND_NAMES = 4
"""An id and a name for each of the two ends."""

# What two columns without a shared label score.
_SAME_NODES_SCORE = -10.0
"""They are the id and the name of one node."""
_UNLIKE_TYPES_SCORE = -0.5
"""One holds numbers and the other words. It counts little, as two sides may differ so."""

# Words and long ids are not shared by chance, so a small overlap earns the full score, which makes
# up for passing over any columns. Two labels, such as yes and no, earn only a part of it.
_SHARED_LABELS_SCORE = 9
_CONVINCING_OVERLAP = 0.1
_TWO_LABELS_FACTOR = 0.6

# Small numbers are shared by chance. Their overlap earns this score only in a table with enough
# rows to show more than a few labels, and otherwise it earns at most 1.
_SHARED_NUMBERS_SCORE = 5
_MIN_ROWS_FOR_SHARED_NUMBERS = 20

# Links seldom join a node to itself, while a column of ratings or layers often equals another.
_LOOPS_SCORE = -2.0
_MAX_SHARE_OF_LOOPS = 0.15


class _ScoredEnds(NamedTuple):
    score: float
    first: Column
    second: Column

    @property
    def hint(self) -> str:
        """The flag that chooses this pair."""
        return f"--columns {self.first.place + 1},{self.second.place + 1}"


def find_ends(
    table: Table, hints: Hints, taken: Collection[int] = (), doubts: list[str] | None = None
) -> EndPlaces:
    """Return the two columns with the nodes: those that the hints name, or else the best pair.

    `taken` holds the columns that have another use. If another pair is nearly as good, a sentence
    that says so is added to `doubts`.
    """
    if hints.columns:
        return _ends_by_hint(table, hints.columns)
    line = int(table.lines[0]) if len(table.lines) else 1
    columns = _possible_ends(table, taken)
    if len(columns) < 2:
        raise FileError("a link needs two nodes, but there is one column; see --delimiter", line)
    best, *others = _rank_pairs(table, columns)
    if others:
        runner_up = others[0]
        _refuse_unclear(best, runner_up, columns, line)
        if doubts is not None and best.score - runner_up.score < _CLEAR_MARGIN:
            doubts.append(
                f"the nodes were taken from the columns {table.title(best.first.place)} and "
                f"{table.title(best.second.place)}; pass {best.hint} if that is right, or another "
                f"choice, such as {runner_up.hint}"
            )
    elif best.second.name.casefold() == "weight":
        raise FileError("the second column holds weights; name the nodes' with --columns")
    return EndPlaces(best.first.place, best.second.place)


def _ends_by_hint(table: Table, wanted: tuple[Hashable, ...]) -> EndPlaces:
    first, second = map(table.find, wanted)
    if first is None or second is None or first == second:
        raise FileError(
            f"no header has the columns {' and '.join(map(repr, wanted))}; "
            "--columns takes two names from the header, or two numbers from 1"
        )
    return EndPlaces(first, second)


def _possible_ends(table: Table, taken: Collection[int]) -> list[Column]:
    """Return the leading columns that are free, and any with the usual names, from left to right.

    An empty column without a name is left out, unless it is one of the first two.
    """
    free = [place for place in table.places if place not in taken]
    named = [place for ends in vocabulary.usual_ends(table.header) for place in ends]
    places = sorted({*free[:MAX_COMPARED_COLUMNS], *named})
    columns = [Column(table, place) for place in places]
    return [column for column in columns if column.labels or column.name or column.place < 2]


def _refuse_unclear(
    best: _ScoredEnds, runner_up: _ScoredEnds, columns: list[Column], line: int
) -> None:
    """Refuse a tie, two columns that are both unfit, or ends that may follow a column of layers."""
    is_tie = best.score - runner_up.score < _TIE_MARGIN
    both_unfit = best.score < 2 * _UNFIT_SCORE
    passes_over_layers = best.first.place == 1 and _may_be_layers(columns[0])
    if not (is_tie or both_unfit or passes_over_layers):
        return
    # The user needs no example of choosing the first column.
    example = runner_up if is_tie and best.first.place == 0 else best
    advice = f"name them, as in {example.hint}"
    if example.first.place == 1:
        advice += ", or pass --layers 1 if the first holds layers"
    raise FileError(f"it is not clear which two columns hold the nodes; {advice}", line)


def _may_be_layers(column: Column) -> bool:
    """Whether a first column without a name repeats a few small numbers.

    They may be layers or steps in time, which must not be merged without a word.
    """
    if column.place != 0 or column.name:
        return False
    return column.has_small_numbers and 1 < column.n_labels < column.n_rows / 2


def _rank_pairs(table: Table, columns: list[Column]) -> list[_ScoredEnds]:
    """Return every pair of columns with its score, the best first and the leftmost of equals."""
    header = table.header
    name_scores = _score_names(header)
    scores = {column: _score_column(column, columns, has_header=any(header)) for column in columns}
    costly_to_pass = [
        column
        for column in columns
        if scores[column] > _UNFIT_SCORE and not _has_another_role(column, columns)
    ]
    pairs = []
    for left, right in combinations(columns, 2):
        n_passed = sum(other.place < right.place and other is not left for other in costly_to_pass)
        passing_cost = min(_PASSING_COST * n_passed, _MAX_PASSING_COST)
        score = scores[left] + scores[right] + _score_shared_labels(left, right) - passing_cost
        leftward = EndPlaces(right.place, left.place)
        if leftward in name_scores:  # As under the header "target,source".
            pairs.append(_ScoredEnds(score + name_scores[leftward], right, left))
        else:
            name_score = name_scores.get(EndPlaces(left.place, right.place), 0)
            pairs.append(_ScoredEnds(score + name_score, left, right))
    return sorted(pairs, key=lambda pair: -pair.score)


def _score_names(header: list[str]) -> dict[EndPlaces, float]:
    """Return the scores of the pairs of columns whose names suggest the ends."""
    likely = vocabulary.likely_ends(header[:MAX_COMPARED_COLUMNS])
    scores = dict.fromkeys(likely, _LIKELY_NAMES_SCORE)
    for rank, ends in enumerate(vocabulary.usual_ends(header)):
        scores[ends] = _USUAL_NAMES_SCORE - _USUAL_NAMES_STEP * rank
    return scores


def _has_another_role(column: Column, columns: list[Column]) -> bool:
    """Whether a column has a reason to stand before or between the ends."""
    return _numbers_the_rows(column, columns) or _is_middle_of_triples(column, columns)


def _numbers_the_rows(column: Column, columns: list[Column]) -> bool:
    """Whether this is a first column that counts up, with two more to hold the nodes.

    The leaves of a tree may count up too, but they share labels with the next column.
    """
    if column is not columns[0] or len(columns) <= 2 or not column.counts_up:
        return False
    _, second, third, *_ = columns
    if not second.is_numeric:
        return True
    has_enough_rows = column.n_rows >= _MIN_ROWS_TO_COMPARE_OVERLAPS
    return has_enough_rows and second.overlap(third) > column.overlap(second)


def _is_middle_of_triples(column: Column, columns: list[Column]) -> bool:
    """Whether a few words stand between two like columns, as "knows" does in "Ana knows Ben"."""
    index = columns.index(column)
    if index in (0, len(columns) - 1):
        return False
    before = columns[index - 1]
    after = columns[index + 1]
    if column.is_numeric or column.overlap(before):
        return False
    if before.is_numeric != after.is_numeric or before.holds_times:
        return False
    if after.is_measure:  # As in user, item and rating, where only an empty column is no end.
        return not column.labels
    return column.n_labels <= _FEW_LABELS and column.n_labels < after.n_labels


def _score_column(column: Column, columns: list[Column], *, has_header: bool) -> float:
    """Return 0 for a column that may well hold nodes, and less for each sign that it does not."""
    others = [other for other in columns if other is not column]
    shares_labels = any(column.overlap(other) > _MAX_CHANCE_OVERLAP for other in others)
    is_past_first_two = column.place > 1

    score = 0.0
    if column.holds_dates:
        score += _DATES_SCORE
    if vocabulary.is_measure(column.name):
        score += _NAMED_OTHERWISE_SCORE
    if has_header and column.place == 0 and not column.name:  # The index of pandas or R.
        score += _NAMED_OTHERWISE_SCORE
    if column.has_fractions and (is_past_first_two or not shares_labels):
        score += _FRACTIONS_SCORE
    if column.holds_times and not shares_labels:
        score += _UNFIT_SCORE
    if _is_flag(column, others) and (has_header or is_past_first_two):
        score += _UNFIT_SCORE
    if _numbers_the_rows(column, columns):
        score += _ROW_NUMBERS_SCORE
    if _is_constant_remark(column, columns) and not shares_labels:
        score += _UNFIT_SCORE
    if _is_second_name(column, columns):
        score += _UNFIT_SCORE
    return score


def _is_flag(column: Column, others: list[Column]) -> bool:
    """Whether a column holds only 0 and 1, in a table that has many more labels."""
    most_labels = max(other.n_labels for other in others)
    return column.is_binary and most_labels > _MAX_LABELS_BESIDE_NODES_0_AND_1


def _is_constant_remark(column: Column, columns: list[Column]) -> bool:
    """Whether a column repeats one word, such as "Undirected", after one that may hold nodes.

    Before any nodes, or in a table of two columns, the word may be the center of a star.
    """
    if not column.is_constant or column.is_numeric or len(columns) <= 2:
        return False
    earlier = columns[: columns.index(column)]
    return any(not (other.holds_times or other.counts_up) for other in earlier)


def _is_second_name(column: Column, columns: list[Column]) -> bool:
    """Whether a column only renames the one before it, as in id, name, id and name."""
    index = columns.index(column)
    if len(columns) < _MIN_COLUMNS_WITH_SECOND_NAMES or index == 0:
        return False
    return column.renames(columns[index - 1])


def _score_shared_labels(first: Column, second: Column) -> float:
    """Score what two columns have in common. The ends of a network with one side share labels."""
    overlap = first.overlap(second)
    if not overlap:
        score = _SAME_NODES_SCORE if first.renames(second) else 0.0
        if first.is_numeric != second.is_numeric:
            score += _UNLIKE_TYPES_SCORE
        return score

    fewest_labels = min(first.n_labels, second.n_labels)
    if not (first.has_small_numbers and second.has_small_numbers):
        score = _SHARED_LABELS_SCORE * min(overlap / _CONVINCING_OVERLAP, 1)
        return score if fewest_labels > 2 else score * _TWO_LABELS_FACTOR
    if first.n_rows >= _MIN_ROWS_FOR_SHARED_NUMBERS and fewest_labels > _FEW_LABELS:
        return _SHARED_NUMBERS_SCORE * overlap
    allowed_loops = max(_MAX_SHARE_OF_LOOPS * first.n_rows, 1)
    if first.count_loops(second) > allowed_loops:
        return overlap + _LOOPS_SCORE
    return overlap

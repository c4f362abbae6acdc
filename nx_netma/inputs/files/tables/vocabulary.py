"""What the names in a header say about their columns.

Names are compared word by word in lower case, so "userId", "user_id" and "User ID" are alike. Most
words are English, and a few are German, French or Spanish.
"""

import re
from collections.abc import Sequence
from itertools import combinations

from .table import EndPlaces


def _set_of(text: str) -> set[str]:
    return set(text.split())


_USUAL_PAIRS = (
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
)
"""Names that all but prove two columns to be the ends. The surest come first: "start" and "end"
may also be times."""

_ROLE_PAIRS = (
    ("u", "v"),
    ("i", "j"),
    ("head", "tail"),
    ("subject", "object"),
    ("parent", "child"),
    ("citing", "cited"),
    ("caller", "callee"),
    ("follower", "followee"),
    ("follower", "followed"),
    ("employee", "manager"),
    ("bait", "prey"),
    ("tf", "target"),
    ("regulator", "target"),
    ("lender", "borrower"),
    ("buyer", "seller"),
    ("exporter", "importer"),
    ("predator", "prey"),
    ("winner", "loser"),
    ("rater", "ratee"),
    ("origin", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("home", "away"),
    ("user", "friend"),
    ("person", "friend"),
    ("quelle", "ziel"),
    ("von", "nach"),
    ("source", "cible"),
    ("origen", "destino"),
)
"""Two roles that nodes of one kind play in a link."""

_TWIN_MARKS = ("12", "01", "ab", "xy")
"""The two characters in which twins differ, such as user1 and user2, or geneA and geneB."""

_WORDS_OF_KIND = {
    "people": _set_of(
        "user uid customer client member person people buyer shopper reader viewer "
        "listener visitor subscriber reviewer student patient author actor actress director "
        "employee manager player researcher developer contributor voter donor inventor "
        "kunde nutzer benutzer usuario cliente utilisateur"
    ),
    "goods": _set_of(
        "item iid product sku asin isbn stockcode movie film book song track album video "
        "game app anime recipe article paper publication patent post repo repository project "
        "artikel produkt producto produit"
    ),
    "artists": _set_of("artist band"),
    "venues": _set_of("business restaurant hotel venue store shop merchant"),
    "groups": _set_of("event group club course committee board subreddit community"),
    "topics": _set_of("tag hashtag keyword topic genre skill ingredient"),
    "drugs": _set_of("drug compound chemical ligand"),
    "genes": _set_of("gene protein"),
    "diseases": _set_of("disease disorder diagnosis phenotype doid"),
    "plants": _set_of("plant flower"),
    "animals": _set_of("pollinator insect"),
}
"""Columns that are named for two different kinds of node are the two sides of a network."""

_KIND_OF_WORD = {word: kind for kind, names in _WORDS_OF_KIND.items() for word in names}

_FILLERS = _set_of(
    "id ids name label node no nr number code key title idx index description symbol"
)
"""Words that say how a node is named and not what it is, as in "Member_number"."""

_WEIGHTS = _set_of(
    "weight weights rating score count amount value strength frequency freq quantity qty "
    "plays duration distance cost price capacity confidence stars gewicht poids peso"
)
_TIMES = _set_of("time timestamp date datetime year month day when created ts datum zeit fecha")
_MEASURES = (
    _WEIGHTS | _TIMES | _set_of("age lat lon latitude longitude layer relation sign unnamed")
)

_LINKED = re.compile(
    r"(is|has|are)?(label|link|linked|edge|exists?|connected|interacts?|present|truth|groundtruth)"
    r"|(link|edge)(label|exists?|present)|y|class"
)
_HEADER_WORDS = _set_of(
    "character city col column follower friend from id name node source target to vertex"
) | set(_KIND_OF_WORD)


def words(name: str) -> list[str]:
    """Return a name's words and numbers in lower case: "userId_2" gives user, id and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def _stem(name: str) -> str:
    """Return "source" for "Source", "source_id" and "SourceNode" alike."""
    return re.sub(r"(?<=.)(node)?(id|name|label)?$", "", "".join(words(name)))


def usual_ends(names: Sequence[str]) -> list[EndPlaces]:
    """Return the pairs of columns with names such as source and target, the surest first."""
    return _find_pairs(names, _USUAL_PAIRS)


def likely_ends(names: Sequence[str]) -> list[EndPlaces]:
    """Return the pairs of columns whose names suggest the two ends, the leftmost first.

    They name two roles (lender, borrower) or two kinds (user, movie), differ in one word as two
    ends do (from_station, to_station), or are twins (user1, user2).
    """
    pairs = _find_pairs(names, _ROLE_PAIRS)
    name_words = [words(name) for name in names]
    for left, right in combinations(range(len(names)), 2):
        if are_two_kinds(names[left], names[right]):
            pairs.append(EndPlaces(left, right))
        elif len(name_words[left]) == len(name_words[right]):
            contrast = _only_difference(name_words[left], name_words[right])
            is_known_contrast = contrast in _USUAL_PAIRS or contrast in _ROLE_PAIRS
            if tuple(reversed(contrast)) in _USUAL_PAIRS:
                pairs.append(EndPlaces(right, left))
            elif is_known_contrast or _are_twins(names[left], names[right], names):
                pairs.append(EndPlaces(left, right))
    return sorted(pairs, key=lambda ends: (min(ends), max(ends)))


def _only_difference(first: list[str], second: list[str]) -> tuple[str, ...]:
    """Return the two words that differ, if equally long names differ in just one, or else ()."""
    word_pairs = zip(first, second, strict=True)
    differences = [(word, other) for word, other in word_pairs if word != other]
    return differences[0] if len(differences) == 1 else ()


def suggest_ends(names: Sequence[str]) -> bool:
    """Whether any two of these names are usual or likely for the ends."""
    return bool(usual_ends(names) or likely_ends(names))


def _find_pairs(names: Sequence[str], pairs: Sequence[tuple[str, str]]) -> list[EndPlaces]:
    stems = [_stem(name) for name in names]
    return [
        EndPlaces(stems.index(first), stems.index(second))
        for first, second in pairs
        if first in stems and second in stems
    ]


def _are_twins(first: str, second: str, names: Sequence[str]) -> bool:
    """Whether two names are such as user1 and user2, in a header that has no user3."""
    if len(first) != len(second):
        return False
    differing = [index for index in range(len(first)) if first[index] != second[index]]
    if len(differing) != 1:
        return False
    [index] = differing
    marks = (first[index] + second[index]).lower()
    if marks not in _TWIN_MARKS:
        return False
    next_mark = chr(ord(marks[-1]) + 1)
    third = first[:index] + next_mark + first[index + 1 :]
    return third.lower() not in map(str.lower, names)


def _kind_of(name: str) -> str | None:
    """Return the kind of node that a whole name or its last telling word names, if any."""
    telling_words = [word for word in words(name) if word not in _FILLERS]
    last_word = telling_words[-1] if telling_words else ""
    for noun in (_stem(name), last_word):
        kind = _KIND_OF_WORD.get(noun) or _KIND_OF_WORD.get(noun.removesuffix("s"))
        if kind:
            return kind
    return None


def are_two_kinds(first: str, second: str) -> bool:
    """Whether two names are of different kinds of node, such as customer and product."""
    kinds = {_kind_of(first), _kind_of(second)}
    if "drugs" in kinds and "target" in (_stem(first), _stem(second)):
        return True  # A drug's target is a protein.
    return None not in kinds and len(kinds) == 2


def ends_in(name: str, last_words: set[str]) -> bool:
    """Whether a name's last word is one of these."""
    name_words = words(name)
    return bool(name_words) and name_words[-1] in last_words


def is_weight(name: str) -> bool:
    return ends_in(name, _WEIGHTS)


def is_time(name: str) -> bool:
    return not _TIMES.isdisjoint(words(name))


def is_measure(name: str) -> bool:
    """Whether a column of this name describes a link, and so holds no node.

    The last word decides, past any number or single letter, as in "score_2" or "Unnamed: 0".
    """
    long_words = [word for word in words(name) if not word.isdecimal() and len(word) > 1]
    if not long_words:
        return False
    return long_words[-1] in _MEASURES or _stem(name) == "layer"


def is_relation(name: str) -> bool:
    return _stem(name) in ("relation", "predicate", "rel", "relationtype", "layer")


def is_identifier(name: str) -> bool:
    """Whether this is what a table of nodes usually calls its key."""
    return name.casefold() in ("id", "node", "name", "label")


def says_linked(name: str) -> bool:
    """Whether a column of this name, such as "label" or "is_edge", may say which rows are links."""
    return _LINKED.fullmatch("".join(words(name))) is not None


def is_header_word(name: str) -> bool:
    """Whether a cell has a word that is more usual in a header than in a node's label."""
    return not _HEADER_WORDS.isdisjoint(words(name))

"""What the names in a header say about their columns."""

import re
from collections.abc import Sequence
from itertools import combinations


def _set_of(text: str) -> set[str]:
    return set(text.split())


_ENDS = [
    pair.split("/")
    for pair in [
        "source/target",
        "from/to",
        "src/dst",
        "src/dest",
        "source/destination",
        "origin/destination",
        "sender/receiver",
        "sender/recipient",
        "ego/alter",
        "start/end",
    ]
]
_ROLES = [
    pair.split("/")
    for pair in [
        "u/v",
        "i/j",
        "head/tail",
        "subject/object",
        "parent/child",
        "citing/cited",
        "caller/callee",
        "follower/followee",
        "follower/followed",
        "employee/manager",
        "bait/prey",
        "tf/target",
        "regulator/target",
        "lender/borrower",
        "buyer/seller",
        "exporter/importer",
        "predator/prey",
        "winner/loser",
        "rater/ratee",
        "origin/dest",
        "src/tgt",
        "src/trg",
        "home/away",
        "user/friend",
        "person/friend",
        "quelle/ziel",
        "von/nach",
        "source/cible",
        "origen/destino",
    ]
]
_KINDS = {
    word: kind
    for kind, words in {
        "people": "user uid customer client member person people buyer shopper reader viewer "
        "listener visitor subscriber reviewer student patient author actor actress director "
        "employee manager player researcher developer contributor voter donor inventor "
        "kunde nutzer benutzer usuario cliente utilisateur",
        "goods": "item iid product sku asin isbn stockcode movie film book song track album video "
        "game app anime recipe article paper publication patent post repo repository project "
        "artikel produkt producto produit",
        "artists": "artist band",
        "venues": "business restaurant hotel venue store shop merchant",
        "groups": "event group club course committee board subreddit community",
        "topics": "tag hashtag keyword topic genre skill ingredient",
        "drugs": "drug compound chemical ligand",
        "genes": "gene protein",
        "diseases": "disease disorder diagnosis phenotype doid",
        "plants": "plant flower",
        "animals": "pollinator insect",
    }.items()
    for word in words.split()
}
_FILLERS = _set_of(
    "id ids name label node no nr number code key title idx index description symbol"
)
_WEIGHTS = _set_of(
    "weight weights rating score count amount value strength frequency freq quantity qty "
    "plays duration distance cost price capacity confidence stars gewicht poids peso"
)
_TIMES = _set_of("time timestamp date datetime year month day when created ts datum zeit fecha")
_OTHER_MEASURES = _set_of("age lat lon latitude longitude layer relation sign unnamed")
_LINKED = re.compile(
    r"(is|has|are)?(label|link|linked|edge|exists?|connected|interacts?|present|truth|groundtruth)"
    r"|(link|edge)(label|exists?|present)|y|class"
)
_HEADER_WORDS = _set_of(
    "character city col column follower friend from id name node source target to vertex"
) | set(_KINDS)


def words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def _key(name: str) -> str:
    """Make "Source", "source_id" and "SourceNode" alike."""
    return re.sub(r"(?<=.)(node)?(id|name|label)?$", "", "".join(words(name)))


def usual_ends(names: Sequence[str]) -> list[tuple[int, int]]:
    """Return the pairs of columns with names such as source and target."""
    return _matching(list(map(_key, names)), _ENDS)


def likely_ends(names: Sequence[str]) -> list[tuple[int, int]]:
    """Return the pairs of columns that are twins, two roles or two kinds, the leftmost first."""
    found, parts = _matching(list(map(_key, names)), _ROLES), list(map(words, names))
    for i, j in combinations(range(len(names)), 2):
        if are_two_kinds(names[i], names[j]):
            found.append((i, j))
        elif len(parts[i]) == len(parts[j]):
            differing = [[a, b] for a, b in zip(parts[i], parts[j], strict=True) if a != b]
            if len(differing) == 1 and differing[0][::-1] in _ENDS:
                found.append((j, i))
            elif (len(differing) == 1 and differing[0] in _ENDS + _ROLES) or _are_twins(
                names[i], names[j], names
            ):
                found.append((i, j))
    return sorted(found, key=sorted)


def _are_twins(first: str, second: str, names: Sequence[str]) -> bool:
    """Such as user1 and user2, but not where there is a user3."""
    if len(first) != len(second):
        return False
    places = [at for at, (a, b) in enumerate(zip(first, second, strict=True)) if a != b]
    if len(places) != 1 or (pair := (first[places[0]] + second[places[0]]).lower()) not in (
        "12",
        "01",
        "ab",
        "xy",
    ):
        return False
    third = first[: places[0]] + chr(ord(pair[1]) + 1) + first[places[0] + 1 :]
    return third.lower() not in map(str.lower, names)


def _matching(keys: list[str], pairs: list[list[str]]) -> list[tuple[int, int]]:
    return [(keys.index(a), keys.index(b)) for a, b in pairs if a in keys and b in keys]


def _kind(name: str) -> str | None:
    meant = [word for word in words(name) if word not in _FILLERS] or [""]
    forms = _key(name), _key(name).removesuffix("s"), meant[-1], meant[-1].removesuffix("s")
    return next((_KINDS[form] for form in forms if form in _KINDS), None)


def are_two_kinds(first: str, second: str) -> bool:
    kinds = {_kind(first), _kind(second)}
    if "drugs" in kinds and "target" in (_key(first), _key(second)):
        return True
    return None not in kinds and len(kinds) == 2


def is_weight(name: str) -> bool:
    return bool(_WEIGHTS.intersection(words(name)[-1:]))


def is_time(name: str) -> bool:
    return bool(_TIMES.intersection(words(name)))


def is_measure(name: str) -> bool:
    """Whether a column of this name describes a link, and so holds no node."""
    meant = [word for word in words(name) if not word.isdecimal() and len(word) > 1]
    return bool(meant) and (
        meant[-1] in _WEIGHTS | _TIMES | _OTHER_MEASURES or _key(name) == "layer"
    )


def is_relation(name: str) -> bool:
    return _key(name) in ("relation", "predicate", "rel", "relationtype", "layer")


def is_identifier(name: str) -> bool:
    return name.casefold() in ("id", "node", "name", "label")


def says_linked(name: str) -> bool:
    return _LINKED.fullmatch("".join(words(name))) is not None


def is_header_word(name: str) -> bool:
    return not _HEADER_WORDS.isdisjoint(words(name))

"""Whether a printed result is the one that the manual shows."""

import re

NUMBER = re.compile(r"[-+]?\d+\.\d+(?:e[-+]\d+)?|\d+%")


def about_the_same(want, got):
    """Words must match. Decimals may differ a little, as float32 sums do between processors.

    Lines and tuples may change places if their numbers are near ties.
    """
    wanted, found = _items(want), _items(got)
    if len(wanted) != len(found) or not all(map(_close, wanted, found)):
        return False
    for item in wanted:
        twins = [other for other in found if _words(other) == _words(item) and _close(item, other)]
        if not twins:
            return False
        found.remove(twins[0])
    # Without numbers, nothing shows that two lines are tied.
    places = zip(wanted, _items(got), strict=True)
    return all(_words(a) == _words(b) for a, b in places if not NUMBER.search(a))


def _items(text):
    # A paragraph may be wrapped at other places.
    text = re.sub(r"(?m)^(?=\S)((?!.*  ).{60,})\n(?=\S)", r"\1 ", text)
    return [own.strip(" [],") for own in re.split(r"\n|(?<=\)), (?=\()", text) if own.strip()]


def _words(item):
    return NUMBER.sub("#", item).split()


def _close(first, second):
    wanted, found = NUMBER.findall(first), NUMBER.findall(second)
    return len(wanted) == len(found) and all(map(_near, wanted, found))


def _near(want, got):
    if want.endswith("%") or got.endswith("%"):
        return want[-1] == got[-1] and abs(float(want[:-1]) - float(got[:-1])) <= 3
    size, last_digit = abs(float(want)), 10.0 ** -len(want.partition(".")[2])
    return abs(float(want) - float(got)) <= max(
        min(0.04, size * 0.75), 0.07 * size, 3.01 * last_digit
    )

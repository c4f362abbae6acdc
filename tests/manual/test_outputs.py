import pytest

from .outputs import about_the_same


@pytest.mark.parametrize(
    ("printed", "same"),
    [
        ("[('a', 0.52), ('b', 0.49), ('c', 0.2)]", True),
        ("[('b', 0.51), ('a', 0.5), ('c', 0.2)]", True),
        ("[('a', 0.51), ('c', 0.2), ('b', 0.5)]", False),
        ("[('a', 0.51), ('b', 0.5), ('d', 0.2)]", False),
        ("[('a', 0.61), ('b', 0.5), ('c', 0.2)]", False),
        ("[('a', 0.51), ('b', 0.5)]", False),
    ],
)
def test_only_rounding_and_near_ties_are_forgiven(printed, same):
    assert about_the_same("[('a', 0.51), ('b', 0.50), ('c', 0.20)]", printed) == same


@pytest.mark.parametrize(
    ("shown", "printed"),
    [
        ("-0.2  share 8 neighbors", "+0.1  share 8 neighbors"),
        ("+1.3  share 8 neighbors", "+1.1  share 8 neighbors"),
        ("+1.3  share 8 neighbors", "+1.3  share 9 neighbors"),
        ("AUROC 0.93", "AUROC 0.87"),
        ("AUROC 0.930", "AUROC 0.915"),
        ("96% of the time", "94% of the time"),
        ("0.014", "0.02001"),
        ("1.2e-05", "2.4e-05"),
        ("84.6 links", "80.0 links"),
        ("0.81", "0.0"),
        ("0.81", "0.9"),
    ],
)
def test_a_number_that_says_something_else_is_refused(shown, printed):
    assert not about_the_same(shown, printed)


@pytest.mark.parametrize(
    ("shown", "printed"),
    [
        ("0.4981", "0.4820"),
        ("0.015", "0.0131872214"),
        ("coin  0.12  0.10  -0.08  0.31", "coin  0.114  0.100  -0.082  0.309"),
        ("96% of the time", "97% of the time"),
    ],
)
def test_what_another_processor_prints_is_accepted(shown, printed):
    assert about_the_same(shown, printed)

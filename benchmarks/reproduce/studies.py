"""The settings of the paper's experiments."""

from dataclasses import dataclass

ESTIMATORS = ("paper", "ridge")
SIZES = (100, 200, 300, 400, 500)
STAIRS = (2, 4, 6, 8, 10)


@dataclass(frozen=True)
class Simulation:
    n: int
    degree: float | None
    truth: tuple[int, ...]
    """The true dimension of each layer."""
    counts: tuple[int, ...]
    """The values of M."""
    folds: int
    variant: str = "plain"


@dataclass(frozen=True)
class RealNetwork:
    file: str
    holdout: float
    folds: int
    counts: tuple[int, ...] = (2, 4, 6, 8)


def _by_size(
    truth: tuple[int, ...], counts: tuple[int, ...], folds: int, variant: str = "plain"
) -> list[Simulation]:
    return [Simulation(n, 0.3 * (n - 1), truth, counts, folds, variant) for n in SIZES]


STUDIES = {
    "one layer: dimension": [
        Simulation(200, 60, (d,), tuple(range(2, 13)), 10) for d in (4, 7, 10)
    ],
    "one layer: size": _by_size((6,), (2, 4, 6), 10),
    "covariate: size": _by_size((6,), (2, 4, 6), 10, "covariate"),
    "egocentric: size": _by_size((6,), (2, 4, 6), 10, "egocentric"),
    "one layer: density": [Simulation(200, k, (6,), (2, 4, 6), 10) for k in (10, 20, 40, 60, 80)],
    "five layers: dimension": [
        Simulation(200, 60, truth, tuple(range(1, 11)), 5)
        for truth in [(3, 3, 3, 3, 8), STAIRS, (8, 8, 8, 8, 3)]
    ],
    "five layers: size": _by_size(STAIRS, (4, 6, 8), 5),
    "five layers: density": [Simulation(200, k, STAIRS, (4, 6, 8), 5) for k in (20, 40, 60, 80)],
}

# P is not rescaled here, so that a candidate of the true dimension really is a correct model.
THEOREMS = {
    "one layer": [Simulation(n, None, (4,), (2, 3, 6), 5) for n in (50, 100, 200, 400, 800)],
    "three layers": [Simulation(n, None, (2, 4, 4), (2, 3, 6), 5) for n in (50, 100, 200, 400)],
}

FOUR_SETTINGS = [
    Simulation(200, degree, (d,), (count,), 5)
    for d, degree, count in [(4, 60, 8), (7, 60, 8), (10, 60, 12), (6, 20, 6)]
]

RESEARCHGATE = [
    RealNetwork("single/researchgate_core.edges", holdout, folds)
    for holdout in (0.1, 0.2, 0.3)
    for folds in (5, 10)
]

MULTILAYER = [
    RealNetwork(f"multi/{name}.edges", holdout, 5, (8,))
    for name in ("aucs", "lazega", "celegans")
    for holdout in (0.1, 0.3, 0.5)
]

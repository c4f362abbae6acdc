"""The two forms, z_i·z_j and −‖z_i − z_j‖, over a band of pairs: their logits and their slopes.

Parameters and slopes are kept in tiles. ``tiles[t, k, lane]`` belongs to slot t·WIDTH + lane;
k = 0 is its α, and the rest its position. Logits and residuals are patches, as in `outcomes`.
"""

from typing import NamedTuple

from nx_netma.compiled import helper
from nx_netma.compiled.lanes import (
    WIDTH,
    Lanes,
    add_to,
    add_totals,
    load,
    pick,
    repeat,
    sqrt,
    store,
)
from nx_netma.runtime.arrays import Floats

from .outcomes import HEIGHT, PATCH

SOFTENING = 1e-4
"""Added under the root of a distance, which would otherwise have no slope at zero."""


class Band(NamedTuple):
    """HEIGHT slots from `slot` on, paired with `n_tiles` tiles from `first` on."""

    slot: int
    first: int
    n_tiles: int


@helper
def _partners(tiles: Floats, band: Band, t: int, k: int) -> int:
    """Where parameter k of the band's t-th tile begins."""
    return ((band.first + t) * tiles.shape[1] + k) * WIDTH


@helper
def _own(tiles: Floats, band: Band, row: int, k: int) -> int:
    """Where parameter k of one of the band's own slots lies."""
    return (band.slot // WIDTH * tiles.shape[1] + k) * WIDTH + band.slot % WIDTH + row


@helper
def _own_values(tiles: Floats, band: Band, k: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    at = _own(tiles, band, 0, k)
    return pick(tiles, at), pick(tiles, at + 1), pick(tiles, at + 2), pick(tiles, at + 3)


@helper
def _patch(patches: Floats, t: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    at = t * PATCH
    top = load(patches, at), load(patches, at + WIDTH)
    return (*top, load(patches, at + 2 * WIDTH), load(patches, at + 3 * WIDTH))


@helper
def product_logits(
    tiles: Floats, signed: Floats, band: Band, intercept: float, logits: Floats
) -> None:
    """logits = intercept + α_i + α_j + z_i·z_j, with z_i from `signed`."""
    own = _own_values(tiles, band, 0)
    for t in range(band.n_tiles):
        theirs = load(tiles, _partners(tiles, band, t, 0)) + intercept
        a, b, c, d = theirs + own[0], theirs + own[1], theirs + own[2], theirs + own[3]
        for k in range(1, tiles.shape[1]):
            theirs, z = load(tiles, _partners(tiles, band, t, k)), _own_values(signed, band, k)
            a, b, c, d = a + z[0] * theirs, b + z[1] * theirs, c + z[2] * theirs, d + z[3] * theirs
        store(logits, t * PATCH, a)
        store(logits, t * PATCH + WIDTH, b)
        store(logits, t * PATCH + 2 * WIDTH, c)
        store(logits, t * PATCH + 3 * WIDTH, d)


@helper
def product_slopes(tiles: Floats, band: Band, residuals: Floats, slopes: Floats) -> None:
    """Add r_ij·z_j to the slope of z_i, and r_ij·z_i to that of z_j."""
    for k in range(1, tiles.shape[1]):
        z = _own_values(tiles, band, k)
        a = b = c = d = repeat(0)
        for t in range(band.n_tiles):
            at, r = _partners(tiles, band, t, k), _patch(residuals, t)
            theirs = load(tiles, at)
            a, b, c, d = a + r[0] * theirs, b + r[1] * theirs, c + r[2] * theirs, d + r[3] * theirs
            store(
                slopes, at, load(slopes, at) + r[0] * z[0] + r[1] * z[1] + r[2] * z[2] + r[3] * z[3]
            )
        add_totals(slopes, _own(slopes, band, 0, k), a, b, c, d)


@helper
def popularity_slopes(band: Band, residuals: Floats, slopes: Floats) -> None:
    """Add r_ij to the slopes of α_i and α_j."""
    a = b = c = d = repeat(0)
    for t in range(band.n_tiles):
        r = _patch(residuals, t)
        a, b, c, d = a + r[0], b + r[1], c + r[2], d + r[3]
        add_to(slopes, _partners(slopes, band, t, 0), (r[0] + r[1]) + (r[2] + r[3]))
    add_totals(slopes, _own(slopes, band, 0, 0), a, b, c, d)


@helper
def _gap(tiles: Floats, band: Band, row: int, t: int, k: int) -> Lanes:
    return load(tiles, _partners(tiles, band, t, k)) - pick(tiles, _own(tiles, band, row, k))


@helper
def distance_logits(
    tiles: Floats, band: Band, intercept: float, logits: Floats, inverses: Floats
) -> None:
    """logits = intercept + α_i + α_j − ‖z_i − z_j‖, and inverses = 1/‖z_i − z_j‖."""
    for t in range(band.n_tiles):
        theirs = load(tiles, _partners(tiles, band, t, 0)) + intercept
        for row in range(HEIGHT):
            square = repeat(SOFTENING)
            for k in range(1, tiles.shape[1]):
                square = square + _gap(tiles, band, row, t, k) * _gap(tiles, band, row, t, k)
            at = t * PATCH + row * WIDTH
            store(logits, at, theirs + pick(tiles, _own(tiles, band, row, 0)) - sqrt(square))
            store(inverses, at, 1 / sqrt(square))


@helper
def distance_slopes(
    tiles: Floats, band: Band, residuals: Floats, inverses: Floats, slopes: Floats
) -> None:
    """Add r_ij·(z_j − z_i)/‖z_i − z_j‖ to the slope of z_i, and its opposite to that of z_j."""
    for k in range(1, tiles.shape[1]):
        z = _own_values(tiles, band, k)
        a = b = c = d = repeat(0)
        for t in range(band.n_tiles):
            at, r, w = _partners(tiles, band, t, k), _patch(residuals, t), _patch(inverses, t)
            theirs = load(tiles, at)
            e, f = r[0] * w[0] * (theirs - z[0]), r[1] * w[1] * (theirs - z[1])
            g, h = r[2] * w[2] * (theirs - z[2]), r[3] * w[3] * (theirs - z[3])
            a, b, c, d = a + e, b + f, c + g, d + h
            store(slopes, at, load(slopes, at) - (e + f) - (g + h))
        add_totals(slopes, _own(slopes, band, 0, k), a, b, c, d)

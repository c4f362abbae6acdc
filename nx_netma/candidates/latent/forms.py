"""The logits and gradients of the forms z_i·z_j and −‖z_i − z_j‖, over one band of pairs.

`pair_states` defines bands, tiles and patches. Here i is a slot of the band, j is a slot of a tile,
and r_ij is their residual. Logits and residuals are stored as patches. Parameters and gradients are
stored by tile: ``tiles[tile, k, lane]`` is parameter k of the slot tile·WIDTH + lane. Parameter 0
is the slot's α, and the rest are its position z.

The four rows of a band are written out one by one, so that their sums stay in registers. A tuple of
four `Lanes` values has one for each row.
"""

from typing import NamedTuple, TypeAlias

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

from .pair_states import HEIGHT, PATCH

DISTANCE_SOFTENING = 1e-4
"""Added under the root of a distance, which would otherwise have no gradient at zero. It changes no
distance by more than 0.01. Saved models predict with this value, so it can never change."""

POPULARITY = 0
"""The k of α in the tiles."""

_ByRow: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes]


class Band(NamedTuple):
    """HEIGHT slots from `first_slot` on, paired with `n_tiles` tiles from `first_tile` on."""

    first_slot: int
    first_tile: int
    n_tiles: int


@helper
def _tile_index(tiles: Floats, band: Band, patch: int, k: int) -> int:
    """Return the flat index at which parameter k begins, for the tile of one of the patches."""
    return ((band.first_tile + patch) * tiles.shape[1] + k) * WIDTH


@helper
def _row_index(tiles: Floats, band: Band, row: int, k: int) -> int:
    """Return the flat index of parameter k, for the slot of one of the band's rows."""
    tile = band.first_slot // WIDTH
    return (tile * tiles.shape[1] + k) * WIDTH + band.first_slot % WIDTH + row


@helper
def _row_values(tiles: Floats, band: Band, k: int) -> _ByRow:
    """Return parameter k of each of the band's slots, repeated in every lane."""
    start = _row_index(tiles, band, 0, k)
    return (
        pick(tiles, start),
        pick(tiles, start + 1),
        pick(tiles, start + 2),
        pick(tiles, start + 3),
    )


@helper
def _patch_rows(patches: Floats, patch: int) -> _ByRow:
    start = patch * PATCH
    return (
        load(patches, start),
        load(patches, start + WIDTH),
        load(patches, start + 2 * WIDTH),
        load(patches, start + 3 * WIDTH),
    )


@helper
def add_popularity_gradient(band: Band, residuals: Floats, gradient: Floats) -> None:
    """Add r_ij to the gradients of α_i and α_j."""
    sum0 = sum1 = sum2 = sum3 = repeat(0)
    for patch in range(band.n_tiles):
        r = _patch_rows(residuals, patch)
        sum0 = sum0 + r[0]
        sum1 = sum1 + r[1]
        sum2 = sum2 + r[2]
        sum3 = sum3 + r[3]
        j_index = _tile_index(gradient, band, patch, POPULARITY)
        add_to(gradient, j_index, (r[0] + r[1]) + (r[2] + r[3]))
    add_totals(gradient, _row_index(gradient, band, 0, POPULARITY), sum0, sum1, sum2, sum3)


@helper
def product_logits(
    tiles: Floats, signed_tiles: Floats, band: Band, intercept: float, logits: Floats
) -> None:
    """Write intercept + α_i + α_j + z_i·z_j to `logits`, with z_i taken from `signed_tiles`."""
    alpha_i = _row_values(tiles, band, POPULARITY)
    for patch in range(band.n_tiles):
        column_terms = load(tiles, _tile_index(tiles, band, patch, POPULARITY)) + intercept
        logit0 = column_terms + alpha_i[0]
        logit1 = column_terms + alpha_i[1]
        logit2 = column_terms + alpha_i[2]
        logit3 = column_terms + alpha_i[3]
        for k in range(1, tiles.shape[1]):
            z_j = load(tiles, _tile_index(tiles, band, patch, k))
            z_i = _row_values(signed_tiles, band, k)
            logit0 = logit0 + z_i[0] * z_j
            logit1 = logit1 + z_i[1] * z_j
            logit2 = logit2 + z_i[2] * z_j
            logit3 = logit3 + z_i[3] * z_j
        store(logits, patch * PATCH, logit0)
        store(logits, patch * PATCH + WIDTH, logit1)
        store(logits, patch * PATCH + 2 * WIDTH, logit2)
        store(logits, patch * PATCH + 3 * WIDTH, logit3)


@helper
def add_product_gradient(tiles: Floats, band: Band, residuals: Floats, gradient: Floats) -> None:
    """Add r_ij·z_j to the gradient of z_i, and r_ij·z_i to that of z_j."""
    for k in range(1, tiles.shape[1]):
        z_i = _row_values(tiles, band, k)
        sum0 = sum1 = sum2 = sum3 = repeat(0)
        for patch in range(band.n_tiles):
            j_index = _tile_index(tiles, band, patch, k)
            r = _patch_rows(residuals, patch)
            z_j = load(tiles, j_index)
            sum0 = sum0 + r[0] * z_j
            sum1 = sum1 + r[1] * z_j
            sum2 = sum2 + r[2] * z_j
            sum3 = sum3 + r[3] * z_j
            before = load(gradient, j_index)
            after = before + r[0] * z_i[0] + r[1] * z_i[1] + r[2] * z_i[2] + r[3] * z_i[3]
            store(gradient, j_index, after)
        add_totals(gradient, _row_index(gradient, band, 0, k), sum0, sum1, sum2, sum3)


@helper
def distance_logits(
    tiles: Floats, band: Band, intercept: float, logits: Floats, inverse_distances: Floats
) -> None:
    """Write intercept + α_i + α_j − ‖z_i − z_j‖ to `logits`, and keep each 1/‖z_i − z_j‖."""
    for patch in range(band.n_tiles):
        column_terms = load(tiles, _tile_index(tiles, band, patch, POPULARITY)) + intercept
        for row in range(HEIGHT):
            square = repeat(DISTANCE_SOFTENING)
            for k in range(1, tiles.shape[1]):
                z_j = load(tiles, _tile_index(tiles, band, patch, k))
                z_i = pick(tiles, _row_index(tiles, band, row, k))
                square = square + (z_j - z_i) * (z_j - z_i)
            alpha_i = pick(tiles, _row_index(tiles, band, row, POPULARITY))
            distance = sqrt(square)
            start = patch * PATCH + row * WIDTH
            store(logits, start, column_terms + alpha_i - distance)
            store(inverse_distances, start, 1 / distance)


@helper
def add_distance_gradient(
    tiles: Floats, band: Band, residuals: Floats, inverse_distances: Floats, gradient: Floats
) -> None:
    """Add r_ij·(z_j − z_i)/‖z_i − z_j‖ to the gradient of z_i, and its opposite to that of z_j."""
    for k in range(1, tiles.shape[1]):
        z_i = _row_values(tiles, band, k)
        sum0 = sum1 = sum2 = sum3 = repeat(0)
        for patch in range(band.n_tiles):
            j_index = _tile_index(tiles, band, patch, k)
            r = _patch_rows(residuals, patch)
            inverse = _patch_rows(inverse_distances, patch)
            z_j = load(tiles, j_index)
            term0 = r[0] * inverse[0] * (z_j - z_i[0])
            term1 = r[1] * inverse[1] * (z_j - z_i[1])
            term2 = r[2] * inverse[2] * (z_j - z_i[2])
            term3 = r[3] * inverse[3] * (z_j - z_i[3])
            sum0 = sum0 + term0
            sum1 = sum1 + term1
            sum2 = sum2 + term2
            sum3 = sum3 + term3
            store(gradient, j_index, load(gradient, j_index) - (term0 + term1) - (term2 + term3))
        add_totals(gradient, _row_index(gradient, band, 0, k), sum0, sum1, sum2, sum3)

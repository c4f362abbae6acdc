"""Earlier formats. This module makes a reader show such a file as format 4, so no other knows them.

It edits the reader's document and overrides its arrays, and the loader then checks the result as
it checks any file. Format 3 lacks only the kind of model. Formats 1 and 2 lack more, and they left
unsaid what the release that wrote them chose by the size of the network. That release's rules are
kept here, so that the same choices give the same probabilities. Their numbers can never change.
"""

from collections.abc import Hashable

import numpy as np
from scipy.sparse import csr_array

from nx_netma.budget import Budget
from nx_netma.forecasting.calibration import Calibration
from nx_netma.inputs.encoders.features import FeatureEncoder
from nx_netma.inputs.times import Clock
from nx_netma.network import Network, csr
from nx_netma.network.covariates import MATRIX, SAME
from nx_netma.network.kinds import Kinds
from nx_netma.network.vectors import Field
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals import SIGNALS
from nx_netma.signals.graphs.shortest_paths import affordable_horizon
from nx_netma.signals.structure.self_regression import eligible_slots
from nx_netma.specification import Specification

from . import features, networks
from .archive import LEAST_POSITIVE, Document, Reader, checked_number, require

_FIRST_VERSION_WITH_SCHEMA = 3
_RELEASED_BUDGET = Budget(layers=8, core=2500)
"""The limits that earlier formats rely on. They stay as they are, whatever the defaults become."""

_FIRST_VERSION_WITH_SEPARABLE = 4

_LAYER_LIMIT = 1e5
"""Formats 1 and 2 declare a number of layers. One this large is taken for damage, before any
memory is spent on it."""

_SIGNALS_OF_FORMAT_1 = (
    "common_neighbors",
    "three_steps",
    "resemblance",
    "distance",
    "ends",
    "merged_common_neighbors",
    "merged_three_steps",
    "merged_resemblance",
    "merged_distance",
    "merged_ends",
    "other_layers",
    "directions",
    "missing",
    "covariates",
)
"""A model of format 1 names no signals. It has those of these that apply, in this order."""

_RENAMED_SINCE_FORMAT_2 = {"echoes": "other_layers"}

_SEARCH_STEPS = 30_000
"""The steps that a search for the shortest path could take in formats 1 and 2."""

# The self-regression of format 2. Its core is the slots that are inverted together, at a cost that
# is cubic in their number.
_CORE_SIZE = 2500
_TWO_SIDED_CORE_SIZE = 4000  # Such a core has no links within, so it costs less.
_DENSE_CORE_SIZE = 5000  # A dense layer with up to so many slots is inverted whole.
_DENSE_ENTRIES = 1e6  # A layer is dense if it has more entries.
_PARTIAL_CORE_SIZE = 800  # For a core without sides that must leave some slots out.
_PARTIAL_CORE_LEAST_DEGREE = 8
_RIDGE = 2.5  # The penalty λ, in mean degrees.
_RIDGE_MAX_DEGREE = 150  # Past this mean degree λ grew no further.


def upgrade(reader: Reader) -> None:
    """Show a file of format 1 or 2 as format 3. `upgrade_specification` takes it from there."""
    if reader.version >= _FIRST_VERSION_WITH_SCHEMA:
        return
    document = reader.document
    n_nodes = len(document["nodes"])
    n_layers = document["layers"]
    if checked_number(n_layers, least=1) >= _LAYER_LIMIT:
        n_layers = 0  # The loader refuses a network without layers.
    _upgrade_network(reader, n_nodes, n_layers)
    _upgrade_covariates(reader, n_nodes)
    document["scores"] = {}
    document["schema"] = _schema_entry(document, n_layers)
    if "time" in document:
        _upgrade_history(reader)
        _upgrade_calibrations(reader)
    if "features" in document:
        _upgrade_features(reader, n_nodes)
    _upgrade_candidates(reader, n_nodes)


def upgrade_specification(reader: Reader, network: Network) -> None:
    """Add the kind of model, which formats 1 to 3 left to be worked out from the saved network.

    This step is apart from `upgrade` so that it can use the network that the loader has decoded.
    """
    if reader.version < _FIRST_VERSION_WITH_SEPARABLE:
        reader.document["separable"] = Specification.of(network, _RELEASED_BUDGET).separable


def _upgrade_network(reader: Reader, n_nodes: int, n_layers: int) -> None:
    """Give each layer a direction of its own, and turn the sides of a graph into two kinds."""
    document = reader.document
    directed = document["directed"]
    bipartite = document["bipartite"]
    require(type(directed) is bool and type(bipartite) is bool, "its kind of graph is unknown")
    document["directed"] = [directed] * n_layers

    if bipartite:
        side = reader.integers("side", "i1", n_nodes, below=2).astype(bool)
        kinds = Kinds.sides((0, 1), side, n_layers)
    else:
        kinds = Kinds.none(n_nodes, n_layers)
    document["kinds"] = list(kinds.names)
    reader.overrides["kinds/codes"] = kinds.codes
    reader.overrides["kinds/joins"] = kinds.joins.astype(np.int8)
    reader.overrides["departed"] = np.array(csr.Triples.empty(), np.int64)

    # Every missing pair counts as one that the option `missing` listed.
    for layer in range(n_layers):
        for part in ("indptr", "indices"):
            reader.overrides[f"listed/{layer}/{part}"] = reader.raw_array(f"missing/{layer}/{part}")


def _upgrade_covariates(reader: Reader, n_nodes: int) -> None:
    """Turn a list of names and three arrays into an entry for each covariate."""
    names: list[Hashable] = reader.document["covariates"]
    require(isinstance(names, list), "its covariates are not a list")
    formulas = reader.integers("covariates/kinds", "i8", len(names), below=MATRIX + 1).tolist()
    units = reader.floats("covariates/scales", "f8", len(names)).tolist()
    centers = reader.floats("covariates/centers", "f8", len(names)).tolist()
    # The categories themselves were not saved, so these keep their codes from being used again.
    placeholders = [f"unknown category {code}" for code in range(n_nodes)]
    entries = []
    for name, formula, unit, center in zip(names, formulas, units, centers, strict=True):
        entry = {"name": name, "kind": formula, "unit": unit, "center": center}
        if formula == SAME:
            entry |= {"offset": 0, "categories": placeholders}
        else:
            entry |= {"offset": None, "categories": []}
        entries.append(entry)
    reader.document["covariates"] = entries


def _schema_entry(document: Document, n_layers: int) -> Document:
    """Return a schema with the little that was saved of how the data was read."""
    return {
        "layers": [str(layer) for layer in range(n_layers)],
        "attributes": document.get("features", {}).get("attributes", []),
        "vertex_names": [],
        "headers": [],
        "usual_weight": 1,
        "clock": None,
        "layer_attribute": None,
        "kind_attribute": None,
        "weight": document.get("weight"),
        "time": None,
        "hints": {},
    }


def _upgrade_history(reader: Reader) -> None:
    document = reader.document
    times = reader.floats("events/times", "f8", None)
    expected = checked_number(document["time"]["expected"], least=LEAST_POSITIVE)
    horizon = _time_taken_by_last_events(times, expected)
    document["schema"]["time"] = document["time"]["name"]
    document["schema"]["clock"] = Clock("numbers", origin=None)  # Its unit is unknown too.
    document["history"] = {
        "now": float(times[-1]),
        "horizon": horizon,
        "expected": expected,
        "time_scale": document["time"]["pace"],
        "lifetime": 1,
        "has_backtests": True,
    }


def _time_taken_by_last_events(times: Floats, n_events: float) -> float:
    """Return about how long the last `n_events` took. It stands for the horizon, which is lost."""
    now = times[-1]
    steps_back = min(round(n_events) + 1, len(times))
    last_earlier_time = times[times < now][-1]
    start = min(times[-steps_back], last_earlier_time)  # The span must not be empty.
    n_events_in_span = np.count_nonzero(times > start)
    return float((now - start) * n_events / n_events_in_span)


def _upgrade_calibrations(reader: Reader) -> None:
    """Turn each candidate's two lines, for pairs without and with an event, into calibrations."""
    n_candidates = len(reader.document["candidates"])
    lines_by_candidate = reader.floats("forecast", "f8", n_candidates, 2, 2)
    for index, lines in enumerate(lines_by_candidate):
        # A line on the scale of log-odds is a calibration with a dispersion of 1.
        calibrations = [
            Calibration(slope, share_slope=0, length_slope=0, intercept=intercept, dispersion=1)
            for slope, intercept in lines
        ]
        reader.overrides[f"candidates/{index}/calibrations"] = np.array(calibrations)


def _upgrade_features(reader: Reader, n_nodes: int) -> None:
    """Mark the fields that are prose, and fit an encoder to the fields, since none was saved."""
    groups = reader.document["features"]
    for entry in (*groups["given"], *groups["counts"], *groups["quantities"]):
        entry["prose"] = False
    for index in range(len(groups["counts"])):
        name = f"features/counts/{index}/values"
        values = reader.raw_array(name)
        if values.size == 0:
            # Format 2 wrote the counts of a text that is empty everywhere in the wrong type.
            reader.overrides[name] = values.astype(np.float32)
    fields = features.decode_given_fields(reader, n_nodes)
    for entry, field in zip(groups["given"], fields, strict=True):
        entry["prose"] = _is_prose(field)
    reader.overrides |= features.encode_encoder(FeatureEncoder.fit(fields))


def _is_prose(field: Field) -> bool:
    """Tell words from categories: they are in lower case, without spaces, and several to a node."""
    if not field.terms:
        return False
    if not all(term.isalnum() and term == term.casefold() for term in field.terms):
        return False
    n_nodes_with_terms = np.count_nonzero(csr.degrees(field.values))
    return field.values.nnz > n_nodes_with_terms


def _upgrade_candidates(reader: Reader, n_nodes: int) -> None:
    """Upgrade the neighborhood models. The other candidates have not changed."""
    entries_by_folder = {
        f"candidates/{index}": entry
        for index, entry in enumerate(reader.document["candidates"])
        if entry["kind"] == "neighborhood"
    }
    if not entries_by_folder:
        return
    network = networks.decode(reader, n_nodes)
    for folder, entry in entries_by_folder.items():
        _upgrade_neighborhood(reader, folder, entry, network)


def _upgrade_neighborhood(reader: Reader, folder: str, entry: Document, network: Network) -> None:
    n_layers = len(network.layers)
    n_groups = len(network.space.groups())
    if reader.version == 1:
        # It has fixed signals, a single member, and no shifts for slots without links.
        entry["signals"] = _signals_of_format_1(network)
        weights = reader.floats(f"{folder}/weights", "f4", n_layers, None, None)
        reader.overrides[f"{folder}/weights"] = weights[:, np.newaxis]
        isolated_shifts = np.zeros((n_layers, n_groups))
    else:
        entry["signals"] = [_RENAMED_SINCE_FORMAT_2.get(name, name) for name in entry["signals"]]
        isolated_shifts = reader.floats(f"{folder}/lone_shifts", "f8", n_layers, n_groups)
    missing_shifts = np.zeros((n_layers, 1))
    reader.overrides[f"{folder}/corrections"] = np.hstack([isolated_shifts, missing_shifts])
    reader.overrides[f"{folder}/intercepts"] = np.zeros(n_layers)
    entry["choices"] = _choices_by_size(network)


def _signals_of_format_1(network: Network) -> list[str]:
    known = {signal.name: signal for signal in SIGNALS}
    return [name for name in _SIGNALS_OF_FORMAT_1 if known[name].applies_to(network)]


def _choices_by_size(network: Network) -> dict[str, float]:
    """Return what the signals of formats 1 and 2 chose, under the names that format 3 saves."""
    choices = {"horizon/None": _search_horizon(network.union())}  # For all layers merged.
    for layer, double_cover in enumerate(network.double_covers):
        degrees = csr.degrees(double_cover)
        choices[f"core/{layer}"] = _core_share(network, degrees)
        choices[f"ridge/{layer}"] = _ridge(double_cover, degrees)
        choices[f"horizon/{layer}"] = _search_horizon(double_cover)
    return choices


def _search_horizon(adjacency: csr_array) -> float:
    """Return the distance at which a search for the shortest path gave up."""
    return float(affordable_horizon(csr.pattern_of(adjacency), _SEARCH_STEPS))


def _core_share(network: Network, degrees: Indices) -> float:
    """Return the share of a layer's eligible slots that its self-regression inverted."""
    eligible = eligible_slots(network, degrees, _RELEASED_BUDGET, least=2)
    two_sided = len(network.space.groups()) > 1
    size = _TWO_SIDED_CORE_SIZE if two_sided else _CORE_SIZE
    if degrees.sum() > _DENSE_ENTRIES and len(eligible) <= _DENSE_CORE_SIZE:
        size = _DENSE_CORE_SIZE
    if len(eligible) > size:
        if not two_sided:
            size = _PARTIAL_CORE_SIZE
        n_well_linked = int(np.count_nonzero(degrees[eligible] >= _PARTIAL_CORE_LEAST_DEGREE))
        size = min(size, n_well_linked)
    return min(size / max(len(eligible), 1), 1)


def _ridge(adjacency: csr_array, degrees: Indices) -> float:
    """Return the penalty of a layer's self-regression, in mean degrees of the linked slots."""
    mean_degree = max(adjacency.nnz / max(np.count_nonzero(degrees), 1), 1)
    return float(_RIDGE * min(mean_degree, _RIDGE_MAX_DEGREE) / mean_degree)

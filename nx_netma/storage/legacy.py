"""Earlier formats. `upgrade` makes a reader show such a file as format 4, and nothing else knows.

Those formats left unsaid what the release that wrote them chose by the size of the network. Its
rules are kept here, so that the same choices give the same probabilities.
"""

from typing import Any

import numpy as np

from nx_netma.budget import Budget
from nx_netma.inputs.encoders.features import FeatureEncoder
from nx_netma.network import Network, csr
from nx_netma.network.covariates import MATRIX, SAME
from nx_netma.network.kinds import Kinds
from nx_netma.network.vectors import Field
from nx_netma.signals import SIGNALS
from nx_netma.signals.graphs.shortest_paths import affordable_horizon
from nx_netma.signals.structure.self_regression import eligible_slots
from nx_netma.specification import Specification

from . import evidence, networks
from .archive import Reader, number, require

_ON_VIEWS = ("common_neighbors", "three_steps", "resemblance", "distance", "ends")
_FORMAT_1 = (
    *_ON_VIEWS,
    *(f"merged_{name}" for name in _ON_VIEWS),
    "other_layers",
    "directions",
    "missing",
    "covariates",
)
"""A model of format 1 names no signals. It has those of these that apply, in this order."""

_RENAMED = {"echoes": "other_layers"}


def upgrade(reader: Reader) -> None:
    if reader.version < 3:
        _to_format_3(reader)
    _to_format_4(reader)


def _to_format_4(reader: Reader) -> None:
    """Format 3 left the kind of model to be worked out from the saved network."""
    network = networks.decode(reader, len(reader.document["nodes"]))
    reader.document["separable"] = Specification.of(network, Budget()).separable


def _to_format_3(reader: Reader) -> None:
    document, n = reader.document, len(reader.document["nodes"])
    count = len(document["layers"] * [0]) if number(document["layers"], 1) < 1e5 else 0
    require(
        type(document["directed"]) is type(document["bipartite"]) is bool,
        "its kind of graph is unknown",
    )
    _network(reader, n, count)
    document["scores"] = {}
    document["schema"] = {
        "layers": list(map(str, range(count))),
        "weight": document.get("weight"),
        "attributes": document.get("features", {}).get("attributes", []),
        "usual_weight": 1,
        "hints": {},
        **dict.fromkeys(["layer_attribute", "kind_attribute", "time", "clock"]),
        **{name: [] for name in ("vertex_names", "headers")},
    }
    if "time" in document:
        _time(reader)
    if "features" in document:
        _features(reader, n)
    for place, entry in enumerate(document["candidates"]):
        if entry["kind"] == "neighborhood":
            _neighborhood(reader, f"candidates/{place}", entry, networks.decode(reader, n))


def _network(reader: Reader, n: int, count: int) -> None:
    document, arrays, kinds = reader.document, reader.overrides, Kinds.none(n, count)
    if document["bipartite"]:
        kinds = Kinds.sides((0, 1), reader.integers("side", "i1", n, below=2).astype(bool), count)
    document |= {"directed": [document["directed"]] * count, "kinds": list(kinds.names)}
    arrays |= {"kinds/codes": kinds.codes, "kinds/joins": kinds.joins.astype(np.int8)}
    arrays["departed"] = np.empty((3, 0), np.int64)
    for name in (f"{layer}/{part}" for layer in range(count) for part in ("indptr", "indices")):
        arrays[f"listed/{name}"] = reader.stored(f"missing/{name}")
    names = document["covariates"]
    require(isinstance(names, list), "its covariates are not a list")
    types = reader.integers("covariates/kinds", "i8", len(names), below=MATRIX + 1).tolist()
    units, centers = (
        reader.floats(f"covariates/{own}", "f8", len(names)) for own in ("scales", "centers")
    )
    # The categories themselves were not saved, so these keep their codes from being used again.
    unknown = [f"unknown category {code}" for code in range(n)]
    document["covariates"] = [
        {"name": name, "kind": kind, "unit": unit, "center": center}
        | (
            {"offset": 0, "categories": unknown}
            if kind == SAME
            else {"offset": None, "categories": []}
        )
        for name, kind, unit, center in zip(
            names, types, units.tolist(), centers.tolist(), strict=True
        )
    ]


def _time(reader: Reader) -> None:
    """The horizon was not saved. It is about the time that the expected events last took."""
    document, times = reader.document, reader.floats("events/times", "f8", None)
    expected = number(document["time"]["expected"], 1e-300)
    start = min(times[-min(round(expected) + 1, len(times))], times[times < times[-1]][-1])
    document["schema"] |= {"time": document["time"]["name"], "clock": ["numbers", None, 0]}
    document["history"] = {
        "now": float(times[-1]),
        "horizon": float((times[-1] - start) * expected / np.count_nonzero(times > start)),
        "expected": expected,
        "time_scale": document["time"]["pace"],
        "lifetime": 1,
        "has_backtests": True,
    }
    lines = reader.floats("forecast", "f8", len(document["candidates"]), 2, 2)
    for place, own in enumerate(lines):
        # A line on the scale of log-odds is a calibration with a dispersion of 1.
        curves = [[slope, 0, 0, intercept, 1] for slope, intercept in own]
        reader.overrides[f"candidates/{place}/calibrations"] = np.array(curves)


def _features(reader: Reader, n: int) -> None:
    """No encoder was saved, so one is fitted again to the saved fields."""
    groups = reader.document["features"]
    for entry in (*groups["given"], *groups["counts"], *groups["quantities"]):
        entry["prose"] = False
    for place in range(len(groups["counts"])):
        # Format 2 wrote the counts of a text that is empty everywhere in the wrong type.
        if not (values := reader.stored(name := f"features/counts/{place}/values")).size:
            reader.overrides[name] = values.astype(np.float32)
    fields = evidence.decode_fields(reader, "given", "f8", n)
    for entry, field in zip(groups["given"], fields, strict=True):
        entry["prose"] = _is_prose(field)
    reader.overrides |= evidence.encode_encoder(FeatureEncoder.fit(fields))


def _is_prose(field: Field) -> bool:
    """Only the words of prose are all in lower case, without spaces, and several to a node."""
    words = all(term.isalnum() and term == term.casefold() for term in field.terms)
    return (
        bool(field.terms)
        and words
        and field.values.nnz > np.count_nonzero(csr.degrees(field.values))
    )


def _neighborhood(reader: Reader, folder: str, entry: dict[str, Any], network: Network) -> None:
    arrays, layers = reader.overrides, len(network.layers)
    shifts = np.zeros((layers, len(network.space.groups())))
    if reader.version == 1:  # It has fixed signals, one member and no shifts.
        applying = {s.name for s in SIGNALS if s.name in _FORMAT_1 and s.applies_to(network)}
        entry["signals"] = [name for name in _FORMAT_1 if name in applying]
        arrays[f"{folder}/weights"] = reader.floats(f"{folder}/weights", "f4", layers, None, None)[
            :, None
        ]
    else:
        entry["signals"] = [_RENAMED.get(name, name) for name in entry["signals"]]
        shifts = reader.floats(f"{folder}/lone_shifts", "f8", *shifts.shape)
    arrays[f"{folder}/intercepts"] = np.zeros(layers)
    arrays[f"{folder}/corrections"] = np.pad(shifts, ((0, 0), (0, 1)))
    entry["choices"] = _choices(network)


def _choices(network: Network) -> dict[str, float]:
    found = {"horizon/None": float(affordable_horizon(csr.pattern_of(network.union()), 30_000))}
    for layer, cover in enumerate(network.double_covers):
        degrees, two_sided = csr.degrees(cover), len(network.space.groups()) > 1
        ranked, size = (
            eligible_slots(network, degrees, Budget(), least=2),
            4000 if two_sided else 2500,
        )
        if degrees.sum() > 1e6 and len(ranked) <= 5000:
            size = 5000
        if len(ranked) > size:
            size = min(size if two_sided else 800, int(np.count_nonzero(degrees[ranked] >= 8)))
        mean = max(cover.nnz / max(np.count_nonzero(degrees), 1), 1)
        found[f"core/{layer}"] = min(size / max(len(ranked), 1), 1)
        found[f"ridge/{layer}"] = float(2.5 * min(mean, 150) / mean)
        found[f"horizon/{layer}"] = float(affordable_horizon(csr.pattern_of(cover), 30_000))
    return found

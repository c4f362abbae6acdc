"""The template, the style, the script and the data, joined into one file that needs no network."""

import json
import os
import re
from importlib.resources import files

from nx_netma.prediction import FittedModel
from nx_netma.storage.atomic import replacing

from .contents import contents_of

_PLACEHOLDER = re.compile(r"\{\{(?P<name>\w+)\}\}")


def write_report(fitted: FittedModel, path: str | os.PathLike[str]) -> None:
    """Write the model's page to `path`. If this fails, an earlier file is intact."""
    with replacing(path) as file:  # Opened first, so that a wrong path costs no work.
        file.write(_html_of(fitted).encode())


def _html_of(fitted: FittedModel) -> str:
    data = json.dumps(contents_of(fitted), separators=(",", ":"), allow_nan=False)
    parts = {
        "style": _read_resource("page.css"),
        "script": _read_resource("page.js"),
        # The data lies in a script element, which a label such as "</script>" must not end.
        "data": data.replace("<", "\\u003c"),
    }
    # All are filled in one pass, so a label that looks like a placeholder stays as it is.
    return _PLACEHOLDER.sub(lambda match: parts[match["name"]], _read_resource("page.html"))


def _read_resource(name: str) -> str:
    return (files(__package__) / name).read_text("utf-8")

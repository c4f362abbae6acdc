"""The template, the style, the script and the data, as one file."""

import json
import os
import re
from importlib.resources import files

from nx_netma.prediction import FittedModel
from nx_netma.storage.atomic import replacing

from .contents import contents_of


def write_report(fitted: FittedModel, path: str | os.PathLike[str]) -> None:
    folder = files(__package__)
    with replacing(path) as file:  # Opened first, so that a wrong path costs no work.
        data = json.dumps(contents_of(fitted), separators=(",", ":"), allow_nan=False)
        parts = {
            "style": (folder / "page.css").read_text("utf-8"),
            "script": (folder / "page.js").read_text("utf-8"),
            "data": data.replace("<", "\\u003c"),  # No label can then end its element.
        }
        template = (folder / "page.html").read_text("utf-8")
        file.write(re.sub(r"\{\{(\w+)\}\}", lambda found: parts[found[1]], template).encode())

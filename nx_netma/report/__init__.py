"""One HTML page of a model's suggestions and their reasons.

`contents` and `layers` gather the data, `page` writes the file, and `page.js` draws the data in the
reader's browser. The keys of the data are those that `page.js` reads.
"""

from .page import write_report

__all__ = ["write_report"]

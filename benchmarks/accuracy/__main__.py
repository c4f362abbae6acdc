"""Measure how well nx-netma and some simple rules predict hidden links of real networks."""

from benchmarks import sections

from . import choices, evidence, forecasts, reasons, relations, samples, tops
from .methods import METHODS
from .run import Run

SECTIONS = (
    *samples.SECTIONS,
    *tops.SECTIONS,
    *choices.SECTIONS,
    *forecasts.SECTIONS,
    *evidence.SECTIONS,
    *reasons.SECTIONS,
    *relations.SECTIONS,
)

QUICK = (
    samples.splits,
    samples.multi,
    tops.top,
    choices.choices,
    forecasts.future,
    forecasts.snapshots,
    evidence.vectors,
    reasons.doubts,
    relations.relations,
)
"""At least one section of each module."""

if __name__ == "__main__":
    parser = sections.parser("accuracy", __doc__, SECTIONS)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument(
        "--validate",
        action="store_true",
        help="score pairs held out of the training part; use this to choose settings",
    )
    arguments = parser.parse_args()
    sections.run(
        SECTIONS, QUICK, arguments, lambda data: Run(data, arguments.methods, arguments.validate)
    )

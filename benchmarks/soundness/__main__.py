"""Check the numbers against answers that are known."""

from benchmarks import sections

from . import intervals, known_answers, options, streams

SECTIONS = (*known_answers.SECTIONS, *options.SECTIONS, *streams.SECTIONS, *intervals.SECTIONS)

QUICK = (
    known_answers.likelihood,
    known_answers.recall,
    options.egocentric,
    streams.changes,
    intervals.held_out_scores,
)
"""At least one section of each module."""

if __name__ == "__main__":
    arguments = sections.parser("soundness", __doc__, SECTIONS).parse_args()
    sections.run(SECTIONS, QUICK, arguments)

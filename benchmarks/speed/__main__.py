"""Time nx-netma beside its peers in one run: wall time, CPU time and peak memory."""

from benchmarks import sections

from . import fits, jobs, lists

SECTIONS = (*fits.SECTIONS, *lists.SECTIONS, *jobs.SECTIONS)

QUICK = (fits.heuristics, fits.kernel, lists.serving, jobs.updates, jobs.reasons)
"""At least one section of each module."""

if __name__ == "__main__":
    arguments = sections.parser("speed", __doc__, SECTIONS).parse_args()
    sections.run(SECTIONS, QUICK, arguments)

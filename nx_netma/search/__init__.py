"""The approximate search: signals and candidates propose pairs, and only those are scored.

A large network has too many pairs to score them all. `proposals` defines what a source of proposals
is asked, `walks` is the source that most models rely on, and `selection` keeps the best few of many
scores. The search itself, which gathers and scores the proposals, is in `prediction`.
"""

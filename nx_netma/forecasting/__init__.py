"""Forecasts. How many events will come is kept apart from how they fall on the pairs.

`network.rate` says how many events the horizon will hold, and the modules here do the rest:

- `calibration` turns a candidate's probability into a pair's rate, for any number of events.
- `rarefaction` says how many distinct pairs those events will fall on.
- `leveling` shifts the rates until the probabilities add up to that number.
- `forecast` wraps a fitted candidate in these steps.
- `backtests` supplies the past windows from which calibrations and weights are learned.

Throughout, a pair is *old* if it has had an event and *new* if it has not, and a *length* is a
number of events.
"""

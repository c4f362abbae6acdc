"""Forecasts. How many events will come is kept apart from how they fall on the pairs."""

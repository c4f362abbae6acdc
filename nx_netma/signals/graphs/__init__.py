"""The graph algorithms that signals share."""

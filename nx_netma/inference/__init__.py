"""How good a fitted model is, and how sure its coefficients are."""

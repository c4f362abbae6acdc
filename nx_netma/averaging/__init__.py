"""Model averaging: cross-validate the candidates over pairs, and weight them."""

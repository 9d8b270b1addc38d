"""Branch and bound over a network of propagators."""

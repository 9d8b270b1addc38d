"""Solving: settings, the supervised process of a backend, and checked results."""

"""The `python-constraint` backend: an adapter to that library."""

"""Comparative studies: a file becomes runs, each is stored as it ends, and all are scored."""

"""The `skyopt` command. Its subcommands load only when they are called."""

from skyopt.cli.app import main

__all__ = ["main"]

"""The command `creative`."""

from creative.cli.app import main

__all__ = ["main"]

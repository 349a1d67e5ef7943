"""The `lebesgue-exact` command. `commands` declares it, and `actions`, which is loaded late, does the work."""

from .commands import main

__all__ = ["main"]

"""Where the symbols range, and what is proved to hold everywhere there."""

from creative.domain.domain import Domain

__all__ = ["Domain"]

"""Where the symbols range, and what is proved to hold everywhere there."""

from creative.domain.domain import Domain
from creative.domain.validity import Undetermined, Validity

__all__ = ["Domain", "Undetermined", "Validity"]

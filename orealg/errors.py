"""The exceptions of the algebra. "There is none" and "could not find one" are never the same class."""


class OreError(Exception):
    """The base class of every error that the library raises on purpose."""


class InvalidInput(OreError, ValueError):
    """The question is malformed: bad syntax, a float, operators of unrelated algebras, ..."""


class Unsupported(OreError):
    """The question is sound, but beyond the algorithms here. It says nothing about whether an answer exists."""


class LimitExceeded(OreError):
    """A size limit or a time budget was reached."""

"""The errors that users can act on."""


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message names the cause."""


class SourceError(RuntimeError):
    """A tracker could not be read whole, so nothing from it may be assessed."""


class UnreachableError(SourceError):
    """A tracker did not answer, or was out of order. A later try may do better."""

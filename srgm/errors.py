"""The errors that users can act on."""

from srgm.words import plain


class _Printable(Exception):
    """Each argument is one line, whatever it quotes from a file or a tracker."""

    def __str__(self) -> str:
        return "\n  ".join(plain(str(line), None) for line in self.args)


class InputError(_Printable, ValueError):
    """A file, setting or argument cannot be used. The message names the cause.

    Example:
        >>> import srgm
        >>> srgm.read("absent.csv")
        Traceback (most recent call last):
        srgm.errors.InputError: The file absent.csv does not exist.
    """


class SourceError(_Printable, RuntimeError):
    """A tracker could not be read whole, so nothing from it may be assessed.

    Example:
        >>> str(SourceError("The tracker refused the token (401)."))
        'The tracker refused the token (401).'
    """


class UnreachableError(SourceError):
    """A tracker did not answer, or was out of order. A later try may do better."""

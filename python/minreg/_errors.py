from collections.abc import Iterable
from difflib import get_close_matches


class Error(ValueError):
    """A request that minreg refuses: a malformed block, a bad option, a limit passed."""


class InputError(Error):
    """A fault in a file. Lines count from 1; 0 stands for the file as a whole."""

    def __init__(self, file: str, line: int, cause: str) -> None:
        super().__init__(file, line, cause)
        self.file = file
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: {self.cause}"


def nearest(word: str, candidates: Iterable[str]) -> str:
    """The end of a message about a mistyped word."""
    matches = get_close_matches(word, list(candidates), n=1)
    return f"; did you mean {matches[0]!r}?" if matches else ""

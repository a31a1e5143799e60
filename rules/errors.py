"""Mistakes in a rule file or a profile, and how to point at them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

Place = tuple[str | int, ...]
"""The keys and list positions that lead to a value in a document."""

_FEW_NAMES = 12
_QUOTED_CHARACTERS = 80


class RuleError(Exception):
    """A mistake in rules or a profile: its cause and remedy, and its line where there is text."""

    def __init__(self, cause: str, place: Place = (), line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place
        self.line = line

    def __str__(self) -> str:
        return self.cause if self.line is None else f"line {self.line}: {self.cause}"


@contextmanager
def inside(*place: str | int) -> Iterator[None]:
    """Put `place` before the place of any mistake found in the block."""
    try:
        yield
    except RuleError as error:
        error.place = (*place, *error.place)
        raise


def quoted(value: object) -> str:
    """A user's text for a message: short, and with control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= _QUOTED_CHARACTERS else text[:_QUOTED_CHARACTERS] + "…")


def unknown_name(what: str, name: str, valid: Iterable[str], place: Place = ()) -> RuleError:
    """The mistake of a name that does not exist, with the nearest one that does."""
    names = {each.casefold(): each for each in valid}
    cause = f"there is no {what} {quoted(name)}."
    asked = name.casefold()[:_QUOTED_CHARACTERS]
    for cutoff, remedy in ((0.6, "Did you mean {}?"), (0.0, "The nearest valid name is {}.")):
        if nearest := get_close_matches(asked, sorted(names), n=1, cutoff=cutoff):
            cause += " " + remedy.format(quoted(names[nearest[0]]))
            break
    if 1 < len(names) <= _FEW_NAMES:
        cause += f" Valid here: {', '.join(names.values())}."
    return RuleError(cause, place)

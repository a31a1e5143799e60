"""The base of everything read from YAML: forgiving of spelling, strict about meaning."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from rules.errors import RuleError, quoted, unknown_name

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_LONGEST_NUMBER = 40
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_YES = ("true", "yes", "y", "on", "1", "да")
_NO = ("false", "no", "n", "off", "0", "нет")
_BOUNDS = {
    "greater_than": "above {gt:g}",
    "greater_than_equal": "at least {ge:g}",
    "less_than_equal": "at most {le:g}",
}
_EXPECTED = {
    "int_from_float": "a whole number",
    "float_type": "a number",
    "int_type": "a whole number",
    "finite_number": "a finite number",
    "string_type": "text",
    "string_too_short": "some text",
    "tuple_type": "a list, one `- item` a line",
    "dict_type": "`name: value` lines, with a space after each colon",
    "model_type": "`name: value` lines, with a space after each colon",
}


def read_number(text: str) -> float | None:
    """The number that the text spells, with a decimal point or comma; None if it spells none."""
    text = text.strip().replace("−", "-")
    if len(text) > _LONGEST_NUMBER or not _NUMBER.fullmatch(text):
        return None
    if _THOUSANDS_OR_DECIMALS.fullmatch(text):
        either = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise RuleError(f"{quoted(text)} may mean {either}. Write the one that you mean.")
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else None


def write_number(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value)).removesuffix(".0")


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise RuleError(f"a number is needed, not {quoted(value)}.")
    if not isinstance(value, str):
        return value
    if (number := read_number(value)) is None:
        raise RuleError(f"{quoted(value)} is not a number. Write digits only, with no unit.")
    return number


def _yes_or_no(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in _YES + _NO:
        raise RuleError(f"{quoted(value)} is neither true nor false. Write one of the two.")
    return word in _YES


def _one_line(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if _CONTROL.search(line := " ".join(value.split())):
        raise RuleError(f"{quoted(value)} holds a control character. Remove it.")
    return line


def checked(read: Any) -> BeforeValidator:
    """A field's reader; pydantic adds the place to the mistakes that it finds."""

    def validate(value: Any) -> Any:
        try:
            return read(value)
        except RuleError as error:
            raise ValueError(error) from None

    return BeforeValidator(validate)


def choice(what: str, *valid: str) -> BeforeValidator:
    """A field that takes one of a few words, in any letter case."""

    def read(value: Any) -> str:
        if (word := str(value).strip().lower()) not in valid:
            raise unknown_name(what, str(value), valid)
        return word

    return checked(read)


def lower_keys(mapping: Any) -> Any:
    """The mapping with its names in lower case; anything else as it is."""
    if not isinstance(mapping, Mapping):
        return mapping
    lowered: dict[str, Any] = {}
    for key, value in mapping.items():
        if (name := str(key).strip().lower()) in lowered:
            raise RuleError(f"{quoted(key)} is given twice. Keep one of them.", (name,))
        if name.isdigit() and value is None:
            raise RuleError(
                f"{quoted(key)} stands alone. Inside braces, write a decimal point, not a comma.",
                (name,),
            )
        lowered[name] = value
    return lowered


Number = Annotated[float, Field(allow_inf_nan=False), checked(_number)]
Whole = Annotated[int, checked(_number)]
YesNo = Annotated[bool, checked(_yes_or_no)]
Text = Annotated[str, checked(_one_line)]
Words = Annotated[str, Field(min_length=1), checked(_one_line)]


class Schema(BaseModel):
    """Named values. Names are read in any letter case, and an unknown one is a mistake."""

    model_config = ConfigDict(frozen=True, str_strip_whitespace=True)

    @classmethod
    def read(cls, data: Any) -> Self:
        """Check plain data; a mistake raises `RuleError` with its place."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _first_mistake(error) from None

    def plain(self) -> dict[str, Any]:
        """The values that differ from their defaults, ready for JSON or YAML and for `read`."""
        return self.model_dump(mode="json", by_alias=True, exclude_defaults=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        try:
            data = lower_keys(data)
        except RuleError as error:
            raise ValueError(error) from None
        for key in data:
            if key not in keys:
                raise ValueError(unknown_name("key", key, keys, (key,)))
        return {key: value for key, value in data.items() if value is not None}


def _first_mistake(error: ValidationError) -> RuleError:
    found = error.errors()[0]
    place, kind, context = found["loc"], found["type"], found.get("ctx", {})
    name = next((step for step in reversed(place) if isinstance(step, str)), None)
    subject = "it" if name is None else quoted(name)
    if kind == "value_error":
        inner = context["error"].args[0]
        if isinstance(inner, RuleError):
            about = "" if inner.place or name is None else f"in {subject}, "
            return RuleError(about + inner.cause, (*place, *inner.place))
        return RuleError(str(inner), place)
    if kind == "missing":
        return RuleError(f"{subject} is missing or empty. Give it a value.", place)
    given = "empty" if found["input"] in (None, "") else quoted(found["input"])
    expected = _BOUNDS[kind].format(**context) if kind in _BOUNDS else _EXPECTED.get(kind)
    if expected is None:
        return RuleError(f"{subject} cannot be {given}. {found['msg']}.", place)
    return RuleError(f"{subject} must be {expected}, not {given}.", place)

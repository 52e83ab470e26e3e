"""Checked, immutable input that can be stored as JSON."""

import json
from collections.abc import Iterator
from typing import Annotated, Any, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, InstanceOf, PlainSerializer, ValidationError, WrapValidator

from stylobate.core.errors import InputError
from stylobate.core.language import stored
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import SEMICOLON, Words, arranged, joined, message_of, phrase

Text: TypeAlias = Annotated[
    str, WrapValidator(lambda text, check: text if isinstance(text, Words) else check(text))
]
"""A string that stays :class:`Words`, if it is."""

Noted: TypeAlias = Annotated[InstanceOf[Note], PlainSerializer(str)]


_KINDS = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
    "string": "some text",
    "bool": "true or false",
    "datetime": "a date and time",
    "too": "a list of another length",
}
"""By the first word of pydantic's kinds of error."""


class Model(BaseModel):
    """A pydantic model whose failures are :class:`InputError`, in plain words."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)

    def __init__(self, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise InputError(joined(map(_describe, error.errors()), SEMICOLON)) from None

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, checked like a new one."""
        return type(self)(**{name: getattr(self, name) for name in self.model_fields_set} | changes)

    def to_document(self, exclude_defaults: bool = False) -> str:
        """As JSON, with the parts of its words."""
        document = self.model_dump(mode="json", exclude_defaults=exclude_defaults)
        return json.dumps(
            document | stored.entry_for(_words_in(self)), separators=(",", ":"), ensure_ascii=False
        )

    @classmethod
    def from_document(cls, text: str) -> Self:
        return cls(**stored.unpacked(json.loads(text)))


def _words_in(value: object) -> Iterator[Words | Note]:
    if isinstance(value, Words | Note):
        yield value
    elif isinstance(value, Model):
        yield from _words_in(vars(value))
    elif isinstance(value, dict | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _words_in(each)


def _refusal(kind: str, limits: dict[str, Any], field: str, value: str) -> str | None:
    """For pydantic's kinds of error that a table can cause."""
    match kind:
        case "greater_than":
            return phrase(
                "{field} is {value}, but should be greater than {limit}",
                field=field,
                value=value,
                limit=limits["gt"],
            )
        case "greater_than_equal":
            return phrase(
                "{field} is {value}, but should be greater than or equal to {limit}",
                field=field,
                value=value,
                limit=limits["ge"],
            )
        case "less_than":
            return phrase(
                "{field} is {value}, but should be less than {limit}",
                field=field,
                value=value,
                limit=limits["lt"],
            )
        case "less_than_equal":
            return phrase(
                "{field} is {value}, but should be less than or equal to {limit}",
                field=field,
                value=value,
                limit=limits["le"],
            )
        case "literal_error":
            return phrase(
                "{field} is {value}, but should be {choices}",
                field=field,
                value=value,
                choices=limits["expected"].replace(" or ", ", "),
            )
        case "string_too_long":
            return phrase(
                "{field} is {value}, but should have at most {limit} characters",
                field=field,
                value=value,
                limit=limits["max_length"],
            )
    return None


def _describe(error: Any) -> str:
    field = " ".join(str(part + 1 if isinstance(part, int) else part) for part in error["loc"])
    if error["type"] == "value_error":
        cause = message_of(error["ctx"]["error"])
        return arranged("{field}: {cause}", field=field, cause=cause) if field else cause
    if error["type"] == "missing":
        return phrase("{field} is missing", field=field)
    value = str(error["input"])[:60]
    ours = _refusal(error["type"], error.get("ctx", {}), field, value)
    if error["type"] == "extra_forbidden":
        return f"there is no field {field}"
    wanted = _KINDS.get(error["type"].partition("_")[0], "another value")
    return ours or f"{field} is {value}, but should be {wanted}"

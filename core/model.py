"""Checked, immutable input that can be stored as JSON."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from stylobate.core.errors import InputError


class Model(BaseModel):
    """A pydantic model whose failures are :class:`InputError`, in plain words."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)

    def __init__(self, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise InputError("; ".join(map(_describe, error.errors()))) from None

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, checked like a new one."""
        return type(self)(**{**dict(self), **changes})


def _describe(error: Any) -> str:
    place = " ".join(str(part + 1 if isinstance(part, int) else part) for part in error["loc"])
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
        return f"{place}: {cause}" if place else cause
    if error["type"] == "missing":
        return f"{place} is missing"
    return f"{place} is {str(error['input'])[:60]}, but {error['msg'].removeprefix('Input ').lower()}"

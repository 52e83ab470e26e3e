"""Shared flags: a command's parameter whose type is a dataclass stands for a flag for each of its fields."""

from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Any

from stylobate.core.errors import InputError

_OUTPUTS = ("export", "out")
_MAKE_A_WORKSPACE = ("adopt", "watch", "freeze")


def check_workspace(folder: Path | None) -> None:
    """Else a mistyped one would give results without its answers and findings."""
    if folder and not folder.expanduser().exists():
        raise InputError(f"{folder}: there is no workspace here.")


def _check_paths(flags: dict[str, Any]) -> None:
    from stylobate.core.storage import check_output

    values = (value for name, value in flags.items() if name not in (*_OUTPUTS, "workspace"))
    given = [each for value in values for each in (value if isinstance(value, list) else [value])]
    for target in filter(None, map(flags.get, _OUTPUTS)):
        check_output(Path(target), (Path(each) for each in given if each and isinstance(each, str | Path)))


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer should see it."""
    own = signature(command).parameters
    groups = {
        name: signature(each.annotation).parameters
        for name, each in own.items()
        if isinstance(each.annotation, type) and is_dataclass(each.annotation)
    }

    @wraps(command)
    def run(**flags: Any) -> None:
        _check_paths(flags)
        if command.__name__ not in _MAKE_A_WORKSPACE:
            check_workspace(flags.get("workspace"))
        for name, fields in groups.items():
            flags[name] = own[name].annotation(**{field: flags.pop(field) for field in fields})
        command(**flags)

    flat = [
        each.replace(kind=Parameter.KEYWORD_ONLY)
        for name in own
        for each in groups.get(name, {name: own[name]}).values()
    ]
    run.__signature__ = Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in flat}
    return run

"""What programs and bookmarks may rely on: names and parameters, commands and flags, and page addresses.

Run as a script in a checkout of a release, it prints that release's interface as JSON.
"""

import ast
import enum
import importlib
import inspect
import json
import re
from pathlib import Path

import typer

from stylobate.core import api
from stylobate.dashboard.cli.main import app

CORE = Path(api.__file__).parent
DASHBOARD = CORE.parent / "dashboard"
PRIVATE = re.compile(r".*(\.dem\.(?!solver$)\w+|_kernel|\.__init__|dashboard\.(app$|views|widgets).*)")
"""The solvers' kernels and the pages' insides."""
_CHOICE_NAME_AT = {
    "select": 1,
    "segments": 1,
    "number": 1,
    "years": 1,
    "switch": 1,
    "words": 1,
    "get": 0,
    "one_of": 0,
}


def parameters(function):
    """In order. "*" marks one that goes by keyword only, and "=" one that may be left out."""
    if isinstance(function, type) and hasattr(function, "model_fields"):
        return [f"*{name}{'' if f.is_required() else '='}" for name, f in function.model_fields.items()]
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        f"{'*' if p.kind == p.KEYWORD_ONLY else ''}{p.name}{'' if p.default is p.empty else '='}"
        for p in found
        if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    ]


def _defined_in(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value is not None:
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names = (part for target in targets for part in ast.walk(target) if isinstance(part, ast.Name))
            yield from ((name.id, node) for name in names)


def _public_names(path):
    for name, node in _defined_in(ast.parse(path.read_text("utf-8")).body):
        if not name.startswith("_"):
            yield name
            members = node.body if isinstance(node, ast.ClassDef) else []
            methods = (each.name for each in members if isinstance(each, ast.FunctionDef))
            yield from (f"{name}.{method}" for method in methods if not method.startswith("_"))


def signature_of(address):
    """For "module:name" or "module:Class.member". Raises if it is gone."""
    module, _, name = address.partition(":")
    found = importlib.import_module(module)
    for part in name.split("."):
        found = getattr(found, part)
    is_code = inspect.isclass(found) or inspect.isroutine(found) or hasattr(found, "__wrapped__")
    return parameters(found) if is_code else []


def names():
    addresses = [f"stylobate.core.api:{name}" for name in api.__all__]
    for path in sorted([*CORE.rglob("*.py"), *DASHBOARD.rglob("*.py")]):
        module = ".".join(("stylobate", *path.relative_to(CORE.parent).with_suffix("").parts))
        if not PRIVATE.fullmatch(module):
            addresses += [f"{module}:{name}" for name in _public_names(path)]
    return {address: signature_of(address) for address in addresses}


def commands(group=None, prefix=""):
    found = {}
    for name, command in (group or typer.main.get_command(app)).commands.items():
        if hasattr(command, "commands"):
            found |= commands(command, f"{name} ")
            continue
        options = [each for each in command.params if each.opts[0].startswith("-")]
        found[prefix + name] = {
            "arguments": [each.name for each in command.params if each not in options],
            "required": [each.name for each in command.params if each.required],
            "flags": [flag for each in options for flag in (*each.opts, *each.secondary_opts)],
            "choices": [
                f"{each.opts[0]} {choice.value}"
                for each in options
                if isinstance(kind := each.type_descriptor.annotation, enum.EnumType)
                for choice in kind
            ],
        }
    return found


def addresses():
    """The pages, the served files, and the names that may follow "?"."""
    script = (DASHBOARD / "app.py").read_text("utf-8")
    pages = re.findall(r'"(\w+)": \w+', re.search(r"pages = \{(.*?)\}", script, re.DOTALL)[1])
    served = re.findall(r'"([\w.]+\.\w+)": ', (DASHBOARD / "server.py").read_text("utf-8").split("st.App")[0])
    keys = set()
    for path in DASHBOARD.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            called = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
            place = _CHOICE_NAME_AT.get(called.removeprefix("choices.")) if "choices." in called else None
            if place is not None and isinstance(node.args[place], ast.Constant):
                keys.add(node.args[place].value)
    return [
        *(f"/{page}" for page in pages),
        *(f"/map/{name}" for name in served),
        *sorted(f"?{k}" for k in keys),
    ]


if __name__ == "__main__":
    parts = {"names": names(), "commands": commands()}
    blocks = [
        f'"{title}": {{\n' + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in part.items()) + "\n}"
        for title, part in parts.items()
    ]
    print("{" + ",\n".join([*blocks, f'"addresses": {json.dumps(addresses())}']) + "}")

"""Bring the catalogues up to date with the code. Usage: scripts/catalogues.py [NEW_LANGUAGE]

A new message comes in untranslated, and one that is gone goes. The tests fail until all are translated.
"""

import ast
import sys
from functools import cache
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import write_po

from stylobate.core.language.catalogues import BUNDLED, fault_of, read_catalogue

ROOT = Path(__file__).parents[1]
PLACES = {
    "phrase": {"id": [0]},
    "label": {"id": [0]},
    "plural": {"id": [0, 1]},
    "term": {"context": [0], "id": [1]},
    "remark": {"id": [1]},
    "caution": {"id": [1]},
    "question": {"id": [1]},
    "arranged": {"id": [0]},
}
"""Among the arguments of each function that makes words. Babel's own extractor loses nested calls."""
HEADER = """# Stylobate's messages. The translations are model-made, and not yet reviewed.
# docs/languages.md says how to correct one."""


@cache
def calls() -> list[tuple[str, str, str | None, list[str], ast.Call]]:
    """Of each that has a literal: its file, its function, any context, and its one or two templates."""
    found = []
    for path in sorted(path for folder in ("dashboard", "core") for path in (ROOT / folder).rglob("*.py")):
        nodes = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call)]
        for node in sorted(nodes, key=lambda node: (node.lineno, node.col_offset)):
            function = getattr(node.func, "id", "") or getattr(node.func, "attr", "")
            places = PLACES.get(function)
            if places and all(isinstance(node.args[place], ast.Constant) for place in places["id"]):
                context = node.args[0].value if "context" in places else None
                templates = [node.args[place].value for place in places["id"]]
                found.append((path.relative_to(ROOT).as_posix(), function, context, templates, node))
    return found


def extracted(code: str | None = None) -> Catalog:
    catalogue = Catalog(code, header_comment=HEADER, project="Stylobate", fuzzy=False)
    for file, function, context, templates, _ in calls():
        if function != "arranged":
            key = tuple(templates) if len(templates) > 1 else templates[0]
            catalogue.add(key, locations=[(file, None)], context=context)
    return catalogue


def update(code: str) -> None:
    path, fresh = BUNDLED / f"{code}.po", extracted(code)
    known = read_catalogue(path) if path.exists() else Catalog()
    for message in fresh:
        message.flags -= {"python-format"}
        if message.id and (old := known.get(message.id, message.context)) and old.id == message.id:
            message.string, message.user_comments = old.string, old.user_comments
            message.flags |= old.flags & {"fuzzy"}
    kept = ("MIME-Version", "Content-Type", "Content-Transfer-Encoding", "Language", "Plural-Forms")
    headers = "".join(f'"{name}: {value}\\n"\n' for name, value in fresh.mime_headers if name in kept)
    with path.open("wb") as file:
        file.write(f'{HEADER}\nmsgid ""\nmsgstr ""\n{headers}\n'.encode())
        write_po(file, fresh, width=None, omit_header=True, include_lineno=False)
    print(
        f"{path.name}: {sum(bool(fault_of(each)) for each in fresh if each.id)} of {len(fresh)} to translate"
    )


if __name__ == "__main__":
    for each in sys.argv[1:] or sorted(path.stem for path in BUNDLED.glob("*.po")):
        update(each)

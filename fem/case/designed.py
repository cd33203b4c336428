"""The text of a case with steel added to it. The user's comments and parameters stay as they are."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT

from fem.case.case import Case
from fem.case.materials import Concrete
from fem.case.members import FACES, Member, MemberPart
from fem.case.source import Source
from fem.case.table import Table

_STEEL_KEYS = ("steel", "cover", *FACES, "links")


def designed_text(
    case: Case, added: Mapping[str, Sequence[Table]], members: Mapping[int, Member], folder: Path
) -> str:
    """`added` holds the new tables by their key. The files that it names are found from `folder`."""
    source = case._source if case._source and Case._from_source(case._source, {}) == case else None
    document = _as_typed(source) if source else _as_built(case)
    for key in "design", "sweep":
        document.pop(key, None)
    if case.design and case.design.cover:  # the checks and the schedule find it there
        for name in {part.material for part in case.parts if not isinstance(part, MemberPart)}:
            if isinstance(case.materials[name], Concrete):
                document["materials"][name]["cover"] = _inline(case.design.cover)
    for table in [document.get("mesh", {}), *document.get("parts", []), *document.get("bars", [])]:
        if "file" in table:
            table["file"] = _moved(Path(source.folder if source else "", str(table["file"])), folder)
    for number, member in members.items():
        key = f"members[{number}]"
        typed = int(case._typed.get(key, (key,))[0][8:-1]) if source else number
        table, given = document["members"][typed], case.members[number]
        for key, value in _plain(member).items():
            if key in _STEEL_KEYS and getattr(member, key) != getattr(given, key):
                table[key] = _inline(value)
    for key, tables in added.items():
        _append(document, key, map(_plain, tables))
    return tomlkit.dumps(document)


def _as_typed(source: Source) -> Any:
    document: Any = tomlkit.parse(source.text.rstrip() + "\n")
    for name, value in source.data.get("parameters", {}).items():
        if document["parameters"][name] != value:  # it was set
            document["parameters"][name] = value
    return document


def _as_built(case: Case) -> Any:
    document, data = tomlkit.document(), _plain(case)
    for name, table in case.materials.items():
        data["materials"][name] = {"type": table.type} | data["materials"][name]
    for key, value in data.items():
        if isinstance(value, list):
            _append(document, key, value)
        else:
            document[key] = _table(value) if isinstance(value, dict) else value
    return document


def _append(document: Any, key: str, tables: Iterable[dict]) -> None:
    for table in tables:
        if key not in document:
            document.add(tomlkit.nl()).add(key, tomlkit.aot())
        if isinstance(own := document[key], AoT):
            own.append(_table(table))
        else:
            own.append(_inline(table))
            own.multiline(True)


def _table(data: dict) -> Any:
    table = tomlkit.table()
    table.update({key: _inline(value) for key, value in data.items()})
    return table


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(each) for key, each in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array.multiline(len(value) > 1 and isinstance(value[0], dict) and "diameter" in value[0])
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _plain(table: Table) -> dict[str, Any]:
    return table.model_dump(mode="json", exclude_defaults=True)


def _moved(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()

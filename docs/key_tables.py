"""Write the manual's tables of keys and flags from the source: `python docs/key_tables.py`.

The table of the class `fem.NAME` goes between the lines `<!-- keys: NAME -->` and `<!-- end -->`.
That of the command's flags follows `<!-- flags -->`.
"""

import re
from pathlib import Path

from typer.main import get_command

import fem
from fem.case.keys import keys_of
from fem.cli.command import app

_BLOCK = re.compile(r"(<!-- (?:keys: (\w+)|flags) -->)\n.*?<!-- end -->", re.DOTALL)


def with_tables(page: str) -> str:
    def filled(block: re.Match[str]) -> str:
        return f"{block[1]}\n\n{_table(_keys(block[2]) if block[2] else _flags())}\n\n<!-- end -->"

    return _BLOCK.sub(filled, page)


def _flags() -> dict[str, list[str]]:
    flags = [each for each in get_command(app).params if each.param_type_name == "option"]
    return {
        "Flag": [f"`{', '.join(flag.opts)} {flag.metavar or ''}".rstrip() + "`" for flag in flags],
        "Meaning": [flag.help for flag in flags],
    }


def _keys(name: str) -> dict[str, list[str]]:
    keys = keys_of(getattr(fem, name))
    return {
        "Key": [f"`{key.name}`" for key in keys],
        "Unit": [key.unit for key in keys],
        "Default": [key.default for key in keys],
        "Meaning": [key.description.replace("|", r"\|") for key in keys],
    }


def _table(columns: dict[str, list[str]]) -> str:
    columns = {title: cells for title, cells in columns.items() if any(cells)}
    rows = [list(columns), ["---"] * len(columns), *zip(*columns.values(), strict=True)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


if __name__ == "__main__":
    for path in Path(__file__).parent.rglob("*.md"):
        old = path.read_text("utf-8")
        if (new := with_tables(old)) != old:
            path.write_text(new, "utf-8", newline="\n")
            print("Updated", path.name)

"""Write the manual's tables of keys from the classes' docstrings: `python docs/key_tables.py`.

The table of the class `fem.NAME` goes between the lines `<!-- keys: NAME -->` and `<!-- end -->`.
"""

import re
from pathlib import Path

import fem
from fem.case.keys import keys_of

_BLOCK = re.compile(r"<!-- keys: (\w+) -->\n.*?<!-- end -->", re.DOTALL)


def with_tables(page: str) -> str:
    return _BLOCK.sub(lambda block: f"<!-- keys: {block[1]} -->\n\n{_table(block[1])}\n\n<!-- end -->", page)


def _table(name: str) -> str:
    keys = keys_of(getattr(fem, name))
    columns = {
        "Key": [f"`{key.name}`" for key in keys],
        "Unit": [key.unit for key in keys],
        "Default": [key.default for key in keys],
        "Meaning": [key.description.replace("|", r"\|") for key in keys],
    }
    columns = {title: cells for title, cells in columns.items() if any(cells)}
    rows = [list(columns), ["---"] * len(columns), *zip(*columns.values(), strict=True)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


if __name__ == "__main__":
    for path in Path(__file__).parent.rglob("*.md"):
        old = path.read_text("utf-8")
        if (new := with_tables(old)) != old:
            path.write_text(new, "utf-8", newline="\n")
            print("Updated", path.name)

"""Write the manual's list of notices from the comments in their catalogue: `python docs/notice_tables.py`.

The table of the codes that the catalogue calls NAME goes between `<!-- notices: NAME -->` and `<!-- end -->`.
"""

import re
from importlib import resources
from pathlib import Path

from fem.report.wording.notices import SENTENCES

PAGE = Path(__file__).parent / "reference" / "notices.md"
_BLOCK = re.compile(r"<!-- notices: (\w+) -->\n.*?<!-- end -->", re.DOTALL)
_GROUP = re.compile(r"^(?:class )?(\w+)(?: = Literal\[|\(StrEnum\):)\n((?:    .*\n|\n)+)", re.MULTILINE)
_ENTRY = re.compile(r"((?:    # .*\n)+)    (.*)")
_QUOTED_WORDS = 12


def with_tables(page: str) -> str:
    files = [file for file in resources.files("fem.results.catalogue").iterdir() if file.name.endswith(".py")]
    groups = {name: source for file in files for name, source in _GROUP.findall(file.read_text("utf-8"))}
    return _BLOCK.sub(
        lambda block: f"<!-- notices: {block[1]} -->\n\n{table(groups[block[1]])}\n\n<!-- end -->", page
    )


def table(source: str) -> str:
    rows = [["Code and message", "What it means", "What to do"], ["---"] * 3]
    for comment, line in _ENTRY.findall(source):
        codes = re.findall(r'"(\w+)"', line) or [line.split()[0].lower()]
        meaning, _, advice = " ".join(re.findall("# (.*)", comment)).partition(" Do: ")
        if not advice:
            raise ValueError(f'{codes[0]}: its comment needs a meaning, and then "Do:" with what to do.')
        rows.append(["<br>".join(f"`{code}`{_message(code)}" for code in codes), meaning, advice])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _message(code: str) -> str:
    """The first words of its sentence, by which a reader finds the entry."""
    text = "".join(SENTENCES.get(code, "")).removeprefix("{Where} stopped. ")
    text = re.sub(r"^\S*\{\w+\}\S*: ", "", text)  # the key that it is about
    text = re.sub(r'"?\{.*?\}"?', "…", text)
    words = re.split(r"(?<=\.) (?=[A-Z])", text)[0].split()
    start = " ".join(words[:_QUOTED_WORDS])
    if len(words) > _QUOTED_WORDS:
        start = start.rstrip(" ,…") + " …"
    return f"<br>“{start}”" if start.strip("…") else ""


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text("utf-8")), "utf-8", newline="\n")

"""Every notice's code has an entry in the manual, made from the comment above it."""

import re
import runpy
from pathlib import Path
from typing import get_args

import pytest

from fem.results.notices import Code, Ending

TABLES = runpy.run_path(str(Path(__file__).parents[3] / "docs" / "notice_tables.py"))
PAGE = TABLES["PAGE"].read_text("utf-8")


def test_the_page_is_current():
    assert TABLES["with_tables"](PAGE) == PAGE, "run `make keys`"


def test_every_code_has_one_entry():
    rows = re.findall(r"^\| (`.*?) \|", TABLES["with_tables"](PAGE), re.MULTILINE)
    listed = re.findall(r"`(\w+)`", " ".join(rows))
    assert sorted(listed) == sorted([*get_args(Code), *Ending]), "put a comment above the code"


def test_an_entry_has_the_start_of_its_message_its_meaning_and_its_advice():
    source = '    # It is\n    # soft.\n    # Do: Add a unit.\n    "soft_modulus",\n    "weightless",\n'
    rows = TABLES["table"](source).splitlines()[2:]
    assert rows == ["| `soft_modulus`<br>“… MPa is very soft.” | It is soft. | Add a unit. |"]


def test_an_entry_without_advice_is_refused():
    with pytest.raises(ValueError, match="soft_modulus"):
        TABLES["table"]('    # It is soft.\n    "soft_modulus",\n')

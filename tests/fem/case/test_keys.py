import pydoc
import re
import runpy
import subprocess
import sys
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest

import fem
from fem.case.keys import keys_of
from fem.case.table import Table
from fem.model.materials.properties import concrete_properties

DOCS = Path(__file__).parents[3] / "docs"
PUBLIC = [getattr(fem, name) for name in fem.__all__]
TABLES = [each for each in PUBLIC if isinstance(each, type) and issubclass(each, Table)]


def choices(annotation):
    if get_origin(annotation) is Literal:
        return {word for word in get_args(annotation) if isinstance(word, str)} - {"x", "y", "z"}
    return {word for inner in get_args(annotation) for word in choices(inner)}


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.__name__)
def test_every_key_has_a_description_that_names_its_choices(table):
    for key, field in zip(keys_of(table), table.model_fields.values(), strict=True):
        assert key.description, f"{key.name}: put a docstring under its field"
        text = key.description + key.default
        assert [word for word in choices(field.annotation) if f'"{word}"' not in text] == [], key.name


def test_the_manual_has_a_current_table_for_every_class():
    with_tables = runpy.run_path(str(DOCS / "key_tables.py"))["with_tables"]
    pages = {page: page.read_text("utf-8") for page in DOCS.rglob("*.md")}
    assert [name for name, text in pages.items() if with_tables(text) != text] == [], "run `make keys`"
    listed = re.findall(r"<!-- keys: (\w+) -->", "".join(pages.values()))
    assert sorted(listed) == sorted(table.__name__ for table in TABLES)


@pytest.mark.parametrize(
    ("table", "name", "unit", "default"),
    [
        (fem.Steel, "fy", "MPa", "from `grade`"),
        (fem.Steel, "E", "MPa", "200000"),
        (fem.Concrete, "Gf", "N/mm", "from `fc` and `aggregate`"),
        (fem.Concrete, "band", "mm", '`"projected"`'),
        (fem.Concrete, "confinement", "", "true"),
        (fem.Support, "spring", "", ""),  # it depends on the place
        (fem.Elastic, "unit_weight", "N/mm³", "0"),
        (fem.Load, "force", "N", ""),
        (fem.Extrude, "from", "mm", "required"),
        (fem.Bar, "repeat", "", ""),
        (fem.SectionCheck, "moment", "N·mm", ""),
    ],
)
def test_units_and_defaults(table, name, unit, default):
    assert (name, unit, default) in [key[:3] for key in keys_of(table)]


def test_help_is_short_and_describes_the_keys():
    text = pydoc.plain(pydoc.render_doc(fem.Concrete))
    assert "Gf (N/mm, default: from `fc` and `aggregate`): The fracture energy in tension." in text
    assert len(text.splitlines()) < 60
    assert "from_toml(" in pydoc.plain(pydoc.render_doc(fem.Case))


def test_the_schema_describes_the_keys_in_plain_text():
    bar = fem.Case.model_json_schema()["$defs"]["Bar"]
    assert "Keys:" not in bar["description"]
    assert bar["properties"]["sr_max"]["description"] == (
        "The crack spacing s_r,max behind the crack widths. Unit: mm. Default: derived."
    )


def test_a_users_subclass_without_source_keeps_its_help_and_can_go_to_a_worker():
    script = """
import pickle, cloudpickle, fem
class B500(fem.Steel):
    "Our steel."
    supplier: str = ""
print(type(pickle.loads(cloudpickle.dumps(B500(fy=550)))).__doc__)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=DOCS.parent, capture_output=True, text=True)
    assert done.stdout.startswith("Our steel."), done.stderr
    assert "fy (MPa, default: from `grade`): The mean yield strength." in done.stdout


def test_the_documented_defaults_of_concrete_are_those_that_the_analysis_uses():
    documented = {key.name: key.default for key in keys_of(fem.Concrete)}
    used = concrete_properties(fem.Concrete(fc=38))
    for name in ("nu", "unit_weight", "aggregate"):
        assert float(documented[name]) == getattr(used, name)

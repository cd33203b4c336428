"""The examples of each page, in order, in an empty folder, as a user without a clone has.

Python runs in full. A `fem-run` line runs up to the analysis, which proves its flags, file and parameters.
TOML that starts with `# NAME.toml` is saved under that name, and `# add to NAME.toml` is appended to that
file. Other TOML must use known keys.
"""

import inspect
import re
import shlex
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

import fem
from fem.cli import actions
from fem.cli.command import app

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]


def read(name):
    return (ROOT / "docs" / "reference" / name).read_text("utf-8")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def check_toml(code):
    if named := re.match(r"# (?:add to )?(\S+\.toml)\n", code):
        with open(named[1], "a", encoding="utf-8") as file:
            file.write(code)
        fem.Case.from_toml(named[1])
    try:
        fem.Case(**tomllib.loads(code))
    except fem.CaseError as error:
        assert [
            problem for problem in error.problems if re.search("unknown key|not an option", problem)
        ] == []


def read_only(request, **flags):
    fem.Case.from_toml(request.file, **actions._parameters(request.settings))
    return actions.Ending(True)


def check_commands(code):
    for arguments in re.findall(r"(?:^|&& |\$ |bin/)fem-run ([^&|>\n]*)", code, re.MULTILINE):
        done = CliRunner().invoke(app, shlex.split(arguments, comments=True))
        assert done.exit_code == 0, f"fem-run {arguments}: {done.output}"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(actions, "carry_out", read_only)
    namespace = {"__name__": "__main__"}
    for language, code in blocks(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "toml":
            check_toml(code)
        elif language != "text":
            check_commands(code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_pages_are_found():
    assert {"README.md", "tutorial.md", "bridge.md"} <= {page.name for page in PAGES if blocks(page)}


@pytest.mark.slow
def test_the_readme_quotes_the_verdict_of_its_case(tmp_path):
    found = dict(blocks(ROOT / "README.md"))
    (tmp_path / "first.toml").write_text(found["toml"], "utf-8")
    verdict = fem.run(fem.Case.from_toml(tmp_path / "first.toml")).verdict
    words, figure = re.match(r"Passes\. (.*) (\d\.\d+)\.", found["text"]).groups()
    assert verdict.status == "pass" and words in verdict.reason
    assert float(verdict.reason.split()[-1].rstrip(".")) == pytest.approx(float(figure), abs=0.02)


def test_the_reference_has_every_public_name():
    listed = re.findall(r"::: fem\.(\w+)", read("api.md") + read("api-codes.md"))
    tables = re.findall(r"<!-- keys: (\w+) -->", read("case.md"))
    assert sorted(set(fem.__all__) - {*listed, *tables}) == []


@pytest.mark.parametrize("name", fem.codes.__all__)
def test_the_api_page_explains_every_argument_of_the_code_formulas(name):
    page, module = read("api-codes.md"), getattr(fem.codes, name)
    assert f"::: fem.codes.{name}\n" in page
    symbols = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|[^|]*", page, re.MULTILINE)))
    functions = [
        function
        for key, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and not key.startswith("_")
    ]
    arguments = {argument for function in functions for argument in inspect.signature(function).parameters}
    assert arguments and sorted(arguments - set(symbols)) == []

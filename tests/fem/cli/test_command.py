import csv
import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import fem
from fem.cli.command import app


def fem_run(*arguments):
    return CliRunner().invoke(app, list(arguments), catch_exceptions=False)


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr("fem.report.page.render_report", lambda result: b"report")


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "fem", "--help"]
    done = subprocess.run(
        command, capture_output=True, text=True, cwd=Path(fem.__file__).parents[1], check=True
    )
    assert "fem-run --example beam" in done.stdout
    assert [name for name in ("numpy", "pydantic") if name in done.stderr] == []


def test_schema_and_version():
    assert "Gf" in json.loads(fem_run("--schema").stdout)["$defs"]["Concrete"]["properties"]
    assert fem_run("--version").stdout.startswith("concrete-fem")


def test_an_example_runs_and_is_never_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert fem_run("--example", "Section").exit_code == 0
    assert "crack width within the limit" in fem_run("section.toml").stdout
    Path("section.toml").write_text("mine")
    assert fem_run("--example", "section").exit_code == 2
    assert Path("section.toml").read_text() == "mine"
    assert 'Did you mean "balcony"' in fem_run("--example", "balkony").stderr


def test_a_run_prints_and_saves_its_results(small_case, no_pictures):
    edit(small_case, "Small cantilever", "[/bold] :warning:")
    done = fem_run("small.toml", "--set", "F=0.5 kN")
    assert done.exit_code == 0
    assert all(
        text in done.stdout for text in ["[/bold] :warning:", "tip (mm)", "Linear solver", "the limit"]
    )
    summary = json.loads(Path("small-results/summary.json").read_text())
    assert summary["phases"]["load"]["reactions"]["wall"][1] == pytest.approx(500, rel=1e-3)


def test_a_load_above_capacity_exits_with_3(small_case, no_pictures):
    done = fem_run("small.toml", "--set", "F=100 kN", "--quiet")
    assert (done.exit_code, done.stdout) == (3, "")
    assert "stopped short" in done.stderr


def test_checks_and_bad_input_leave_results_whole(small_case, no_pictures):
    fem_run("small.toml", "-o", "out")
    before = contents("out")
    done = fem_run("small.toml", "-o", "out", "--check")
    assert "20 elements" in done.stdout and "memory" in done.stdout
    assert Path("out/check/report.html").exists()
    edit(small_case, "at = { x = 1000 }", "at = { x = 2000 }")
    done = fem_run("small.toml", "-o", "out")
    line = small_case.read_text().splitlines().index("at = { x = 2000 }") + 1
    assert done.exit_code == 2
    assert done.stderr.startswith("loads[0].at: ") and f"(line {line})" in done.stderr
    assert contents("out") == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["other.toml"], "cannot be read"),
        (["."], "cannot be read"),
        (["--check"], "Give a case file"),
        (["small.toml", "--set", "h"], "--set h=120"),
        (["small.toml", "--set", "h=1,5"], "decimal point"),
        (["small.toml", "--set", "H=1"], 'Did you mean "h"'),
        (["small.toml", "--resume"], "no checkpoint"),
        (["small.toml", "-o", "small.toml/out"], "Choose another folder"),
        (["small.toml", "--scheduler", "somewhere"], "is for sweeps"),
    ],
)
def test_misuse_exits_with_2(small_case, arguments, message):
    done = fem_run(*arguments)
    assert done.exit_code == 2
    assert message in done.stderr


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), 3, "make room"),
        (KeyboardInterrupt(), 130, "--resume"),
    ],
)
def test_a_run_that_is_cut_off_resumes(small_case, no_pictures, monkeypatch, error, status, message):
    from fem.results.folder import RunFolder

    append = RunFolder.append

    def fail_in_the_second_phase(folder, row):
        if "more" in row:
            raise error
        append(folder, row)

    edit(small_case, "[[monitors]]", '[[phases]]\nname = "more"\nfactors = { Q = 1.2 }\n[[monitors]]')
    with monkeypatch.context() as patch:
        patch.setattr(RunFolder, "append", fail_in_the_second_phase)
        done = fem_run("small.toml")
    assert done.exit_code == status and message in done.stderr
    assert fem_run("small.toml", "--resume").exit_code == 0
    assert fem.load_results("small-results").phases["more"].factors == {"Q": 1.2}


def test_mesh_study(small_case, no_pictures):
    done = fem_run("small.toml", "--mesh-study")
    assert "80 elements" in done.stdout and "load.monitors.tip" in done.stdout
    assert "phases.load.monitors.tip" in Path("small-results/finer/mesh-study.csv").read_text()


def test_a_mesh_study_leads_with_the_verdict_and_the_design_width(small_case, no_pictures):
    done = fem_run("small.toml", "--set", "F=4 kN", "--mesh-study")
    main, own = done.stdout.split("Mesh study")[1].split("The analysis's own crack widths")
    verdict, width = (line.split() for line in main.splitlines()[2:4])
    assert verdict[0] == "load.verdict," and verdict[-2:] == ["pass", "pass"]
    assert width[0] == "load.design_crack.width"
    assert "hybrid_width" in own and "hybrid_width" not in main


@pytest.mark.slow
def test_a_sweep_leads_with_the_design_width(small_case):
    edit(small_case, "[mesh]", "[sweep]\nh = [120, 200]\n[mesh]")
    edit(small_case, "crack_limit = 0.3", "crack_limit = 0.1")
    done = fem_run("small.toml", "--set", "F=2 kN", "--jobs", "1")
    with open("small-results/sweep.csv", encoding="utf-8-sig") as file:
        head, *rows = (row[:5] for row in csv.reader(file))
    assert head[2:] == [
        f"phases.load.{key}" for key in ("design_crack.width", "verdict.limit", "verdict.status")
    ]
    thin, deep = (f"{float(row[2]):.3f}" for row in rows)
    shown = " ".join(done.stdout.split())
    assert f"120 load {thin} 0.1 fail 200 load {deep} 0.1 pass Crack check" in shown


def test_a_sweep_with_a_bad_variant_exits_with_3(small_case):
    edit(small_case, "[mesh]", "[sweep]\nh = [200, 0]\nF = [100, 200]\n[mesh]")
    done = fem_run("small.toml", "--set", "F=100", "--jobs", "1")
    assert done.exit_code == 3
    assert "2 variants: 1 completed, 1 invalid" in done.stdout
    assert "Crack check in load: 1 pass, 1 without a verdict." in done.stdout
    assert done.stderr.startswith("h=0: invalid. parts[0].box")


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 3)])
def test_the_verdict_and_the_results_outlive_a_fault_in_drawing(small_case, monkeypatch, fault, status):
    def fail(result):
        raise fault

    monkeypatch.setattr("fem.report.page.render_report", fail)
    done = fem_run("small.toml", "-o", "out")
    assert done.exit_code == status
    assert "Passes" in done.stdout and "report.html" not in done.stdout
    stored = fem.load_results("out")
    assert (stored.status, stored.verdict.status) == ("completed", "pass")
    monkeypatch.setattr("fem.report.page.render_report", lambda result: b"report")
    assert fem_run("small.toml", "-o", "out", "--resume").exit_code == 0
    assert Path("out/report.html").exists()


@pytest.mark.parametrize(
    ("module", "unneeded"),
    [
        ("fem.cli.actions", ["scipy", "numba"]),  # so a mistake in a case is told at once
        ("fem.report.page", ["matplotlib"]),  # for section checks
        ("fem.api.run", ["matplotlib", "scipy.optimize", "scipy.ndimage", "ezdxf", "gmsh", "meshio", "loky"]),
    ],
)
def test_slow_libraries_are_imported_only_when_needed(module, unneeded):
    script = f"import sys, {module}; print([name for name in {unneeded} if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"

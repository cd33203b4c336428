"""The summary of stored laboratory rows."""

import pytest

from benchmarks.laboratory import study
from benchmarks.study import Options

ROWS = "specimen,depth,test,ec2,model,mode\na,1,80,40,100,shear\nb,1,120,40,100,shear\nc,1,160,40,nan,\n"


def test_stored_rows_give_the_statistics_and_the_picture(tmp_path):
    (tmp_path / "laboratory-walls.csv").write_text(ROWS)
    rows = {
        row.label.removeprefix("Walls: "): row for row in study.run(Options(tmp_path, False, ["summary"]))
    }
    labels = ["tests", "test / model, mean", "test / model, CoV", "test / model, least", "test / ec2, mean"]
    assert [rows[label].computed for label in labels] == pytest.approx([3, 1, 0.2, 0.8, 3])
    assert rows["without a result"].passed is False and (tmp_path / "trust.png").exists()


def test_a_folder_without_rows_says_what_to_run(tmp_path):
    with pytest.raises(SystemExit, match="Run the families first"):
        study.run(Options(tmp_path, False, ["summary"]))

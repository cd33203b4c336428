from benchmarks.ducts import study
from benchmarks.study import Options


def test_random_beams_with_ducts_and_holes_mesh_to_their_volume():
    assert [row for row in study.run(Options(coarse=True)) if row.passed is False] == []

"""A result as the user gets it: its data, with the methods that save, draw and print it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fem.design.deflections import deflections
from fem.design.schedule.marks import Schedule
from fem.design.schedule.schedule import schedule_of
from fem.design.verdict import all_checks, overall_verdict
from fem.report.drawings.schedule_file import schedule_bytes
from fem.report.overview import as_html, as_text
from fem.report.wording.result import put_into_words
from fem.results.data import ResultData
from fem.results.files import DRAWING, REPORT, SCHEDULE, OwnedFiles
from fem.results.storage import read_folder, write_folder
from fem.results.summary_file import summarise

if TYPE_CHECKING:
    from fem.report.pictures.plots import Plots


class Result(ResultData):
    """What `fem.run` returns and `fem.load_results` reads back."""

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return summarise(self)

    def save(self, folder: str | os.PathLike[str], report: bool = True) -> None:
        """Write the results folder, with `report.html` unless `report` is false."""
        write_pictures(self, write_data(self, folder), report)

    def schedule(self) -> Schedule:
        """The [bar schedule](design.md#schedule-and-drawings): its `marks` and its `mass_kg`."""
        return schedule_of(self)

    def write_schedule(self, path: str | os.PathLike[str]) -> None:
        """Write the bar schedule to a CSV file, as `schedule.csv` of a design."""
        Path(path).write_bytes(schedule_bytes(self.schedule()))

    def write_dxf(self, path: str | os.PathLike[str]) -> None:
        """Write the plans and elevations to a DXF file, as `reinforcement.dxf` of a design."""
        from fem.report.drawings.dxf import write_dxf  # ezdxf is slow to import

        write_dxf(self, self.schedule(), Path(path))

    @property
    def plot(self) -> "Plots":
        """The report's pictures as matplotlib figures, such as `result.plot.cracks("frequent")`."""
        from fem.report.pictures.plots import Plots  # loads matplotlib

        return Plots(self)

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


def write_data(result: Result, folder: str | os.PathLike[str]) -> OwnedFiles:
    """Every file that needs no drawing. After this, nothing is lost if the drawing fails."""
    if result.design:
        OwnedFiles(folder).claim(for_design=True)
    files = write_folder(result, folder)
    if result.design:
        with files.write(SCHEDULE) as draft:
            result.write_schedule(draft)
    return files


def write_pictures(result: Result, files: OwnedFiles, report: bool = True) -> None:
    if result.design:
        with files.write(DRAWING) as draft:
            result.write_dxf(draft)
    if report:
        from fem.report.page import render_report  # loads matplotlib

        with files.write(REPORT) as draft:
            draft.write_bytes(render_report(result))


def as_result(data: ResultData) -> Result:
    """With its verdict and its sentences."""
    result = Result(**vars(data))
    result.deflections = list(deflections(result))
    result.checks = all_checks(result)
    result.verdict = overall_verdict(result)
    if result.design and result.design.mass_kg is None:
        result.design.mass_kg = result.schedule().mass_kg
    put_into_words(result)
    return result


def load_results(folder: str | os.PathLike[str]) -> Result:
    """Open a results folder. A run that never finished gives what was done, with the status "interrupted"."""
    return as_result(read_folder(folder))

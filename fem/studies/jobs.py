"""One variant as plain data, so that a worker needs neither the sender's disk nor its script."""

import hashlib
import json
import os
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fem.case import Case
from fem.errors import CaseError
from fem.results.formats import version_of

Summary = dict[str, Any]

_one_at_a_time = threading.Lock()  # a dask worker may have several threads, which would only compete


@dataclass(frozen=True)
class Job:
    case: str  # as JSON
    version: str
    key: str  # equal for jobs that give equal results
    files: dict[str, bytes] = field(default_factory=dict)  # by the sender's path; empty on a shared disk

    @classmethod
    def of(cls, case: Case, version: str) -> "Job":
        data = case.model_dump(mode="json", exclude={"sweep"})
        for name, material in case.materials.items():  # so that a default does not come back as given
            data["materials"][name] = material.model_dump(
                mode="json", include={"type", *material.model_fields_set}
            )
        text = json.dumps(data)
        for key, table in _tables_with_files(data):
            table["file"] = hashlib.sha256(_content(key, table["file"])).hexdigest()
        return cls(text, version, hashlib.sha256(json.dumps([version, data]).encode()).hexdigest())

    def with_files(self) -> "Job":
        tables = _tables_with_files(json.loads(self.case))
        return replace(self, files={table["file"]: _content(key, table["file"]) for key, table in tables})


def _tables_with_files(data: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    tables = {"mesh": data["mesh"]}
    tables |= {
        f"{key}[{index}]": table for key in ("parts", "bars") for index, table in enumerate(data.get(key, []))
    }
    return ((key, table) for key, table in tables.items() if table and table["file"])


def _content(key: str, path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise CaseError(f"{key}.file: {path} cannot be read ({error.strerror}). Check the path.") from None


def no_result(error: Exception) -> Summary:
    if isinstance(error, CaseError):
        return {"status": "invalid", "reason": str(error)}
    return {"status": "failed", "reason": f"{type(error).__name__}: {error}"}


def work(job: Job) -> Summary:
    """Analyse one variant in a worker. Any error comes back as the variant's status."""
    try:
        with _one_at_a_time, tempfile.TemporaryDirectory() as scratch:
            return _analyse(job, Path(scratch))
    except Exception as error:
        return no_result(error)


def _analyse(job: Job, scratch: Path) -> Summary:
    if (version := version_of("concrete-fem")) != job.version:
        raise RuntimeError(f"the worker has concrete-fem {version}. Install {job.version} on it.")
    os.environ["NUMBA_NUM_THREADS"] = "1"  # each core has a worker of its own
    from fem.api.run import run  # only workers need the solver

    data = json.loads(job.case)
    for number, (_, table) in enumerate(_tables_with_files(data) if job.files else []):
        copy = scratch / f"file{number}{Path(table['file']).suffix}"
        copy.write_bytes(job.files[table["file"]])
        table["file"] = copy
    return run(Case(**data)).summary()

"""A batch's results, with the names of their scenarios."""

from collections.abc import Iterator

from stemwise.runs.base import Run
from stemwise.runs.batch import KIND, BatchItem, ScenarioOutcome
from stemwise.scenarios.chunks import NAMES_IN_A_BLOB, chunk_starts, names_blob, read_names
from stemwise.store.problems import not_found
from stemwise.store.runs import Runs


class Batches:
    def __init__(self, runs: Runs) -> None:
        self._runs = runs

    def items(self, run: Run, part: slice = slice(None)) -> Iterator[BatchItem]:
        """In the order given, solved or not."""
        names: list[str] = []
        for position, stored in self._runs.items(run, range(KIND.state(run).total)[part]):
            if not names or position % NAMES_IN_A_BLOB == 0:
                if (blob := self._runs.blob(run.id, names_blob(position))) is None:
                    raise not_found(KIND.name, run.id)
                names = read_names(blob)
            name = names[position % NAMES_IN_A_BLOB]
            if stored is None:
                yield BatchItem(name=name, status="computing" if run.status == "computing" else "cancelled")
            else:
                outcome = ScenarioOutcome.model_validate_json(stored)
                yield BatchItem(name=name, status="failed" if outcome.error else "done", **dict(outcome))

    def chunk_starts(self, run: Run) -> list[int]:
        return chunk_starts(self._runs.blob_names(run))

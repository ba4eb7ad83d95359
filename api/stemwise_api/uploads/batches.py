"""From the body of a request for a batch to the chunks that are stored. It may run in a helper process."""

from contextlib import closing
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, SkipValidation, ValidationError

from stemwise.errors import StemwiseError, describe
from stemwise.formats.detection import format_of, is_workbook, named_format
from stemwise.formats.encodings import glimpse
from stemwise.formats.reading import data_in, without_collection
from stemwise.formats.source import Source, open_source
from stemwise.limits import Limits
from stemwise.methods.fields import Fields
from stemwise.problem.schema import Name
from stemwise.problem.summary import Problem
from stemwise.scenarios.chunks import Chunks, cut
from stemwise.scenarios.document import Scenario, invalid_scenario, patches_of
from stemwise.scenarios.patch import Patch
from stemwise.scenarios.table import read_table
from stemwise.settings import Settings
from stemwise.store import Store
from stemwise.subproblem import Effort

_FORMATS = ("json", "yaml", "csv", "xlsx")


class BatchRequest(Fields, Effort):
    """`problem_id` and `scenarios`, or `problem_ids`. The time limit is for each row of each table."""

    problem_id: str | None = None
    scenarios: list[Annotated[Scenario, SkipValidation]] | None = None
    problem_ids: list[str] | None = None
    names: list[Name] | None = Field(default=None, description="Labels for `problem_ids`, in place of their names.")
    worst: bool = Field(default=False, description="Also solve the second table, of each objective's worst value.")


@dataclass(frozen=True)
class PreparedBatch:
    request: BatchRequest
    problem: Problem
    problem_ids: list[str]
    chunks: Chunks
    warnings: list[str]


@dataclass(frozen=True)
class BatchReader:
    """`fields` come from the query, which is how a file of scenarios says what it is for."""

    settings: Settings
    limits: Limits
    tenant: str
    fields: dict[str, Any]
    format: str | None
    filename: str | None
    encoding: str | None
    decimal: str | None

    @without_collection()
    def __call__(self, data: bytes) -> PreparedBatch:
        store = Store(self.settings)
        try:
            with closing(store.connection):
                source = open_source(data, encoding=self.encoding, decimal=self.decimal, limits=self.limits)
                return self._prepare(store, source)
        except StemwiseError as error:  # The readers of files speak of problems.
            raise invalid_scenario(error.detail, error.data) if error.code == "invalid_problem" else error from None

    def _prepare(self, store: Store, source: Source) -> PreparedBatch:
        format = self._format(source)
        is_table = format in ("csv", "xlsx")
        request = self._request([] if is_table else data_in(source, format=format))
        ids = request.problem_ids or []
        if ids and request.problem_id is None and request.scenarios is None:
            problems = store.problems.get_many(self.tenant, ids)
            problem, names = problems[0], request.names or [each.name or each.id for each in problems]
            if len(names) != len(ids):
                raise StemwiseError("invalid_request", f"names: there are {len(names)} for {len(ids)} problems")
            chunks = cut((name, Patch(problem_id=each)) for name, each in zip(names, ids, strict=True))
        elif request.problem_id is not None and request.scenarios is not None and not (ids or request.names):
            problem = store.problems.get(self.tenant, request.problem_id)
            model = store.problems.model(self.tenant, problem.id)
            chunks = cut(patches_of(read_table(source, model) if is_table else request.scenarios, model))
        else:
            raise StemwiseError("invalid_request", "give either problem_id and scenarios, or problem_ids")
        if not chunks.total:
            raise invalid_scenario("scenarios: there are none")
        return PreparedBatch(request.model_copy(update={"scenarios": None}), problem, ids, chunks, source.warnings)

    def _request(self, body: Any) -> BatchRequest:
        """From the whole request as a map, or from a bare list of scenarios."""
        fields = self.fields | (body if isinstance(body, dict) else {"scenarios": body})
        try:
            request = BatchRequest.model_validate(fields)
        except ValidationError as error:
            raise StemwiseError("invalid_request", describe(error)) from None
        self.limits.check("scenarios", len(request.scenarios or request.problem_ids or ()))
        return request

    def _format(self, source: Source) -> str:
        if self.format:
            return named_format(self.format, _FORMATS)
        if (by_name := format_of(self.filename or "")) in _FORMATS:
            return str(by_name)
        if is_workbook(source.data):
            return "xlsx"
        return "json" if "problem_id" not in self.fields or glimpse(source.data, 4096).lstrip()[:1] in "[{" else "csv"

"""A job's view of the plans that its work has found: it starts from them, and adds its own."""

import hashlib
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Protocol

from stemwise.errors import StemwiseError
from stemwise.problem.codec import decode_plan, encode_plan
from stemwise.problem.model import Vector
from stemwise.subproblem.archive import FOUND, Exchange, KnownPlan, SearchState, surplus


class PlanStore(Protocol):
    """Where plans outlast a job."""

    def exchange(
        self,
        found: Sequence[KnownPlan],
        blobs: Mapping[str, bytes],
        forgotten: Sequence[str],
        search: SearchState | None,
    ) -> Exchange | None:
        """None if the job is over."""

    def blob(self, name: str) -> bytes | None: ...

    def proved_row(self, problem_id: str, row: str) -> bytes | None: ...

    def keep_proved_row(self, problem_id: str, row: str, plan: bytes) -> None: ...


@dataclass
class PlansInMemory:
    """For plans that are of no use outside this process. Proved rows go to `rows`, if anywhere."""

    rows: PlanStore | None = None
    known: dict[str, KnownPlan] = field(default_factory=dict)
    blobs: dict[str, bytes] = field(default_factory=dict)

    def exchange(
        self,
        found: Sequence[KnownPlan],
        blobs: Mapping[str, bytes],
        forgotten: Sequence[str],
        search: SearchState | None,
    ) -> Exchange:
        self.known |= {each.plan: each for each in found}
        self.blobs |= blobs
        for name in forgotten:
            del self.known[name], self.blobs[name]
        return Exchange(time.time(), list(self.known.values()))

    def blob(self, name: str) -> bytes | None:
        return self.blobs.get(name)

    def proved_row(self, problem_id: str, row: str) -> bytes | None:
        return self.rows.proved_row(problem_id, row) if self.rows else None

    def keep_proved_row(self, problem_id: str, row: str, plan: bytes) -> None:
        if self.rows:
            self.rows.keep_proved_row(problem_id, row, plan)


class Archive:
    """While the store is away or full, plans wait here, and the search goes on.

    `guesses` are plans of a similar model, whose integers may suit this one. `search` is the job's, as it is stored.
    Unless it `rescues`, the job needs more than a plan, and none from here can be its answer.
    """

    def __init__(self, store: PlanStore, guesses: Sequence[Vector] = (), *, rescues: bool = True) -> None:
        self.store, self.guesses, self.rescues = store, list(guesses), rescues
        self.search: SearchState | None = None
        self.over = False
        self._known: dict[str, KnownPlan] = {}
        self._unsent: dict[str, bytes] = {}
        self._clock_offset: float | None = None

    @property
    def known(self) -> list[KnownPlan]:
        return list(self._known.values())

    @property
    def has_news(self) -> bool:
        return bool(self._unsent)

    def add(self, plan: Vector, gains: Sequence[float], *, final: bool = False) -> None:
        """The plan has been checked against the model. Others see it after the next exchange."""
        if self._clock_offset is None:
            self.exchange()
        data = encode_plan(plan)
        name = FOUND + hashlib.blake2b(data, digest_size=12).hexdigest()
        same = next((each for each in self.known if each.gains == list(gains)), None)
        if same and (same.final or not final):
            return
        found = same.found if same else time.time() + (self._clock_offset or 0.0)
        self._known[name] = KnownPlan(plan=name, gains=list(gains), found=found, size=len(data), final=final)
        self._unsent[name] = data

    def plan(self, name: str) -> Vector | None:
        """None if it has been forgotten meanwhile, or is out of reach."""
        with suppress(StemwiseError):
            if data := self._unsent.get(name) or self.store.blob(name):
                return decode_plan(data)
        self._known.pop(name, None)
        return None

    def exchange(self, search: SearchState | None = None) -> None:
        forgotten = [each.plan for each in surplus(self.known) if each.plan.startswith(FOUND)]
        unsent = {name: data for name, data in self._unsent.items() if name not in forgotten}
        stored = [name for name in forgotten if name not in self._unsent]
        try:
            reply = self.store.exchange([self._known[name] for name in unsent], unsent, stored, search)
        except StemwiseError as error:
            if error.code not in ("unavailable", "storage_full"):
                raise
            self._clock_offset = self._clock_offset or 0.0
            return
        if reply is None:
            self.over, self._clock_offset = True, 0.0
            return
        self._known, self._unsent = {each.plan: each for each in reply.known}, {}
        self.search, self._clock_offset = reply.search, reply.now - time.time()

"""Previews and prices of a session that runs in this process."""

from datetime import UTC, datetime

import numpy as np

from stemwise.runs import preview, pricing
from stemwise.runs.base import Counts, Run


def _run(session, state, status):
    return Run(
        id="local",
        kind="local",
        tenant="tests",
        problem=session.problem,
        effort=session.effort,
        created=datetime.now(UTC),
        revision=1,
        status=status,
        state=state.model_dump(mode="json"),
    )


def _beside(session, program, state):
    """Run other work on a copy of the session's bases, as the service does."""
    own = dict(session.blobs)
    state = session.run(program, state)
    session.blobs = own
    return program.view(_run(session, state, "done"), Counts())


def preview_of(session, relax, **options):
    step = _run(session, session.state, "waiting")
    return _beside(session, preview.KIND, preview.new_preview(step, preview.PreviewOptions(relax=relax, **options)))


def prices_of(session, constraints=5):
    step = _run(session, session.state, "waiting")
    return _beside(session, pricing.KIND, pricing.new_pricing(step, constraints, list(session.blobs)))


def decided(session, relax, amount, hold=()):
    """The objectives after this decision. The session stays where it was."""
    state, blobs = session.state, dict(session.blobs)
    objectives = session.decide("relax", relax={relax: amount}, hold=list(hold)).current.objectives
    session.state, session.blobs = state, blobs
    return objectives


def table(found):
    """A row for each point: its amount, then its objectives."""
    return np.array([[point.amount, *point.objectives.values()] for point in found.points])

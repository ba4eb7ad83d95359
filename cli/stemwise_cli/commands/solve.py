import json
import sys
from contextlib import nullcontext, redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from stemwise_cli import options as shared
from stemwise_cli.connect import connect


def solve(
    file: shared.ModelFile,
    method: Annotated[str | None, typer.Option(help="Without it, improved-stem; stem for a nonlinear model.")] = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="K=V", help="An option of the method, as in weights.cost=2.")
    ] = None,
    decisions: Annotated[
        Path | None, typer.Option(help="A JSON or YAML list of decisions to play, in place of asking.")
    ] = None,
    as_json: shared.AsJson = False,
    url: shared.Url = None,
    objective: shared.Objectives = None,
    format: shared.Format = None,
    encoding: shared.Encoding = None,
    decimal: shared.Decimal = None,
) -> None:
    """Hold a session in the terminal: see a plan, say what may be given up, see the next."""
    from stemwise_cli import display
    from stemwise_cli.dialogue import Dialogue, read_decisions, read_options

    options, script = read_options(option or ()), read_decisions(decisions) if decisions else None
    if script is None and as_json and not sys.stdin.isatty():
        script = []
    quiet = as_json and script is not None
    file.open("rb").close()  # A missing file should not cost the start of a service.
    with connect(url) as client:
        with redirect_stdout(sys.stderr) if as_json else nullcontext():
            problem = client.upload(file, format=format, objectives=objective or (), encoding=encoding, decimal=decimal)
            display.warn(problem.warnings)
            with display.working("Solving the payoff table and the first plan", client):
                session = client.start(problem.id, method, options)
            if not quiet and (payoff := session.payoff):
                display.show_problem(problem)
                display.show_payoff(problem, payoff.table, {"ideal": payoff.ideal, "nadir": payoff.nadir})
            dialogue = Dialogue(client, session, quiet=quiet)
            if script is None:
                dialogue.converse()
            else:
                dialogue.replay(script)
        session = dialogue.session
        has_plan = session.outcome != "abandoned" and session.current is not None and session.current.feasible
        if as_json:
            solution = client.solution(session.id).model_dump() if has_plan else None
            history = [step.model_dump(mode="json") for step in client.history(session.id)]
            print(json.dumps(session.model_dump(mode="json") | {"history": history, "solution": solution}, indent=2))
        elif session.outcome == "accepted":
            display.show_solution(client.solution(session.id, zeros=False))
        if url and not as_json:
            display.say(f"Session {session.id} is {session.outcome or session.status}.", "dim")

import sys
from contextlib import nullcontext, redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from stemwise.errors import StemwiseError
from stemwise_cli import options as shared
from stemwise_cli.connect import connect
from stemwise_cli.terminal.deadline import choose_deadline
from stemwise_cli.terminal.output import output_format, write_output


def solve(
    file: shared.ModelFile,
    method: Annotated[str | None, typer.Option(help="Without it, improved-stem; stem for a nonlinear model.")] = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="K=V", help="An option of the method, as in weights.cost=2.")
    ] = None,
    decisions: Annotated[
        Path | None, typer.Option(help="A JSON or YAML list of decisions to play, in place of asking.")
    ] = None,
    answer_within: shared.AnswerWithin = None,
    as_json: shared.AsJson = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Export the session to this .xlsx, .csv or .json file.")
    ] = None,
    url: shared.Url = None,
    objective: shared.Objectives = None,
    format: shared.Format = None,
    encoding: shared.Encoding = None,
    decimal: shared.Decimal = None,
    drop_objective: shared.DropObjectives = None,
    sheet: shared.Sheet = None,
    variable_cells: shared.VariableCells = None,
    constraint: shared.Constraints = None,
    to: Annotated[
        str | None,
        typer.Option(metavar="workbook|xlsx|csv|json", help="The output's format. workbook is your own Solver file."),
    ] = None,
) -> None:
    """Hold a session in the terminal: see a plan, say what may be given up, see the next.

    While it searches, Enter takes the best plan so far. At a plan that is not proved best, `refine` searches longer.
    """
    from stemwise.reports.session import SESSION_FORMATS
    from stemwise_cli.terminal import display
    from stemwise_cli.terminal.dialogue import Dialogue, read_decisions, read_options
    from stemwise_cli.terminal.progress import working

    options, script = read_options(option or ()), read_decisions(decisions) if decisions else None
    if script is None and as_json and not sys.stdin.isatty():
        script = []
    if answer_within is not None and "answer_within" in options:
        raise StemwiseError("invalid_request", "give --answer-within or --option answer_within, not both")
    limited = bool(options.keys() & {"answer_within", "time_limit"})
    deadline = choose_deadline(answer_within, scripted=script is not None, limited=limited)
    options |= {"answer_within": deadline.seconds} if deadline.seconds else {}
    chosen = output_format(output, to, SESSION_FORMATS, model=file)
    if to and not output:
        raise StemwiseError("invalid_request", "--to needs --output FILE")
    quiet = as_json and script is not None
    file.open("rb").close()  # A missing file should not cost the start of a service.
    model = shared.model_options(objective, drop_objective, sheet, variable_cells, constraint)
    with connect(url) as client:
        with redirect_stdout(sys.stderr) if as_json else nullcontext():
            problem = client.upload(file, format=format, encoding=encoding, decimal=decimal, **model)
            if chosen == "workbook" and not problem.workbook:
                raise StemwiseError("unsupported", f"--to workbook is for a Solver workbook, and {file} is not one")
            display.warn(problem.warnings)
            with working("Solving the payoff table and the first plan", client, stoppable=deadline.interactive):
                session = client.start(problem.id, method, options)
            if not quiet and (payoff := session.payoff):
                display.show_problem(problem)
                display.show_payoff(problem, payoff)
            dialogue = Dialogue(client, session, quiet=quiet, stoppable=deadline.interactive)
            if script is None:
                dialogue.converse()
            else:
                dialogue.replay(script)
        session = dialogue.session
        if output:
            write_output(output, client.export(session.id, chosen))
        if as_json:
            write_output(None, client.export(session.id, "json") + b"\n")
        elif session.outcome == "accepted":
            display.show_solution(client.solution(session.id, zeros=False))
        if url and not as_json:
            display.say(f"Session {session.id} is {session.outcome or session.status}.", "dim")

from stemwise_cli import options as shared
from stemwise_cli.connect import connect
from stemwise_cli.terminal.output import write_output


def payoff(
    file: shared.ModelFile,
    worst: shared.Worst = False,
    time_limit: shared.TimeLimit = None,
    gap: shared.Gap = 0.0,
    as_json: shared.AsJson = False,
    url: shared.Url = None,
    objective: shared.Objectives = None,
    format: shared.Format = None,
    encoding: shared.Encoding = None,
    decimal: shared.Decimal = None,
    drop_objective: shared.DropObjectives = None,
    sheet: shared.Sheet = None,
    variable_cells: shared.VariableCells = None,
    constraint: shared.Constraints = None,
) -> None:
    """Optimise each objective in turn, and show the payoff table."""
    from stemwise_cli.terminal import display

    file.open("rb").close()  # A missing file should not cost the start of a service.
    model = shared.model_options(objective, drop_objective, sheet, variable_cells, constraint)
    with connect(url) as client:
        problem = client.upload(file, format=format, encoding=encoding, decimal=decimal, **model)
        display.warn(problem.warnings)
        with display.working("Solving the payoff table", client):
            table = client.payoff(problem.id, worst=worst, time_limit=time_limit, gap=gap)
    display.warn(table.warnings)
    if as_json:
        write_output(None, table.model_dump_json(indent=2).encode() + b"\n")
    else:
        display.show_problem(problem)
        display.show_payoff(
            problem, table.table or [], {"ideal": table.ideal, "nadir": table.nadir, "worst": table.worst}
        )

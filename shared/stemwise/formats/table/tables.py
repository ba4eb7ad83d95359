"""Choose the tables of a file that make up its model."""

from collections import Counter

from stemwise.errors import StemwiseError, invalid_problem, quote
from stemwise.formats.grid.cells import Sheet
from stemwise.formats.source import listed
from stemwise.formats.table.blocks import bounds_table, names_of, tables_of, upright
from stemwise.formats.table.layout import ROWS_SEARCHED, Layout, check_columns
from stemwise.formats.table.totals import set_totals_aside
from stemwise.formats.table.words import (
    BOUND_ROWS,
    OBJECTIVE_SENSES,
    has_numbers,
    key,
    keyword_sense,
    likeness,
    objective_in,
    row_role,
)


def find_tables(sheets: list[Sheet], warnings: list[str]) -> list[Layout]:
    views = [view for sheet in sheets if (view := upright(sheet))]
    if not views:
        raise _no_senses(sheets)
    tables = _combined(views, warnings)
    read = {table.sheet.name for table in tables}
    for sheet in sheets:
        if sheet.name not in read and (table := _sheet_of_bounds(sheet, tables)):
            tables.append(table)
            read.add(sheet.name)
    names = [sheet.name or "" for sheet in sheets if sheet.name in read]
    if others := [sheet.name or "" for sheet in sheets if sheet.name not in read]:
        start = f"sheet {quote(names[0])}" if len(names) == 1 else f"the sheets {listed(names)}"
        warnings.append(f"the model is {start}; these sheets were not read: {listed(others)}")
    set_totals_aside(tables, warnings)
    for table in tables:
        check_columns(table, warnings)
    _check_names([table for table in tables if "sense" in table.roles], warnings)
    return tables


def _no_senses(sheets: list[Sheet]) -> StemwiseError:
    rows = [row for sheet in sheets[:1] for row in sheet.rows[:20]]
    widest = max(rows, key=lambda row: len(row.cells), default=None)
    seen = f" The widest row has {listed([widest.text(at) for at in sorted(widest.cells)])}." if widest else ""
    return invalid_problem(
        f"no column holds senses (min, max, <=, >=, =).{seen} A table has a header of `name`, the variables' names, "
        "`sense` and `limit`, and then a row for each objective and constraint"
    )


def _combined(views: list[Sheet], warnings: list[str]) -> list[Layout]:
    """The tables of the sheets that are parts of one model. A sheet called `model` that is whole stands alone."""
    views = sorted(views, key=lambda view: (key(view.name or "") != "model", not _has_keywords(view)))
    tables = tables_of(views[0], warnings)
    named, kinds = key(views[0].name or "") == "model", [_kinds(tables)]
    if named and len(kinds[0]) == 2:
        return tables
    for view in views[1:]:
        notes: list[str] = []
        optional = named or (not _has_keywords(view) and len(kinds[0]) == 2)  # A note may say "at most" too.
        try:
            more = tables_of(view, notes)
        except StemwiseError:
            if optional:
                continue
            raise
        if optional and (names_of(more).isdisjoint(names_of(tables)) or (named and _kinds(more) & kinds[0])):
            continue
        kinds.append(_kinds(more))
        if sum("objectives" in each for each in kinds) > 1 and any(len(each) == 2 for each in kinds):
            names = listed([each.name or "" for each in views])
            raise invalid_problem(f"the sheets {names} each look like a model; call the one to read `model`")
        tables += more
        warnings += notes
    return tables


def _has_keywords(sheet: Sheet) -> bool:
    return any(keyword_sense(row.text(column)) for row in sheet.rows[:ROWS_SEARCHED] for column in row.cells)


def _kinds(tables: list[Layout]) -> set[str]:
    senses = {table.sense(row) or (objective_in(table.label(row)) and "min") for table in tables for row in table.body}
    return {"objectives" if sense in OBJECTIVE_SENSES else "constraints" for sense in senses if sense}


def _sheet_of_bounds(sheet: Sheet, tables: list[Layout]) -> Layout | None:
    """A sheet that has nothing but bounds and types, of kinds that the model's own sheets leave open."""
    known = names_of(tables)
    if not (table := bounds_table(sheet, sheet.rows, known)):
        return None
    roles = {row_role(table.label(row)) for row in table.body if has_numbers(row) or row_role(table.label(row))}
    given = {row_role(each.label(row)) for each in tables for row in each.body if not each.sense(row)}
    return table if None not in roles and not (roles & given).intersection(BOUND_ROWS) else None


def _check_names(tables: list[Layout], warnings: list[str]) -> None:
    """Tables are joined by their variables' names, so a name that is spelt in two ways would be two variables."""
    names = [names_of([table]) for table in tables] if len(tables) > 1 else []
    counts = Counter(name for each in names for name in each)
    for table, own in zip(tables, names, strict=False):
        alone = [name for name in table.variables.values() if counts[likeness(name)] == 1]
        if all(counts[name] == 1 for name in own):
            others = listed([name for name in counts if name not in own])
            cause = f"none of this table's variables ({listed(alone or sorted(own))}) is in another table ({others}); "
            raise table.sheet.fault(table.header, None, cause + "give a variable the same name in each")
        if alone and len(own) < len(counts):
            warnings.append(
                f"{table.sheet.place(table.header)}: only this table has {listed(alone)}, and it lacks "
                f"{listed([name for name in counts if name not in own])}; check that the names are spelt alike"
            )

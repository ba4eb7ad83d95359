"""One model, laid out in the ways of planners and textbooks, and in their languages."""

import csv
import io
import random
import re

import pytest

from tests.formats.support import INF, best, bounds, costs, integers, meaning, read, refusal, rows
from tests.formats.workbooks import workbook
from tests.support.models import ROOT

PLAIN = """\
name,jam,juice,sense,limit
margin,7,3,max,
water,2,5,min,
fruit,4,1,<=,200
jars,1,2,<=,120
orders,1,1,>=,15
lower,5,,,
upper,30,40,,
type,integer,,,
"""
OBJECTIVES = "goals,jam,juice,sense\nmargin,7,3,max\nwater,2,5,min\n"
CONSTRAINTS = "rules,jam,juice,sense,limit\nfruit,4,1,<=,200\njars,1,2,<=,120\norders,1,1,>=,15\n"
SWAPPED = "rules,Juice,Jam,,\nfruit,1,4,<=,200\njars,2,1,<=,120\norders,1,1,>=,15\n"
BOUNDS = "lower,5\nupper,30,40\ntype,integer\n"
BOUNDS_DOWN = "variable,min,max,type\njam,5,30,integer\njuice,,40\n"
LONG = """\
row,variable,coefficient,sense,limit
margin,jam,7,max
margin,juice,3,max
water,jam,2,min
,juice,5
fruit,jam,4
jars,jam,1,<=,120
fruit,juice,1,<=,200
jars,juice,2,at most,120
orders,jam,1
orders,juice,1
orders,,,>=,15
lower,jam,5
upper,jam,30
upper,juice,40
type,jam,integer
"""


def cells(text):
    return list(csv.reader(io.StringIO(text)))


def text_of(table):
    return "\n".join(",".join(row) for row in table)


def turned(text):
    table = cells(text)
    width = max(map(len, table))
    return text_of(zip(*(row + [""] * (width - len(row)) for row in table), strict=True))


def with_column(text, at, column):
    table = [row + [""] * (at - len(row)) for row in cells(text)]
    column = [*column.split(","), *[""] * len(table)]
    return text_of([*row[:at], cell, *row[at:]] for row, cell in zip(table, column, strict=False))


def book(**sheets):
    """A formula's commas are written as semicolons."""

    def fill(book):
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(cells(text)):
                for column, cell in enumerate(row):
                    if cell.startswith("=") and len(cell) > 1:
                        sheet.write_formula(number, column, cell.replace(";", ","))
                    elif cell:
                        sheet.write(number, column, float(cell) if cell.lstrip("-").isdigit() else cell)

    return workbook(fill)


def same(data):
    model = read(data, "csv")
    assert meaning(model) == meaning(read(PLAIN))
    return " ".join(model.warnings)


LAYOUTS = {
    "plain": PLAIN,
    "no headings": PLAIN.replace("name,jam,juice,sense,limit", ",jam,juice"),
    "a title with a word for a sense": "Mix\nDirection,,,max\n" + PLAIN,
    "max and min among the limits": PLAIN.replace("max,", ",max").replace("min,", ",min"),
    "a limit under any heading": PLAIN.replace("limit", "Gewicht"),
    "two blocks": OBJECTIVES + "\n" + CONSTRAINTS + BOUNDS,
    "a block in another order": OBJECTIVES + BOUNDS + SWAPPED,
    "a block in other columns": OBJECTIVES + BOUNDS + with_column(CONSTRAINTS, 0, ""),
    "a block with only its own headings": OBJECTIVES + CONSTRAINTS.replace("jam,juice", ",") + BOUNDS,
    "blocks side by side": text_of(
        left + [""] * (5 - len(left)) + right
        for left, right in zip(cells(OBJECTIVES + BOUNDS), [*cells(CONSTRAINTS), [], []], strict=True)
    ),
    "bounds in a block": OBJECTIVES + CONSTRAINTS + "bounds,juice,jam\nlower,,5\nupper,40,30\ntype,,integer",
    "bounds in a block on top": ",juice,jam\nlower,,5\nupper,40,30\ntype,,integer\n" + OBJECTIVES + CONSTRAINTS,
    "bounds listed by variable": OBJECTIVES + CONSTRAINTS + BOUNDS_DOWN,
    "one coefficient a row": LONG,
    "one coefficient a row, and a list of bounds": LONG[: LONG.index("lower")] + BOUNDS_DOWN,
    "one coefficient a row, other headings": LONG.replace("row,variable,coefficient", "what,product,amount"),
    "senses in words": PLAIN.replace("<=", "At most").replace(">=", "no less than"),
    "senses in names": PLAIN.replace("margin,7,3,max", "Maximise margin,7,3,"),
    "a row of yes and no": PLAIN.replace("type,integer,", "Whole number?,yes,no"),
    "a row of types by another name": PLAIN.replace("type,integer,", "kind,integer,continuous"),
    "the limit before the sense": text_of([*row[:3], row[4], row[3]] for row in cells(PLAIN)),
    "columns min and max": PLAIN.replace("limit", "min,max").replace("<=,", "<=,,"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_model_without_warnings(layout):
    assert same(LAYOUTS[layout]) == ""
    assert same(book(plan=LAYOUTS[layout])) == ""


@pytest.mark.parametrize("layout", ["plain", "no headings", "two blocks", "senses in words", "a row of yes and no"])
def test_variables_in_rows(layout):
    assert same(turned(LAYOUTS[layout])) == ""


def test_a_fault_among_variables_in_rows_names_the_users_cell():
    assert refusal(turned(PLAIN.replace("jars,1,2", "jars,1,two")), "csv").startswith("line 3, cell E3: 'two' is not")
    assert "cell E4: column 'jars' has numbers but no sense" in refusal(turned(PLAIN.replace("2,<=", "2,")), "csv")


@pytest.mark.parametrize(
    "words",
    [
        "Bezeichnung,Richtung,Grenze,maximieren,minimieren,höchstens,mindestens,Untergrenze,Obergrenze,Typ,ganzzahlig",
        "Nom,Sens,Limite,Maximiser,Minimiser,au plus,au moins,Borne inférieure,Borne supérieure,Type,entier",
        "Nombre,Sentido,Límite,maximizar,minimizar,como máximo,al menos,Cota inferior,Cota superior,Tipo,entera",
        "Nome,Verso,Termine noto,massimizzare,minimizzare,al più,almeno,Limite inferiore,Massimo,Tipo,intero",
        "Nome,Sinal,Limite,Máx,Mín,no máximo,pelo menos,Mínimo,Limite superior,Tipo,inteiro",
        "Naam,Richting,Grens,maximaliseren,minimaliseren,hoogstens,minstens,Ondergrens,Bovengrens,Soort,geheel",
    ],
)
def test_the_keywords_of_other_languages(words):
    english = ["name", "sense", "limit", "max", "min", "<=", ">=", "lower", "upper", "type", "integer"]
    foreign = dict(zip(english, words.split(","), strict=True))
    table = [[foreign.get(cell, cell) for cell in row] for row in cells(PLAIN)]
    assert same(text_of(table)) == same(turned(text_of(table))) == ""
    assert same(text_of([row[0], *row[3:], *row[1:3]] for row in table)) == ""


@pytest.mark.parametrize("name", ["Grenze", "Gewicht", "Summe", "at most", "capacity", "No", "integer", "Richtung"])
def test_a_variable_may_be_called_by_a_synonym(name):
    """As in the files that earlier versions wrote, which have no backticks around these."""
    model = read(f"name,{name},sense,limit\n{name},2,max,\nc,3,<=,6\nlower,0,,\nupper,,,\ntype,integer,,\nmodel,{name}")
    assert (costs(model), best(model), model.name, model.warnings) == ({name: {name: 2}}, 4, name, [])
    assert read(f"name,sense,limit,x,{name}\nf,max,,1,2\nc,<=,6,5,3").variables == ["x", name]


def test_sheets_with_their_own_headers_are_one_model():
    assert same(book(goals=OBJECTIVES, rules=SWAPPED, bounds=BOUNDS_DOWN)) == ""
    assert "not read: 'notes'" in same(book(notes="oven,at most,3", plan=PLAIN))
    assert "not read: 'old'" in same(book(old="variable,upper\njam,9", plan=PLAIN))


def test_a_name_that_blocks_spell_differently_is_not_passed_over():
    assert "only this table has 'juices'" in str(read(OBJECTIVES + CONSTRAINTS.replace("juice", "juices")).warnings)
    assert "none of this table's variables" in refusal(OBJECTIVES + CONSTRAINTS.replace("jam,juice", "a,b"))
    assert "did you mean 'juice'" in refusal(OBJECTIVES + CONSTRAINTS + BOUNDS_DOWN.replace("juice", "juise"))


@pytest.mark.parametrize(
    "header",
    [
        ",May,,June\nname,jam,juice,jam,juice,sense,limit",
        ",May,May,June,June\n,jam,juice,jam,juice",
        "name,May,,June,,sense,limit\n,jam,juice,jam,juice",
    ],
)
def test_two_header_rows(header):
    model = read(header + "\nf,1,2,3,4,max\nc,1,1,1,1,<=,5")
    assert costs(model) == {"f": {"May jam": 1, "May juice": 2, "June jam": 3, "June juice": 4}}


def test_a_row_of_groups_over_names_that_differ_is_only_a_title():
    assert same(",Products\n" + PLAIN) == ""


@pytest.mark.parametrize("column", ["No.,1,2,3,4,5", "Pos,10,20,30,40,50", "whatever,1,2,3,4,5"])
def test_numbered_rows(column):
    assert "columns were not read" in same(with_column(PLAIN, 0, column))


def test_a_dash_is_no_bound_and_says_so():
    model = read(PLAIN.replace("30,40", "30,-"))
    assert bounds(model)["juice"] == (0, INF) and "cell C8: a dash was read as no upper bound" in model.warnings[0]


def test_rows_of_yes_and_no_give_types():
    model = read(OBJECTIVES + "binary,,x\ninteger,1,0")
    assert (integers(model), bounds(model)) == (["jam", "juice"], {"jam": (0, INF), "juice": (0, 1)})
    assert "cell B4: 'maybe' does not say" in refusal(OBJECTIVES + "integer,maybe")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("at most,120", "at most,125", "line 9, cell E9: the limit of 'jars' is '120' in cell E7"),
        ("orders,juice", "orders,jam", "line 11, cell B11: 'orders' has a second coefficient for 'jam'"),
        ("upper,juice", "upper,juise", "line 15, cell B15: there is no variable 'juise'"),
        ("orders,,,>=,15\n", "", "line 10, cell D10: row 'orders' has numbers but no sense"),
    ],
)
def test_faults_with_one_coefficient_a_row(old, new, message):
    assert refusal(LONG.replace(old, new)).startswith(message)


def totals(jam, juice):
    return ",".join(f"{a * jam + b * juice:.6g}" for a, b in [(7, 3), (2, 5), (4, 1), (1, 2), (1, 1)])


@pytest.mark.parametrize("heading", ["Zed", "Verbrauch", ""])
@pytest.mark.parametrize("plan", [(40, 40), (12.3456, 7.7), (50, 0), (0, 0)])
def test_totals_are_known_by_their_numbers(heading, plan):
    text = with_column(PLAIN, 3, f"{heading},{totals(*plan)}")
    with_plan = text + f"\nHow many,{plan[0]},{plan[1]}"
    for data in (with_plan, turned(with_plan), *([text] if heading or any(plan) else [])):
        assert "were not read" in same(data)


def test_totals_and_slack_may_stand_anywhere():
    assert "'Zed'" in same(with_column(PLAIN, 1, f"Zed,{totals(1, 1)}") + "\nstart,,1,1")
    assert "'Zed'" in same(with_column(PLAIN, 5, f"Zed,{totals(30, 40)}"))
    assert "'Zed', 'Rest'" in same(with_column(with_column(PLAIN, 3, f"Zed,{totals(30, 40)}"), 4, "Rest,,,40,10,55"))


@pytest.mark.parametrize("formula", ["=SUMPRODUCT(B{0}:C{0};$B$10:$C$10)", "=B{0}*B$10+C{0}*C$10"])
def test_totals_are_known_by_their_formulas(formula):
    column = ",".join(["Zed", *(formula.format(number) for number in range(2, 9))])
    assert "'How many'" in same(book(plan=with_column(PLAIN, 3, column) + "\nHow many,1,0"))


def test_totals_of_few_rows_are_known_by_their_size():
    text = "name,a,b,c,d,{},sense,limit\nf,3,5,4,2,230,max\ng,1,2,1,1,80,min\nc,2,1,3,1,110,<=,{}".format
    assert read(text("Amount used", 400)).variables == read(text("Zed", 120)).variables == list("abcd")
    assert "could be the totals" in read(text("Zed", 400)).warnings[0]


def test_each_block_may_head_its_totals_in_its_own_way():
    goals, rules = with_column(OBJECTIVES, 3, "Reached,330,260"), with_column(CONSTRAINTS, 3, "Taken,160,110,70")
    assert "'Taken'" in same(f"{goals}\n{rules}\n{BOUNDS}")


def test_a_bundle_of_other_variables_stays_one():
    doubted = read(with_column(PLAIN, 3, f"gift box,{totals(2, 1)}"))
    assert doubted.variables[-1] == "gift box" and "could be the totals" in doubted.warnings[0]
    by_formula = book(plan=with_column(PLAIN, 3, "gift box," + ",".join(f"=2*B{n}+C{n}" for n in range(2, 7))))
    assert read(by_formula).variables[-1] == "gift box"
    for column in (f"`lorry`,{totals(40, 40)}", f"lorry,{totals(40, 40)},,3"):
        model = read(with_column(PLAIN, 3, column))
        assert (model.variables[-1], model.warnings) == ("lorry", [])


def test_the_last_variable_of_ordinary_tables_is_not_taken_for_totals():
    chance = random.Random(1)
    for _ in range(300):
        width, height, top = chance.randint(2, 5), chance.randint(1, 5), chance.choice([3, 9, 60])
        tails = ["max,", "min,", *(f"<=,{chance.randint(top, 20 * top)}" for _ in range(height))]
        lines = [
            f"r{number},{','.join(str(chance.randint(1, top)) for _ in range(width))},{tail}"
            for number, tail in enumerate(tails)
        ]
        text = "\n".join([f"name,{','.join('abcde'[:width])},sense,limit", *lines])
        assert len(read(text).variables) == width, text


def test_a_textbook_sheet():
    total = "=SUMPRODUCT(B{0}:C{0};$B$3:$C$3)".format
    text = (
        f"Orchard\n,jam,juice\nCases to fill,0,0,Total\nmargin,7,3,{total(4)},max\nwater,2,5,{total(5)},min\n\n"
        f"Subject to,,,Needed,,On hand\nfruit,4,1,{total(8)},<=,200\njars,1,2,{total(9)},<=,120\n"
        f"orders,1,1,{total(10)},>=,15\n{BOUNDS}"
    )
    assert "'Cases to fill'" in same(book(plan=text))


TRANSPORT = """\
Freight
,Oslo,Riga,,Stock
Kiel,3,5,<=,40
Gent,4,-,<=,50
,>=,=
Need,30,20

Days
,Riga,Oslo
Gent,,1
Kiel,2,6
"""


def test_a_transport_matrix_needs_its_objectives_stated():
    assert "cell A1: this is a transport matrix, but 'Freight' states no objective" in refusal(TRANSPORT, "csv")
    model = read(TRANSPORT.replace("Freight", "Minimise Freight").replace("Days", "Days,min"), "csv")
    assert costs(model)["Days"] == {"Kiel to Oslo": 6, "Kiel to Riga": 2, "Gent to Oslo": 1}
    assert rows(model)["to Riga"] == (20, {"Kiel to Riga": 1}, 20)
    assert (best(model, 0), best(model, 1)) == (20 * 5 + 20 * 3 + 10 * 4, 20 * 2 + 30)
    assert "closed: 'Gent to Riga'" in model.warnings[0]


def test_a_table_without_senses_is_told_what_was_seen():
    assert "The widest row has 'item', 'price', 'stock'" in refusal("item,price,stock\njam,1,2", "csv")


def test_names_that_look_alike_are_one_across_blocks_and_doubted_within_a_list():
    model = read(OBJECTIVES.replace("juice", "Säfte rot") + CONSTRAINTS.replace("juice", "Sa\u0308fte\xa0rot"))
    assert (model.variables, model.warnings) == (["jam", "Säfte rot"], [])
    assert "'jam' and 'Jam' were read as two" in read(LONG.replace("water,jam", "water,Jam")).warnings[0]


def test_endless_blocks_are_refused():
    blocks = "".join(f"name,x,y{number},sense,limit\nc{number},1,1,<=,5\n" for number in range(300))
    assert "more than 200 tables" in refusal(blocks, "csv")


def test_the_manuals_tables_are_read():
    plain, long, transport, _ = re.findall(r"```csv\n(.*?)```", (ROOT / "docs/tables.md").read_text(), re.DOTALL)
    assert [best(read(text, "csv")) for text in (long, transport)] == [2600, 200]
    assert read(plain).warnings == []

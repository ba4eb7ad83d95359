"""Models as tables in CSV."""

from fuzz.models import read_soundly, written_examples

WORDS = ("name", "sense", "limit", "lower", "upper", "type", "min", "max", "<=", ">=", "between", "total", "sep=;")
WORDS += ("variable", "coefficient", "integer", "yes", "at most", "Grenze", "Maximise ", "No", "solution", "-", "1e308")
_LAYOUTS = (
    "goals,x,y,sense\nf,1,2,max\nrules,y,x,used,sense,limit\nc,3,4,70,<=,90\nplan,10,10\nvariable,min,max\nx,1,2",
    "product,f,c,lower\nx,1,3,0\ny,2,4\nsense,max,<=\nlimit,,9",
    "row,variable,coefficient,sense,limit\nf,x,1,max\n,y,2\nc,x,3,<=,9\nupper,y,2",
    ",a,,b\nname,x,y,x,y,sense\nf,1,2,3,4,min\ninteger,yes",
    "name,x,sense,,name,x,sense,limit\nf,1,max,,c,2,<=,3",
    "cost,min\n,p,q\na,1,2,<=,5\nb,3,4,<=,5\n,>=,>=\nneed,2,3\nMinimise time\n,p,q\na,2,1",
)


def seeds():
    return [*written_examples("csv"), *map(str.encode, _LAYOUTS)]


def run(data):
    read_soundly(data, "csv")

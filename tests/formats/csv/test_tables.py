from fractions import Fraction as F

import pytest

from geometry.engine.engine import Engine
from geometry.errors import InputError, LimitError
from geometry.formats.csv.tables import read_matrix, read_samples
from geometry.formats.load import load_instance
from tests.formats.helpers import FILES, uploaded

MATRIX = [[F(3, 2), -2], [1200, F(1, 4)]]


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2\n1200,0.25",
        "1.5, -2\n1200, 1/4\n",
        "1.5\t−2\r\n1.2e3\t25%\r\n",
        "1,5\t-2\n1200\t0,25",
        "  1.5  -2\n 1200  ¼",
        "Prices, in 2024; all\n\nwheat;corn\n1,5;-2\n1.200;0,25\n;\n",
        'wheat,corn\n"1,5",-2\n1200,"0,25"',
        'a,b,\n1.5,-2,\n"1,200",0.25,',
        "sep=;\n1,5;-2\n1\u202f200;0,25",
        ",a,b\n0,1.5,-2\n1,1200,.25",
        "# a comment\ndate,a,b\n2024-01-02,1.5,-2\n2024-01-03,1200,0.25",
        "```csv\nPrices, 2024\na,b\n1.5,-2\n1200,0.25\n```\n",
        "a,b,date\n1.5,-2,2024-01-02\n1200,0.25,2024-01-03 10:30",
        "a;b;day;why\n1,5;-2;02.01.2024;\n1200;0,25;03.01.2024;a strike",
        "a,b,notes\n1.5,-2\n1200,0.25,up 3 4 times; see below",
        "a,b,notes\n1.5,-2,\n1200,0.25,",
        "1.5,-2,01/02/2024\n1200,0.25,01/03/2024",
        "01/02/2024,1.5,-2\n01/03/2024,1200,0.25,checked",
        "a,b\nEUR 1.50,-EUR 2\nEUR 1200,0.25 EUR",
        'a,b\n$1.50,$-2\n"$1,200.00",$.25',
        "a;b\n1,50 €;-2 €\n1.200,00 €;0,25 €",
        "date,market,a,b\n2024-01-05,3rd Street,1.5,-2\n2024-01-06,South,1200,0.25",
        "market,a,b,shop\n1st,1.5,-2,7 Eleven\n2nd,1200,0.25,Corner",
        "north,1.5,-2\nsouth,1200,0.25",
    ],
)
def test_tables_as_spreadsheets_save_them(text):
    assert read_matrix(text) == read_matrix(text.encode("utf-16")) == MATRIX


@pytest.mark.parametrize(
    ("text", "words", "line"),
    [
        ("1,2\n3", "same number of cells", 2),
        ("1,2\n3,4,5", "same number of cells", 2),
        ("1,2,3\n4,,6", "empty", 2),
        ("NaN,NaN\n1,2", "NaN", 1),
        ("#N/A,1\n1,2", "not a number", 1),
        ("1O,2O\n1,2", "not a number", 1),
        ("1,234\t5\n6\t7", "decimal or separate thousands", 1),
        ("1.5;2\n2,5;3", "decimal point", 2),
        ("price\n1,5\n2,25", "decimal comma", 2),
        ("a,b\n1,(2.5)", "negative", 2),
        ("a,b\n1,01/02/2024\n2,3", "date", 2),
        ("a,b,c\n1,2,\n3,4,", "“c” has no values", None),
        ("a,b,c\n1,2\n3,4", "“c” has no values", None),
        ("a;b;c\n1;;2\n3;;4", "“b” has no values", None),
        ("a,b,c\n,1,2\n,3,4", "“a” has no values", None),
        ("a,b\n1,$2\n3,€4", "another currency", 3),
        ("a,b\n2 kg,1\n4 kg,3", "not a number", 2),
        ("a,b\n1,n/a\n3,n/a", "not a number", 2),
        ("a,b\n1,two\n3,4", "not a number", 2),
        ("a,1,2\nb,3,4\nTotal,4,6", "total", 3),
        ("1 -2,3\n4,5", "not one number", 1),
        ("price\nabout 1.5\n2", "not a number", 2),
        ("a,b", "no numbers", None),
    ],
)
def test_a_doubtful_table_is_refused_at_its_line(text, words, line):
    with pytest.raises(InputError, match=words) as caught:
        read_matrix(text)
    assert caught.value.line == line


def test_what_is_known_settles_a_doubt():
    assert read_matrix("1,5\n2", columns=1) == [[F(3, 2)], [2]]
    assert read_matrix("3,5\n1 200,5") == [[F(7, 2)], [F(2401, 2)]]
    assert read_matrix("R\t-R/2\n1\t0", {"R": F(1)}) == [["R", "-R/2"], [1, 0]]


def test_samples_are_a_discrete_law():
    law = {"law": "discrete", "points": [[2, 1], [4, 3]], "probabilities": [F(2, 3), F(1, 3)]}
    assert read_samples("b,a\n1,2\n3,4\n1,2", ["a", "b"]) == read_samples("a,b,weight\n2,1,10\n4,3,5") == law
    with pytest.raises(InputError, match="another order"):
        read_samples("b,typo\n1,2", ["a", "b"])
    with pytest.raises(InputError, match="2 columns, for 3 variables"):
        read_samples("1,2", ["a", "b", "c"])


def test_a_bare_csv_is_the_cost_of_buying_x_units():
    function = Engine(load_instance(FILES / "prices.csv")).cost_to_go()
    assert function([F(1)]) == F(-9, 4) / 4 + F(4, 2) + F(-1, 8) / 4


def test_a_column_that_is_left_out_is_named_and_never_a_variable():
    text = "wheat,corn,remark\n1,2,dry\n3,4,"
    assert uploaded({"a.csv": text}).warnings == ("the column “remark” holds dates or notes, and is left out",)
    assert uploaded({"a.csv": "wheat,corn\nabout 1.5,2\nabout 3,4"}).warnings == (
        "the column “wheat” holds labels, and is left out",
    )
    with pytest.raises(InputError, match="“dry” is not a number"):
        read_samples(text + "wet", ["wheat", "corn", "remark"])


@pytest.mark.parametrize("delimiter", ",; ")
def test_the_count_of_cells_is_true(delimiter):
    with pytest.raises(LimitError, match="2,100,000 cells"):
        read_matrix((delimiter.join(["1.5"] * 3) + "\n") * 700_000)

"""The editor's tools, judged by the instances that their edits give."""

import tomllib
from base64 import b64decode, b64encode
from fractions import Fraction as F

import pytest

from geometry.errors import InputError
from geometry.resources import ASSETS
from pages.components.gallery import examples
from pages.jobs.editing import checking, files, law_menu, renaming, tables
from pages.jobs.editing.edits import edited
from pages.jobs.editing.fixes import declared_names
from pages.jobs.source import Source
from pages.workers.engine_cache import checked_of, instance_of

HELP = "\n".join(entry["text"] for entry in tomllib.loads((ASSETS / "editor/help.toml").read_text("utf-8"))["entry"])
SHOP = """title: A shop
stage 1
  variables x
stage 2
  p ~ uniform(0, 1)  # today's
  q ~ uniform(0, 2)
  variables y[1..2]  # goods
  minimize p*y1 + q*y[2]
  0 <= y <= 2x
"""


def meaning(text):
    """All that an instance says, but its names."""
    stages = instance_of(text).stages
    return [[(s.probability, s.A, s.B, s.b, s.cost.mean) for s in stage.scenarios] for stage in stages]


def fixed(text):
    """The text after each fix of its first mistake, by label."""
    return {fix["label"]: edited(text, fix["edits"]) for fix in checking.check(text).mistakes[0]["fixes"]}


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ("y1 <= size  # a comment", 3),
        ("y1 <= z[2]", 2),
        ("y1 <= prev(w)", 1),
        ("r ~ normal(m, 1)", 1),
        ("y1 <= xx2", 3),
    ],
)
def test_every_offer_to_declare_a_name_mends_the_text(line, count):
    offers = fixed(SHOP + line)
    assert len(offers) == count
    for text in offers.values():
        assert checking.check(text).mistakes == [] and text.count("#") == (SHOP + line).count("#")


def test_a_misspelled_name_and_a_law_in_a_matrix_have_fixes():
    assert fixed(HELP.replace("+ crop", "+ cropp"))["Change to crop"] == HELP
    (text,) = fixed(SHOP + "r ~ uniform(1, 2)\nr*y1 <= 1").values()
    assert len(instance_of(text).stages[1].scenarios) == 10


def test_pasted_toml_is_drawn_and_offers_to_become_notation():
    toml = '[[stage]]\nvariables = ["x"]  # mine\nconstraints = ["x >= 1"]\n'
    (text,) = fixed(toml).values()
    assert checking.check(toml).outline and meaning(text) == meaning(toml) and "variables x  # mine" in text
    assert checking.check(toml.replace("x >=", "z >=")).mistakes[0]["start"] == toml.index("constraints")


@pytest.mark.parametrize("text", [HELP, SHOP, *(example.text for example in examples().values())], ids=len)
def test_renaming_any_name_keeps_the_problem(text):
    names = sorted(declared_names(checked_of(text).source))
    for old in names[:: len(names) // 4 + 1]:
        result = edited(text, renaming.renamed(text, old, "e9")["edits"])
        assert meaning(result) == meaning(text)
        assert declared_names(checked_of(result).source) == {*names, "e9"} - {old}


@pytest.mark.parametrize("new", ["q", "y1", "two words", "2x"])
def test_a_name_that_is_taken_or_malformed_is_refused(new):
    with pytest.raises(InputError):
        renaming.renamed(SHOP, "x", new)


def test_rows_are_added_changed_in_place_and_removed():
    def applied(text, rows):
        return edited(text, tables.applied(text, [(1, rows)])["edits"])

    added = applied(SHOP, [["1", "", "-2/7", "3"], ["", "", "", ""]])
    assert meaning(added) == meaning(SHOP.replace("  0 <=", "y1 - 2/7*x <= 3\n0 <="))
    assert tables.listed(added, 1)["tables"][1]["rows"] == [["1", "0", "-2/7", "3"]]
    spaced = added.replace("[[1, 0]]", "[  # by hand\n[1,   0]]")
    assert applied(spaced, [["1", "5", "-2/7", "3"]]) == spaced.replace("1,   0", "1,   5")
    assert applied(added, []) == SHOP
    with pytest.raises(InputError, match="unknown name"):
        applied(SHOP, [["1", "oops", "0", "3"]])


def test_the_lists_of_parameters_and_laws_are_tables():
    text = "w = [1, 2]\n" + SHOP + "r, s ~ normal(mean = [0, w[1]], covariance = [[2, 1], [1, 2]])"
    listed = tables.listed(text, 1)
    rows = [table["rows"] for table in listed["tables"] if not table["headings"]]
    assert rows == [[["1", "2"]], [["0", "w[1]"]], [["2", "1"], ["1", "2"]]] and listed["nearest"] == 0
    assert edited(text, tables.applied(text, [(0, [["1", "2", "3"]])])["edits"]).startswith("w = [1, 2, 3]\n")


def opened(text, csv, line=1):
    answer = files.opened(text, {"samples.csv": b64encode(csv.encode()).decode()}, line)
    return answer.get("text") or edited(text, answer["edits"])


@pytest.mark.parametrize(
    ("csv", "line", "mean"),
    [
        ("q;p\n1;10\n3;20", 1, (15, 2)),
        ("1.5,2\n2.5,4", 1, (2, 3)),
        ("q\n4\n6", 5, (F(1, 2), 5)),
        ("4\n6", 5, (5, 1)),
        ("4\n6", 6, (F(1, 2), 5)),
        ("y2,y1,weight\n1,2,3\n5,6,1", 1, (3, 2)),
    ],
)
def test_samples_replace_the_law_that_they_fit(csv, line, mean):
    text = opened(SHOP, csv, line)
    assert instance_of(text).stages[1].scenarios[0].cost.mean == mean
    assert "# today's" in text and "0 <= y <= 2x" in text


def test_samples_that_fit_nothing_get_a_problem_of_their_own():
    assert instance_of(opened(SHOP, "a,b,c\n1,2,3")).stages[1].variables == ("a", "b", "c")


def test_comments_survive_saving_as_toml_and_opening_it():
    file = files.saved(Source(SHOP), "toml", False, "shop")["file"]
    assert b"# goods" in b64decode(file["content"])
    text = files.opened("", {file["name"]: file["content"]}, 1)["text"]
    assert meaning(text) == meaning(SHOP) and "# goods" in text and "# today's" in text


def test_every_law_of_the_menu_can_be_a_cost():
    for law in law_menu.entries()["laws"]:
        names = ["p", "q"][: law["size"]]
        lines = f"{', '.join(names)} ~ {law['text']}\nvariables y\nminimize ({' + '.join(names)})*y"
        assert checking.check(f"stage 1\nvariables x\nstage 2\n{lines}").mistakes == []
        assert max(law["picture"].get("bars") or map(max, law["picture"]["dots"])) == 1


@pytest.mark.parametrize(
    ("lines", "label"),
    [
        ("d ~ normal(45, 10)\ny1 <= d", "Cut it at 0"),
        ("y1 < 1", "Change to <="),
        ("y1 <= 10,000", "Remove the thousands separator"),
        ("variables n >= 0 integer", "Allow fractions"),
        ("variables n binary", "Allow fractions"),
        ("y1 <= prev(y2, 2)", "Give it an initial value"),
        ("stage 3\nvariables u >= 0\nmaximize -u", "Change its signs, and minimize"),
        ("stage 3\nminimize 2*y", "Add it up"),
        ("stages 3..inf\nvariables u", "Stop at stage 20"),
        ("d ~ {1, 2}\ny1 <= d\nstage 3\nminimize d", "Change to prev(d)"),
    ],
)
def test_a_mechanical_remedy_is_one_click(lines, label):
    assert checking.check(fixed(SHOP + lines)[label]).mistakes == []


def test_a_normal_law_that_leaves_a_decision_is_not_cut():
    assert checking.check(SHOP + "d ~ normal(45, 10)\nvariables short >= 0\ny1 + short >= d").mistakes == []


def test_a_member_or_a_family_is_renamed_inside_the_names_that_it_forms():
    text = "S = {a, b}\nw = {a: 1, b: 2}\ninitial x = 0\nstages 1..2\nvariables x[S, t]\nx[s, t] <= w[s] for s in S\n"
    text += "x_a + x[b, t-1] >= 0\nsum(x) <= 3"
    for old in ("a", "x", "S"):
        result = edited(text, renaming.renamed(text, old, "new")["edits"])
        assert meaning(result) == meaning(text) and "new" in result

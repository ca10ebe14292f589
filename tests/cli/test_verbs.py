import json
import socket
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import pytest

import geometry
from geometry.cli import main, verbs
from geometry.resources import ASSETS

PAPER, GAUSSIAN, THREE, STORAGE = (next((ASSETS / "gallery").glob(f"{n:02}-*")) for n in (1, 8, 9, 10))
CASES = Path(__file__).parents[1] / "cases" / "two-stage"


@pytest.fixture
def run(capsys):
    def call(*words, status=0):
        assert main(list(map(str, words))) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in words else printed.err if status else printed.out

    return call


def test_value_gives_strings_for_exact_numbers_and_a_cut_outside(run):
    inside, named, outside = run("value", PAPER, "--at=1/4", "--at", "x=-1/4", "--at", "-1", "--json")["points"]
    assert (inside["value"], inside["subgradient"], named["value"]) == ("-1/2", ["-1/3"], "-5/24")
    assert (outside["value"], outside["cut"]) == ("+inf", {"a": ["-2"], "b": "1"})
    assert run("value", PAPER, "--at=1/4", "--set", "R=3", "--json")["points"][0]["value"] == "-3/2"


def test_approximate_numbers_are_marked_in_both_forms(run):
    assert isinstance(run("value", GAUSSIAN, "--at=0", "--json")["points"][0]["value"], float)
    assert run("solve", PAPER, "--approximate", "--json")["value"] == pytest.approx(-5 / 12)
    for words in (["value", "--at=0"], ["pieces"], ["quantize"], ["solve"]):
        assert "≈" in run(words[0], GAUSSIAN, *words[1:]) and "≈" not in run(words[0], PAPER, *words[1:])


def test_the_optimum_has_names_and_decimals(run, tmp_path):
    stage = {"variables": ["a", "b"], "constraints": ["3a >= 1", "2b >= 7"], "cost": [1, 1]}
    [path] = geometry.Problem([stage]).export(tmp_path / "small.json")
    lines = [line.split() for line in run("solve", path).splitlines()]
    assert ["value", "23/6", "(about", "3.83333)"] in lines
    assert lines[-2:] == [["a", "1/3", "about", "0.333333"], ["b", "7/2", "3.5"]]


@pytest.mark.parametrize(("radius", "shown"), [(f"{10**60 + 1}/{10**60}", "≈ -0.416666667"), ("1e400", "e+399")])
def test_a_long_fraction_is_a_decimal_in_text_and_whole_in_json(run, radius, shown):
    for verb, *flags in (["value", "--at=0"], ["pieces"], ["quantize", "--at=0"]):
        text = run(verb, PAPER, *flags, "--set", f"R={radius}")
        assert max(map(len, text.splitlines())) < 120 and "≈" in text and "--json gives them whole" in text
    assert shown in run("value", PAPER, "--at=0", "--set", f"R={radius}")
    [point] = run("value", PAPER, "--at=0", "--set", f"R={radius}", "--json")["points"]
    assert Fraction(point["value"]) == Fraction(-5, 12) * Fraction(radius)


def test_an_error_estimate_is_called_one(run):
    text = run("solve", GAUSSIAN)
    assert "estimated" in text and "bounds" not in text


def test_the_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"chambers {geometry.__version__}\n"


def test_smps_by_three_paths_by_a_list_or_by_one_stoch_file_among_several(run, tmp_path):
    paths = run("export", THREE, "--quantized", "-o", tmp_path / "a.cor", "--json")["files"]
    (tmp_path / "a-2.sto").write_bytes((tmp_path / "a.sto").read_bytes())
    (tmp_path / "list.smps").write_text("a.cor\na.tim\na-2.sto\n")
    for files in (paths, paths[::-1], [tmp_path / "a-2.sto"], [tmp_path / "list.smps"]):
        assert float(Fraction(run("solve", *files, "--json")["value"])) == pytest.approx(-69 / 80)
    assert "not one problem" in run("solve", PAPER, THREE, status=2)


def test_an_export_prints_its_warnings(tmp_path, capsys):
    problem = geometry.Problem([{"variables": ["a"], "constraints": ["a <= 4"], "cost": [2]}], sense="max")
    [path] = problem.export(tmp_path / "maximum.json")
    assert main(["export", str(path), "-o", str(tmp_path / "maximum.mps")]) == 0
    with pytest.warns(UserWarning) as caught:
        problem.export(tmp_path / "maximum.mps")
    assert capsys.readouterr().err == f"warning: {caught[0].message}\n" and caught[0].filename == __file__


def test_a_variable_that_is_no_state_has_slope_zero_and_a_line(run):
    path = CASES / "unused-state.toml"
    found = run("pieces", path, "--json")
    assert {piece["slope"][1] for piece in found["pieces"]} == {"0"} and found["domain"] == {
        "A": [["-2", "0"]],
        "b": ["1"],
    }
    assert all(chamber["lines"] == [["0", "1"]] for chamber in run("complex", path, "--json")["chambers"])
    assert run("value", path, "--at=x1=0", "--at=0,7", "--json")["points"][0]["value"] == "-49/216"


def test_later_stages_and_scenarios(run):
    assert run("value", THREE, "--stage=3", "--at=stock=1", "--json")["points"][0]["value"] == "-15/8"
    assert len(run("complex", THREE, "--stage=3", "--scenario=2", "--json")["chambers"]) == 2
    cells = run("quantize", THREE, "--stage=3", "--at=stock=1", "--json")["cells"]
    assert [(cell["scenario"], cell["probability"], cell["recourse"]) for cell in cells] == [
        (1, "1/2", ["1/2"]),
        (2, "1/2", ["1"]),
    ]
    assert run("decide", THREE, "--at=0", "--cost=0,1", "--json")["decision"] == ["1", "1"]
    assert run("tree", THREE, "--json")["nodes"] == "10"
    simulated = run("simulate", THREE, "--paths=300", "--json")
    assert abs(simulated["mean"] - Fraction(simulated["value"])) < 2 * simulated["half_width"]


def test_infeasible_and_unbounded_are_answers(run):
    assert run("solve", CASES / "infeasible.toml", "--json")["status"] == "infeasible"
    assert "empty" in run("pieces", CASES / "infeasible.toml")
    reason = run("solve", CASES / "unbounded-below.toml", "--json")["unbounded"]
    assert (reason["direction"], reason["costs"], reason["probability"]) == (
        ["1", "0"],
        {"a": ["1", "0"], "b": "0"},
        "1/4",
    )
    for words in (["value", "--at=0"], ["pieces"], ["quantize", "--at=0"], ["solve"]):
        assert "along (1, 0)" in run(words[0], CASES / "unbounded-below.toml", *words[1:])


@pytest.mark.parametrize("name", ["a.toml", "a.json", "a.sof.json", "a.cor", "a.zip"])
def test_an_export_solves_to_the_same_value(run, tmp_path, name):
    run("export", THREE, "--quantized", "-o", tmp_path / name)
    assert float(Fraction(run("solve", tmp_path / name, "--json")["value"])) == pytest.approx(-69 / 80)


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (["solve", "missing.toml"], "missing.toml"),
        (["value", PAPER, "--at=1,2"], "2 coordinates"),
        (["value", PAPER, "--at=z=1"], "z"),
        (["pieces", PAPER, "--stage=3"], "from 2 to 2"),
        (["solve", PAPER, "--set", "R"], "R=2"),
        (["complex", PAPER, "--scenario=2"], "no such scenario"),
        (["decide", PAPER, "--at=-3", "--cost=1,1"], "infeasible"),
        (["export", PAPER, "-o", "out.xyz"], "--to"),
        (["simulate", CASES / "infeasible.toml"], "infeasible"),
        (["app", "missing.toml"], "missing.toml"),
    ],
)
def test_bad_input_is_status_2_with_a_remedy(run, words, told):
    assert told in run(*words, status=2)


def test_a_busy_port_is_bad_input(run):
    with socket.create_server(("127.0.0.1", 0)) as server:
        assert "Choose another" in run("app", "--port", server.getsockname()[1], status=2)


def test_a_limit_is_status_3_and_writes_nothing(run, tmp_path):
    assert "limit" in run("export", STORAGE, "--quantized", "-o", tmp_path / "tree.mps", status=3)
    assert not list(tmp_path.iterdir())


def test_growing_digits_suggest_the_switch(tmp_path, capsys):
    path = tmp_path / "long.slp"
    path.write_text(STORAGE.read_text().replace("2..12", "2..10").replace("normal(10, 3)", "uniform(3, 16)"))
    assert main(["solve", str(path)]) == 0 and "--approximate" in capsys.readouterr().err


def test_jobs_give_the_same_output(run):
    for words in (["pieces", THREE], ["quantize", GAUSSIAN], ["solve", CASES / "scenarios.toml"]):
        assert run(*words, "--jobs=2", "--json") == run(*words, "--json")


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("jobs", [1, 2])
def test_hopeless_work_shows_progress_and_can_be_cancelled(tmp_path, jobs):
    names = [f"y{index}" for index in range(12)]
    budgets = [" + ".join(f"{(i * j) % 5 + 1} {name}" for j, name in enumerate(names)) + " <= d*x" for i in (1, 2, 3)]
    second = {
        "variables": names,
        "constraints": [f"0 <= {', '.join(names)} <= 1", *budgets],
        "cost": {"law": "uniform", "lower": [-1] * 12, "upper": [1] * 12},
        "random": {"d": {"values": [1, 2]}},
    }
    path = tmp_path / "hopeless.json"
    path.write_text(json.dumps({"format": 1, "stage": [{"variables": ["x"]}, second]}))
    code = "import signal, sys, geometry.cli as c; signal.signal(2, signal.default_int_handler); sys.exit(c.main())"
    command = [sys.executable, "-c", code, "value", path, "--at=9", f"--jobs={jobs}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "Ctrl-C cancels" in process.stderr.readline()
            process.send_signal(2)
            assert process.wait(60) == 130 and process.stderr.read().endswith("cancelled\n")
        finally:
            process.kill()


def test_value_loads_no_heavy_library():
    code = "import sys; from geometry.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code, "value", PAPER, "--at=0"], capture_output=True, text=True, check=True
    )
    assert "-5/12" in done.stdout
    assert not {"numpy", "scipy", "sympy", "matplotlib", "plotly", "streamlit"} & set(done.stdout.split())


SEASONS = """
stage 1
  variables stock
  0 <= stock <= 500
stage 2
  scenario dry: extra = 0
  scenario wet: extra = 7
  demand ~ {100, 200}
  variables left, a, b, sold
  minimize -sold
  sold <= demand + extra
  left + sold = stock
  a = 0
  b = 0
stage 3
  variables y
  minimize y
  y >= left / 1000
"""


@pytest.fixture
def seasons(tmp_path):
    (tmp_path / "seasons.slp").write_text(SEASONS)
    return tmp_path / "seasons.slp"


@pytest.mark.parametrize(
    ("flags", "scenario", "sold"),
    [
        ([], 1, "100"),
        (["--scenario", "wet"], 3, "107"),
        (["--values=demand=200"], 2, "200"),
        (["--scenario", "wet", "--values=demand=200"], 4, "207"),
        (["--values=demand=200,extra=7"], 4, "207"),
        (["--scenario=4", "--values=demand=200"], 4, "207"),
    ],
)
def test_decide_takes_a_scenario_by_its_name_or_values_and_says_which(run, seasons, flags, scenario, sold):
    answer = run("decide", seasons, "--at=300", *flags, "--json")
    assert (answer["scenario"], answer["decision"][3]) == (scenario, sold)
    assert f"In scenario {scenario} ({answer['scenario_name']})" in run("decide", seasons, "--at=300", *flags)


def test_decide_refuses_what_no_scenario_has(run, seasons):
    assert "Use one of 100, 200" in run("decide", seasons, "--at=300", "--values=demand=150", status=2)
    assert "“wet”" in run("decide", seasons, "--at=300", "--scenario=wett", status=2)
    assert "demand is 100" in run("decide", seasons, "--at=300", "--scenario=1", "--values=demand=200", status=2)


def test_a_point_of_states_stands_under_their_names(run, seasons):
    assert run("value", seasons, "--stage=3", "--at=100").split()[:2] == ["left", "V3"]
    assert run("value", seasons, "--stage=3", "--at=100,0,0,0").startswith("left, a, b, sold  V3")


@pytest.mark.skipif(sys.platform == "win32", reason="there is no /dev/stdout")
def test_an_export_to_standard_output_is_appended_to_a_log(run, tmp_path):
    (log := tmp_path / "log").write_text("a\n")
    with log.open("a") as stream:
        command = [sys.executable, "-m", "geometry", "export", PAPER, "--to=slp", "-o", "/dev/stdout"]
        subprocess.run(command, stdout=stream, check=True)
    run("export", PAPER, "-o", tmp_path / "paper.slp")
    assert log.read_text() == "a\n" + (tmp_path / "paper.slp").read_text()


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    monkeypatch.setattr(verbs, "sys", SimpleNamespace(platform="win32"))
    with verbs._executor(256) as pool:
        assert pool._max_workers == 61

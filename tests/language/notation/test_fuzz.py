"""A mutated text gives an instance or marked mistakes. CHAMBERS_FUZZ sets the number of rounds."""

from random import Random

from geometry.formats.latex_problem import problem_latex
from geometry.formats.load import parse_document
from geometry.language.document.write_toml_json import to_toml
from geometry.language.lowering.build import build_instance
from geometry.language.notation.checking import check_text
from geometry.language.notation.printer import to_notation
from tests.formats.helpers import CASES
from tests.formats.test_fuzz import ROUNDS, SEED, mutated
from tests.language.notation.helpers import built
from tests.language.notation.test_dialects import TEXTS as DIALECTS
from tests.language.notation.test_source_map import TEXT

EVERYTHING = """title: "a # b"
description: two (words
approximate
T = 3
m = [[1, 2], [3, 4]]
stage 1
  variables x[1..2], s
  vector cost = [1, 2, T]
  subject to ||x||_1 <= max(m[1]) + 1e1
stages 2..T  # later
  scenario dry with probability 1/3, 1 after dry: k = [1, 2], q ~ triangular(0, 1, t), max_cost = 0
  scenario "very wet" with probability 2/3, 1 after "very wet": k = m[2], q = 1/2, minimize q*s + 1
  a, b ~ mixture(components = [ball(radius = 1), [1, 2]], weights = [0.5, 1/2])
  c ~ density(formula = 1 + c^2, lower = 0, upper = k[1])
  d[j] ~ {1..2} for j in 1..2
  e, f ~ {(1, 2): 1/4, (3, 4): 3/4}
  g ~ exponential(mean = 2, discretize = 2)
  h ~ uniform(0, 1)
  s <= h*prev(s) + 2h
  variables x[1..2], s
  minimize a*x1 + (b + q)*x[2] - c*(s + prev(s) + 1)
  x[i] ≥ prev(x[i]) − d[i]·k[i] ∀ i ∈ 1…2
  0 <= x, s <= e + f*g + |t - 3|
"""
TEXTBOOK = """S = {a, b}
w = {a: 10%, b: sqrt(2)}
m[S, 1..2] = [[1, 2], [3, 4]]
initial s = w, u[-1] = 1, u = 0, e = 1
stage 0
  variables k >= 0, 0 <= j <= 2
  minimize k + |j - 1|
stages 1..3
  scenario lo: d = {a: 1, b: 2} if t < 3
  scenario hi: d[S] = [2^i for i in 1..2]
  e[t] ~ {0, 0.5, ..., 1} if t != 2
  e[t] ~ 2*m[a, :] if t == 2
  variables s[S, t], u(t) in [0, 5]
  minimize E[sum(max(s - d, 0)) + 2 (u_t - 1)^+] if t in {1, 2}
  minimize u + (1 if e > 0 and not t > 5 else 2)*max(u, j) if t == 3
  flow: s[c, t] = s[c, t-1] + prev(u, 2) - d[c]*e(t - 1) for c in S
  sum(i in S) s_i <= k if t >= 2
"""
FILES = [*CASES.glob("algebra/*.slp"), *(path for path in CASES.glob("textbook/*.slp") if "vendor" not in path.name)]
RISK = """w = 0.3
stage 1
  variables 0 <= x <= 1
stage 2
  p ~ uniform(0, 1)
  variables y >= 0
  minimize w E[p*(x + y) + p] + (1 - w) CVaR(p*(x + y) + p, level = 0.9)
stages 3..4
  risk 1/2 mean + 1/2 cvar(tail = w) if t == 3
  risk worst if t > 3
  d ~ discrete(points = [1, 2])
  minimize d*x
  matrix b = [] if t > 5
"""
TEXTS = [*[EVERYTHING, TEXTBOOK, RISK] * 3, TEXT, *DIALECTS, *(path.read_text() for path in sorted(FILES))]


def use(text):
    document, instance, errors, source = check_text(text)
    assert all(span.end <= len(text) for span in [*source.numbers, *(name.span for name in source.names)])
    assert len(source.parameters) <= len(text)
    assert bool(errors) == (instance is None)
    for error in errors:
        assert 0 <= error.span.start <= error.span.end <= len(text) and error.remedy and str(error).encode()
    if document:
        printed = to_notation(document)
    if instance:
        assert built(printed) == build_instance(parse_document(to_toml(document))) == instance
        for formula in problem_latex(document):
            assert formula.count("{") == formula.count("}") and formula.count(r"\left") == formula.count(r"\right")
    return instance


def test_a_text_builds_and_reads_back_or_has_marked_mistakes():
    assert all(map(use, TEXTS))
    failures = {}
    for seed in range(SEED, SEED + ROUNDS // 4):
        random = Random(seed)
        try:
            use(mutated(random, random.choice(TEXTS)))
        except Exception as error:
            failures.setdefault(repr(error)[:80], seed)
    assert not failures, "the seed of each failure is given, for CHAMBERS_FUZZ_SEED"

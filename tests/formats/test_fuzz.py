"""Mutated input must give a result or a ChambersError. CHAMBERS_FUZZ sets the number of rounds for each parser."""

import base64
import os
import re
import zlib
from contextlib import suppress
from copy import deepcopy
from fractions import Fraction
from random import Random

import pytest

from geometry.errors import ChambersError
from geometry.formats.csv.tables import read_matrix, read_samples
from geometry.formats.export import export
from geometry.formats.latex import constraint_latex
from geometry.formats.latex_problem import problem_latex
from geometry.formats.links import decode_link, encode_link
from geometry.formats.load import parse_document, read_upload
from geometry.formats.registry import WRITABLE
from geometry.formats.storage.zip_archive import zipped
from geometry.language.algebra.numbers import parse_number, parse_point
from geometry.language.document.error_lines import located
from geometry.language.document.read_toml_json import parse_data
from geometry.language.document.write_toml_json import to_json, to_toml
from geometry.language.lowering.build import build_instance
from tests.formats.helpers import CASES, FILES, rows_of_lines, two_stage
from tests.formats.smps.examples import KIOSK, tree

ROUNDS = int(os.environ.get("CHAMBERS_FUZZ", "300"))
SEED = int(os.environ.get("CHAMBERS_FUZZ_SEED", "0"))
WORDS = [
    *"()[]{}|,;=<>+-*/^.#'\"\\%$_: \t\n\0½²₁≤−∞‖“é٣",
    *re.findall(
        r"\S+",
        "0 1 -1 0.5 1/0 1e400 1e-400 1e99999 nan inf true null [] {} y1 x R c1 e || ||_1 <= >= max( prev( exp( ** "
        "RHS BL SC UP FX N E ROOT ENDATA RANGES BOUNDS INDEP BLOCKS UNIFORM NORMAL ADD COST SELL LATER NOW "
        "if else for in and t t-1 [t] (t) _t ^+ ... E[ integer initial sum( "
        "begin end linearity V-representation \\ud800 1979-05-27 [[stage]] [[stage.scenario]]",
    ),
]
VALUES = [
    0,
    1,
    -1,
    2,
    "1e400",
    "1e-400",
    Fraction(1, 3),
    "",
    "y1",
    "d",
    "inf",
    "a.csv",
    True,
    None,
    [],
    {},
    [[]],
    [1],
    [[1]],
]
EXPRESSIONS = ["|y1| + 2|y2 - x| <= max(R, 1/2)^2", "0 <= y_1, y[2] <= prev(x)", "||y||_inf = 1e-3", "-R/2", "x=1,y1=½"]
DENSITY = {"law": "density", "formula": "1 + c1^2/2 + |c2|", "lower": [0, 0], "upper": [1, 1]}
DISCRETISED = {"d": {"law": "normal", "mean": 1, "std": 2, "discretize": 2}}
CORE = "NAME\nROWS\n N C\n G D2\n E D3\nCOLUMNS\n X C 1 D2 1\n X D3 1\n U C 1 D2 1\n V C 4 D3 1\nRHS\n RHS C 1\n"
THREE_STAGES = {
    "a.cor": f"{CORE}RANGES\n R D2 1 D3 -1\nBOUNDS\n UP B X 4\n MI B U\nENDATA",
    "a.tim": "TIME\nPERIODS\n X C T1\n U D2 T2\n V D3 T3\nENDATA",
    "a.sto": f"STOCH\n{tree(4)}\nBLOCKS\n BL K T3 .5\n R D3 1\n UP B V 1\n BL K T3 .5\n R D3 2\n"
    "INDEP NORMAL\n V C 1 T3 2\nINDEP UNIFORM ADD\n U C 1 2\nENDATA",
}
DOCUMENTS = [
    *(parse_document(path.read_text()) for path in [FILES / "format-1.toml", *sorted(CASES.glob("[al]*/*.toml"))]),
    two_stage(cost=DENSITY, constraints=["y1 <= d"], random=DISCRETISED, repeat=2),
]


def mutated(random, text):
    """A few words or lines are replaced, added, dropped or copied."""
    parts = re.findall(r"[\w.]+|\s+|." if random.random() < 0.8 else r".*\n?", text)
    for _ in range(random.choice([1, 1, 2, 4])):
        start = random.randrange(len(parts) + 1)
        parts[start : start + random.choice([0, 1, 1, 2])] = [
            random.choice(random.choice([WORDS, parts or WORDS, [""]]))
        ]
    return "".join(parts)


def corrupted(random, data):
    start = random.randrange(len(data))
    return data[:start] + random.randbytes(random.randrange(3)) + data[start + random.randrange(3) :]


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from slots(value[key])


def reshaped(random, document):
    """One part is replaced by an odd value, or by another part."""
    copy = deepcopy(document)
    (holder, key), (other, other_key) = (random.choice(list(slots(copy))) for _ in range(2))
    if random.random() < 0.1:
        del holder[key]
    else:
        holder[key] = deepcopy(random.choice([other[other_key], random.choice(VALUES)]))
    return copy


def use(random, document):
    """Whatever builds can also be typeset and written."""
    instance = build_instance(document)
    problem_latex(document)
    export(instance, random.choice(list(WRITABLE)))


def expressions(random):
    text, names = mutated(random, random.choice(EXPRESSIONS)), {"R": Fraction(2)}
    for read in (
        constraint_latex,
        lambda text: rows_of_lines(text, ["y1", "y2"], ["x"], names),
        lambda text: parse_number(text, names),
        lambda text: parse_point(text, ["x", "y1"], [0]),
    ):
        with suppress(ChambersError):
            read(text)


def instance_files(random):
    text = mutated(random, random.choice([to_toml, to_json])(random.choice(DOCUMENTS)))
    document = parse_document(text)
    try:
        use(random, document)
    except ChambersError as error:
        str(located(error, text))


def documents(random):
    use(random, parse_document(to_json(reshaped(random, random.choice(DOCUMENTS)))))


def smps(random):
    files = dict(random.choice([KIOSK, THREE_STAGES]))
    name = random.choice(list(files))
    files[name] = mutated(random, files[name])
    use(random, read_upload({name: text.encode() for name, text in files.items()}))


def sof(random):
    data = reshaped(random, parse_data((FILES / "reservoir.sof.json").read_text()))
    use(random, parse_document(to_json(data)))


def cdd(random):
    text = mutated(random, (FILES / "square.ine").read_text().replace("H-representation", "linearity 1 5"))
    use(random, read_upload({random.choice(["a.ine", "a.ext", "a"]): text.encode()}))


def tables(random):
    text = (FILES / "prices.csv").read_text()
    text = mutated(random, random.choice([text, text.replace(",", ";").replace(".", ","), text.replace(",", " ")]))
    for read in (lambda: read_matrix(text, {"R": Fraction(1)}, 1), lambda: read_samples(text, ["corn", "wheat"])):
        with suppress(ChambersError):
            read()
    use(random, read_upload({"a.csv": text.encode()}))


def binary(random):
    name, data = random.choice([("a.zip", zipped(KIOSK)), ("a", to_toml(DOCUMENTS[0]).encode("utf-16"))])
    use(random, read_upload({name: corrupted(random, data)}))


def links(random):
    token = random.choice([(FILES / "link-1.txt").read_text().strip(), encode_link("# ≤", "page", 2, [Fraction(1, 2)])])
    text = mutated(random, zlib.decompress(base64.urlsafe_b64decode(token[2:] + "==")).decode())
    repacked = token[:2] + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode()
    if not isinstance(model := decode_link(random.choice([repacked, repacked, mutated(random, token)])).model, str):
        use(random, model)


@pytest.mark.parametrize("parser", [expressions, instance_files, documents, smps, sof, cdd, tables, binary, links])
def test_only_our_own_errors_are_raised(parser):
    failures = {}
    for seed in range(SEED, SEED + ROUNDS):
        try:
            parser(Random(seed))
        except ChambersError as error:
            assert str(error).encode()
        except Exception as error:
            failures.setdefault(repr(error)[:80], seed)
    assert not failures, "the seed of each failure is given, for CHAMBERS_FUZZ_SEED"

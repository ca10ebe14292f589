"""The verbs and flags of the command line."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence

from geometry.arguments import as_amount
from geometry.engine import Method
from geometry.errors import ChambersError
from geometry.formats.registry import WRITABLE, readable_suffixes
from geometry.picture_names import PICTURE_KINDS, VIEWS
from geometry.resources import VERSION

_POINT = "a point, as 1/4,-2 or stock=3"


def _whole(least: int, most: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 20 and least <= int(text) <= most):
            raise ArgumentTypeError(f"expected a whole number from {least} to {most}")
        return int(text)

    return convert


def _scenario(text: str) -> int | str:
    """A name; or a number from 1, as an index."""
    return _whole(1, 10**9)(text) - 1 if text.lstrip("-").isdigit() else text


def _amount(text: str) -> float:
    try:
        return as_amount(text, "") or 0.0
    except ChambersError:
        raise ArgumentTypeError("expected a number that is not negative, such as 1e-6 or 10") from None


def _problem_flags() -> ArgumentParser:
    flags = ArgumentParser(add_help=False)
    flags.add_argument(
        "files", nargs="+", metavar="FILE", help=f"a problem in one of: {readable_suffixes()}; or SMPS's three files"
    )
    flags.add_argument("--json", action="store_true", help="print one JSON object; exact numbers are strings")
    flags.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="replace a parameter")
    flags.add_argument("--approximate", action="store_true", help="round the values at each stage, for long horizons")
    flags.add_argument("--jobs", type=_whole(1, 256), default=1, metavar="N", help="use N processes")
    flags.add_argument("--stage", type=_whole(0, 10**6), metavar="T", help="the stage of V (by default the second)")
    flags.add_argument("--given", metavar="NAME", help="the previous stage's scenario, where V depends on it")
    flags.set_defaults(tolerance=None, seconds=None)
    flags.add_argument("--method", choices=list(map(str, Method)), help="use this method wherever it applies")
    flags.add_argument("--explain", action="store_true", help="say which method each stage uses, and why")
    return flags


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="chambers", description="Solve and show stochastic linear programs exactly.")
    parser.add_argument("--version", action="version", version=f"chambers {VERSION}")
    verbs = parser.add_subparsers(dest="verb", required=True, metavar="VERB")
    shared = [_problem_flags()]

    def verb(name: str, summary: str, on_problem: bool = True) -> ArgumentParser:
        return verbs.add_parser(name, help=summary, description=summary, parents=shared if on_problem else [])

    app = verb("app", "open the app in a browser", on_problem=False)
    app.add_argument("file", nargs="?", metavar="FILE", help="an instance to open")
    app.add_argument("--lessons", metavar="FILE", help="lessons of your own, for the Lessons page")
    app.add_argument("--port", type=_whole(1, 65535), metavar="N", help="default: the first free one from 8501")
    value = verb("value", "V and a subgradient at some points")
    value.add_argument("--at", action="append", required=True, metavar="X", help=_POINT)
    pieces = verb("pieces", "V as affine pieces, with its domain")
    pieces.add_argument("--closed-form", action="store_true", help="with square roots and pi, where the law allows")
    chambers = verb("complex", "the maximal chambers, which no cost law changes")
    chambers.add_argument("--scenario", type=_whole(1, 10**9), metavar="K", help="of this scenario alone")
    quantize = verb("quantize", "the finite set of costs that replaces the law")
    quantize.add_argument("--at", metavar="X", help=f"{_POINT}; by default, valid for every x")
    solve = verb("solve", "the first decision and the optimal value")
    report = verb("report", "what to do, shadow prices, VSS and EVPI, and the distribution of the total")
    sweep = verb("sweep", "the optimum and the first decision against a parameter")
    sweep.add_argument(
        "--over", required=True, metavar="NAME=LOW..HIGH", help="a parameter and its range, as price=3..6"
    )
    sweep.add_argument(
        "--steps", type=_whole(1, 10_000), default=11, metavar="N", help="the number of points (default 11)"
    )
    verb("tree", "the size of the equivalent finite tree")
    decide = verb("decide", "an optimal decision for a state and a realised cost")
    decide.add_argument("--at", required=True, metavar="X", help=_POINT)
    decide.add_argument("--cost", metavar="C", help="the realised cost, as 1,-1/2")
    decide.add_argument("--values", metavar="V", help="the values of random names, as price=3,demand=70")
    simulate = verb("simulate", "run the optimal policy on random draws")
    simulate.add_argument("--paths", type=_whole(1, 10**18), default=1000, metavar="N")
    simulate.add_argument("--seed", type=_whole(0, 10**18), default=0, metavar="N")
    simulate.add_argument("-o", "--output", metavar="OUT", help="write the paths as CSV")
    for bounded in (value, solve, report, sweep, decide, simulate):
        bounded.add_argument("--tolerance", type=_amount, metavar="T", help="stop once the bounds are this close")
        bounded.add_argument("--seconds", type=_amount, metavar="S", help="stop after this long, with the best bounds")
    export = verb("export", "write the instance, or its quantization, in another format")
    export.add_argument("--quantized", action="store_true", help="replace each cost law by its exact quantization")
    export.add_argument("--to", choices=WRITABLE, help="default: by OUT's suffix")
    plot = verb("plot", "draw one view")
    plot.add_argument("--view", choices=VIEWS, default="value")
    plot.add_argument("--at", metavar="X", help=_POINT)
    plot.add_argument("--to", choices=PICTURE_KINDS, help="default: by OUT's suffix")
    for writer in (export, plot):
        writer.add_argument("-o", "--output", required=True, metavar="OUT")
    decide.add_argument("--scenario", type=_scenario, metavar="K", help="a number or a name; default: as --values says")
    plot.add_argument("--scenario", type=_whole(1, 10**9), metavar="K", help="default: the first that can occur")
    figures = verb("figures", "write the paper's figures and tables", on_problem=False)
    figures.add_argument("folder", metavar="FOLDER")
    figures.add_argument("--to", choices=PICTURE_KINDS, default="svg")
    return parser


def parse_arguments(argv: Sequence[str]) -> Namespace:
    joined: list[str] = []
    for word in argv:
        # argparse would take the -1/2 of `--at -1/2` for a flag.
        if joined and joined[-1] in ("--at", "--cost", "--values") and not word.startswith("--"):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return _parser().parse_args(joined)

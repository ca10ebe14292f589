"""Prints the results as a Markdown table. Exits with 1 if a peer's answer differs from ours."""

from __future__ import annotations

from argparse import ArgumentParser

from benchmarks import app, engine, everyday, hulls, many_samples, reports

GROUPS = {
    "chambers": engine.chambers,
    "hulls": hulls.hulls,
    "scaling": engine.scaling,
    "parametric": engine.parametric,
    "new-law": engine.new_law,
    "solving": engine.solving,
    "storage": engine.storage,
    "everyday": everyday.everyday,
    "public": everyday.public,
    "horizon": everyday.horizon,
    "curved": everyday.curved,
    "long": everyday.long,
    "shapes": everyday.shapes,
    "samples": many_samples.many_samples,
    "reports": reports.reports,
    "cores": engine.cores,
    "start-up": engine.start_up,
    "browser": app.redrawing,
    "classroom": app.ten_sessions,
}


def main() -> int:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}; by default, all")
    chosen = parser.parse_args().groups or list(GROUPS)
    if unknown := set(chosen) - set(GROUPS):
        parser.error(f"unknown group {', '.join(sorted(unknown))}")
    print("| Work | Chambers | Peer or baseline | Result | Target |\n| --- | --- | --- | --- | --- |")
    agreed = True
    for name in chosen:
        for row in GROUPS[name]():
            verdict = {True: "met", False: "**missed**", None: ""}[row.met] + (
                "" if row.agrees else " **answers differ**"
            )
            print(f"| {row.work} | {row.ours} | {row.peer} | {row.result} | {verdict} |", flush=True)
            agreed = agreed and row.agrees
    return 0 if agreed else 1


if __name__ == "__main__":
    raise SystemExit(main())

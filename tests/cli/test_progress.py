from geometry.cli.progress import ProgressPrinter
from geometry.engine import BoundsProgress, Solution


def test_close_bounds_name_the_flag_that_would_stop_once(capsys):
    printer = ProgressPrinter()
    for bounds in [(0.0, 145.0), (144.0, 144.05), (144.02, 144.03)]:
        news = BoundsProgress(1, "")
        news.best = Solution("stopped", sum(bounds) / 2, bounds=bounds, certainty="estimate")
        printer(news)
    assert capsys.readouterr().err == "note: --tolerance 1e-3 would stop now, and Ctrl-C prints these bounds.\n"

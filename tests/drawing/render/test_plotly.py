from geometry.drawing.render.plotly import to_plotly
from tests.drawing.samples import explorer_of, opening_scenes


def test_plotly_accepts_the_figures_and_their_traces_are_few():
    from plotly.graph_objects import Figure

    explorer = explorer_of("farmer", state_axes=[0, 1])
    for scene in opening_scenes(explorer, explorer.default_point()).values():
        figure = to_plotly(scene, "dark", 1.5)
        assert len(Figure(figure).data) == len({trace["uid"] for trace in figure["data"]}) < 20

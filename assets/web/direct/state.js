// The state x, as a point that can be dragged on V and on the chambers.

import { contains, cross, inner, minus } from "./plane.js";
import { equation, floats, pretty, rational } from "./rational.js";
import { faceAt, pointOn } from "./shapes.js";
import { snapped, stepped } from "./snapping.js";

// The height of a part of a graph over a point, or undefined if it does not cover it.
function heightOn({ kind, points }, point) {
  if (point.length === 1) {
    const [[x0, y0], [x1, y1]] = [points[0], points.at(-1)];
    const share = (point[0] - x0) / (x1 - x0);
    return share > -1e-4 && share < 1 + 1e-4 ? y0 + share * (y1 - y0) : undefined;
  }
  if (kind !== "face") return undefined;
  // Widened by a hair, since rounded corners leave cracks along the walls.
  const centre = [0, 1].map((k) => points.reduce((sum, corner) => sum + corner[k], 0) / points.length);
  if (!contains(points.map((corner) => centre.map((entry, k) => entry + 1.001 * (corner[k] - entry))), point)) return undefined;
  const normals = points.slice(2).map((corner, k) => cross(minus(points[k + 1], points[0]), minus(corner, points[0])));
  const normal = normals.reduce((sum, each) => sum.map((entry, k) => entry + each[k]));
  return points[0][2] - inner(minus(point, points[0]), normal) / normal[2];
}

export class State {
  isHeld = false;

  constructor(direct) {
    this.direct = direct;
  }

  // A drag may be coming, so the chambers' templates are worth fetching.
  approach() {
    this.isNear = true;
    this.direct.board.refresh();
  }

  // Where a view draws a local point: on its graph, or else level with its `marker` of x.
  placeOn(graph, marker, point) {
    for (const shape of graph) {
      const height = heightOn(shape, point);
      if (Number.isFinite(height)) return { spot: [...point, height], isOnGraph: true };
    }
    return { spot: [...point, ...marker.slice(point.length)], isOnGraph: false };
  }

  paint(overlay) {
    const { extras: { chambers }, board, isSketch } = this.direct;
    // In the hand, the point runs ahead of the picture.
    const x = this.isHeld ? board.x : this.direct.x;
    const marker = overlay.shapes.find(({ role, family }) => role === "x" && family === chambers?.space)?.points[0];
    if (!marker || !chambers.covers(x)) return;
    const local = chambers.local(x);
    const graph = overlay.shapes.filter((shape) => shape.role === "graph");
    const { spot, isOnGraph } = this.placeOn(graph, marker, floats(local));
    const at = overlay.project(spot);
    if (isSketch && ["value", "scenarios"].includes(overlay.name)) overlay.label(at, chambers.valueText(chambers.symbol, local));
    else if (isSketch && isOnGraph) overlay.label(at, equation("total", [rational(spot.at(-1).toPrecision(6))], false));
    overlay.grip("x", {
      at,
      kind: "state",
      label: `The state x = ${pretty(x.join(", "))}`,
      approach: () => this.approach(),
      begin: () => this.drag(overlay, graph, marker, spot),
      nudge: (axis, direction) => this.nudge(Math.min(axis, local.length - 1), direction),
    });
  }

  // The pointer slides x over a surface while it is on it, and past its rim, level with where it left.
  drag(overlay, graph, marker, from) {
    const { extras: { chambers }, board } = this.direct;
    const size = chambers.axes.length;
    const faces = size === 2 ? graph.filter((shape) => shape.kind === "face") : [];
    const toPixel = (point) => overlay.project(size === 1 ? from.with(0, point[0]) : this.placeOn(graph, from, point).spot);
    this.isHeld = this.isNear = true;
    return {
      move: (pixel) => {
        const face = faceAt(faces, pixel, overlay.project);
        if (face) from = pointOn(face, pixel, overlay.project);
        const pointed = overlay.unproject(from, pixel, size).slice(0, size);
        const inView = pointed.map((entry, k) => Math.max(chambers.window[k][0].float, Math.min(chambers.window[k][1].float, entry)));
        const local = snapped(inView, chambers.regions, chambers.steps, toPixel);
        if (chambers.isInView(local)) board.slide(chambers.state(local));
        overlay.redraw();
      },
      end: () => ((this.isHeld = false), board.refresh()),
    };
  }

  nudge(axis, direction) {
    const { extras: { chambers }, board } = this.direct;
    if (!chambers?.covers(board.x) || chambers.local(board.x).includes(null)) return;
    const local = stepped(chambers.local(board.x), axis, direction, chambers.regions, chambers.steps[axis]);
    if (chambers.isInView(local)) board.slide(chambers.state(local));
  }
}

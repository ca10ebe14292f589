// A 3D view without WebGL: the same traces from the same camera, painted from back to front. It cannot be turned.

import { element } from "../dom.js";
import { depthOf, projector } from "./framing.js";

// Edges and markers lie in their faces, and come forward by this share of the box so as not to sink into them.
const FORWARD = 0.12;

let answer = null;

export function hasWebGL() {
  if (answer === null) {
    const context = document.createElement("canvas").getContext("webgl");
    context?.getExtension("WEBGL_lose_context")?.loseContext();
    answer = Boolean(context);
  }
  return answer;
}

const pointOf = (trace, index) => [trace.x[index], trace.y[index], trace.z[index]];
const entryOf = (style, index) => (Array.isArray(style) ? style[index] : style);

// Each shape has `points`, a `colour`, and an `opacity` if it is a face, a `width` if it is a line, or a `size`.
function shapesOf(trace) {
  if (trace.type === "mesh3d") {
    return trace.i.map((first, k) => {
      const points = [first, trace.j[k], trace.k[k]].map((index) => pointOf(trace, index));
      return { points, colour: trace.vertexcolor[first], opacity: trace.opacity };
    });
  }
  return trace.x.flatMap((x, index) => {
    if (x === null) return [];
    const point = pointOf(trace, index);
    if (trace.mode === "markers") return [{ points: [point], colour: trace.marker.color[index], size: trace.marker.size[index] }];
    if (!index || trace.x[index - 1] === null) return [];
    return [{ points: [pointOf(trace, index - 1), point], colour: entryOf(trace.line.color, index), width: trace.line.width / 1.8 }];
  });
}

function paint(context, { colour, opacity, width, size }, pixels) {
  Object.assign(context, { fillStyle: colour, strokeStyle: colour, globalAlpha: opacity ?? 1, lineWidth: width ?? 0.7, lineJoin: "round" });
  context.beginPath();
  if (size) context.arc(...pixels[0], 0.4 * size, 0, 2 * Math.PI);
  else for (const pixel of pixels) context.lineTo(...pixel);
  if (!width) {
    context.closePath();
    context.fill();
  }
  // The rim of an opaque triangle closes the seam with its neighbour.
  if (width || opacity === 1) context.stroke();
}

// `plot.still` then stands for plotly's own layout, so that labels and handles find their places.
export function paintStill(plot, traces, layout) {
  plot.still = layout;
  const [project, depth] = [projector(plot), depthOf(layout.scene)];
  const canvas = element("canvas", { width: layout.width * devicePixelRatio, height: layout.height * devicePixelRatio, className: "still" });
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  const shapes = traces.flatMap(shapesOf).map((shape) => {
    const depths = shape.points.map(depth);
    const middle = depths.reduce((sum, each) => sum + each) / depths.length;
    return { shape, nearness: shape.opacity ? middle : Math.max(...depths) + FORWARD };
  });
  for (const { shape } of shapes.sort((first, second) => first.nearness - second.nearness)) paint(context, shape, shape.points.map(project));
  plot.replaceChildren(canvas);
}

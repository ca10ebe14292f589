// The tagged shapes of a view, as geometry/drawing/render/tags.py sends them, and which of them is under the pointer.

import { combination, contains, cross, distance, distanceToSegment, inner, minus, moved } from "./plane.js";
import { least } from "./snapping.js";

const MARKER_PIXELS = 5;
const LINE_PIXELS = 5;

export const isTags = (trace) => trace.uid === "tags";

// "cone vertex 3" has the role cone and the key "vertex 3". Whatever shares a key lights up together.
export function readTag(tag) {
  const [role, family, ...numbers] = tag.split(" ");
  return { role, family, keys: numbers.map((number) => `${family} ${number}`) };
}

const read = new WeakMap();

export function shapesOf(trace) {
  if (!read.has(trace)) {
    let next = 0;
    const axes = [trace.x, trace.y, trace.z].filter(Boolean);
    read.set(trace, trace.shapes.map(([tag, kind, count, colour, size]) => {
      const points = Array.from({ length: count }, () => (next++, axes.map((values) => values[next - 1])));
      return { ...readTag(tag), kind, colour, size, points };
    }));
  }
  return read.get(trace);
}

// The point of a face that is drawn at a pixel.
export function pointOn({ points }, pixel, project) {
  const [origin, ...others] = points;
  const spokes = others.map((point) => minus(point, origin));
  const weights = combination(others.map((point) => minus(project(point), project(origin))), minus(pixel, project(origin)));
  return spokes.reduce((point, spoke, index) => moved(point, spoke, weights[index]), origin);
}

// Of the faces at a pixel, the one nearest to the viewer, or in a plane the last drawn.
export function faceAt(faces, pixel, project) {
  const hit = faces.filter((face) => contains(face.points.map(project), pixel));
  if (hit[0]?.points[0].length !== 3) return hit.at(-1);
  const origin = hit[0].points[0];
  const columns = [0, 1, 2].map((axis) => minus(project(origin.with(axis, origin[axis] + 1)), project(origin)));
  const away = cross(...[0, 1].map((k) => columns.map((column) => column[k])));
  return least(hit, (face) => inner(pointOn(face, pixel, project), away));
}

// A marker wins over a line, and a line over a face.
export function shapeAt(shapes, pixel, project) {
  const ofKind = (wanted) => shapes.filter(({ kind }) => kind === wanted);
  const toLine = ({ points }) => {
    const spots = points.map(project);
    return Math.min(...spots.slice(1).map((end, index) => distanceToSegment(pixel, spots[index], end)));
  };
  return (
    least(ofKind("marker"), ({ points, size }) => distance(project(points[0]), pixel) - size / 2, MARKER_PIXELS) ??
    least(ofKind("line"), toLine, LINE_PIXELS) ??
    faceAt(ofKind("face"), pixel, project)
  );
}

// Floating-point geometry, for what is drawn and pointed at. Nothing here is shown as a number.

export const minus = (a, b) => a.map((entry, k) => entry - b[k]);
export const moved = (point, direction, step = 1) => point.map((entry, k) => entry + step * (direction[k] ?? 0));
export const inner = (a, b) => a.reduce((sum, entry, k) => sum + entry * b[k], 0);
export const distance = (a, b) => Math.hypot(...minus(a, b));
export const centreOf = (points) => points[0].map((_, k) => points.reduce((sum, point) => sum + point[k], 0) / points.length);
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
// A row (a, a₀) means a·x + a₀ ≤ 0, and this is its left side.
export const excess = (row, point) => inner(point, row) + row.at(-1);

export function distanceToSegment(point, start, end) {
  const along = minus(end, start);
  const share = inner(minus(point, start), along) / (inner(along, along) || 1);
  return distance(point, moved(start, along, Math.max(0, Math.min(1, share))));
}

export function contains(corners, [x, y]) {
  let isInside = false;
  corners.forEach(([x1, y1], index) => {
    const [x0, y0] = corners.at(index - 1);
    if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) isInside = !isInside;
  });
  return isInside;
}

// The part of a convex polygon that satisfies a row.
export function clipped(corners, row) {
  return corners.flatMap((end, index) => {
    const start = corners.at(index - 1);
    const [before, after] = [excess(row, start), excess(row, end)];
    const crossing = before * after < 0 ? [moved(start, minus(end, start), before / (before - after))] : [];
    return after <= 0 ? [...crossing, end] : crossing;
  });
}

// Where a row holds with equality in a box, given by the range of each axis: a point, a segment or a polygon's corners.
export function sectionOfBox(ranges, row) {
  const corners = Array.from({ length: 2 ** ranges.length }, (_, bits) => ranges.map((range, k) => range[(bits >> k) & 1]));
  return corners.flatMap((start) => ranges.flatMap(([low, high], axis) => {
    const end = start.with(axis, high);
    const [before, after] = [excess(row, start), excess(row, end)];
    return start[axis] === low && before > 0 !== after > 0 ? [moved(start, minus(end, start), before / (before - after))] : [];
  }));
}

// The corners of a convex polygon on the screen, going round it.
export function inOrder(corners) {
  const centre = corners.length ? centreOf(corners) : null;
  return corners.toSorted((a, b) => Math.atan2(...minus(a, centre)) - Math.atan2(...minus(b, centre)));
}

// The least multiples of some vectors of the screen whose sum is nearest to a target.
export function combination(vectors, target) {
  const entry = (i, j) => vectors.reduce((sum, vector) => sum + vector[i] * vector[j], 0);
  // The small ridge makes this solvable when the vectors are in line.
  const ridge = 1e-9 * (entry(0, 0) + entry(1, 1)) || 1;
  const [a, b, d] = [entry(0, 0) + ridge, entry(0, 1), entry(1, 1) + ridge];
  const weights = [d * target[0] - b * target[1], a * target[1] - b * target[0]].map((weight) => weight / (a * d - b * b));
  return vectors.map((vector) => inner(vector, weights));
}

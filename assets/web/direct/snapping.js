// From where the pointer is to an exact point: a corner or a wall if one is near, and otherwise a round one.

import { distance, excess, moved } from "./plane.js";
import { floats, rounded, valueOf } from "./rational.js";

const PULL_PIXELS = 6;
const CORNER_PULL = 1.5;
// In a small region the pull is at most this share of its width, so that its inside can be reached.
const MOST_SHARE = 1 / 5;

// A polyhedron on one or two axes. `rows` are exact.
export class Region {
  constructor(rows) {
    this.rows = rows;
    this.walls = rows.filter((row) => row.slice(0, -1).some((entry) => entry.sign));
    // Scaled before rounding, since the entries may pass the range of floats.
    this.floatWalls = this.walls.map((row) => {
      const lead = row.find((entry) => entry.sign);
      return floats(row.map((entry) => entry.over(lead.sign > 0 ? lead : lead.negated)));
    });
  }

  holds(point) {
    return this.rows.every((row) => valueOf(row, point).sign <= 0);
  }

  isInterior(point) {
    return this.walls.every((row) => valueOf(row, point).sign < 0);
  }

  // Roughly how many steps a point of floats is outside. Inside, it is negative.
  remoteness(point, steps) {
    const gaps = this.floatWalls.map((row) => excess(row, point) / Math.hypot(...steps.map((step, k) => step * row[k])));
    return Math.max(...gaps);
  }

  get corners() {
    const meetings = this.walls.flatMap((row, index) => {
      return row.length === 2 ? [[row[1].negated.over(row[0])]] : this.walls.slice(0, index).flatMap((other) => meeting(row, other));
    });
    return (this.found ??= meetings.filter((point) => this.holds(point)));
  }

  // Where the line through a point, along an axis, meets the walls.
  crossings(point, axis) {
    const points = this.walls.filter((row) => row[axis].sign).map((row) => ontoWall(row, point, axis));
    return points.filter((crossing) => this.holds(crossing)).map((crossing) => crossing[axis]);
  }
}

function meeting([a, b, c], [d, e, f]) {
  const determinant = a.times(e).minus(b.times(d));
  if (!determinant.sign) return [];
  return [[b.times(f).minus(c.times(e)).over(determinant), c.times(d).minus(a.times(f)).over(determinant)]];
}

const ontoWall = (row, point, axis) => point.with(axis, point[axis].minus(valueOf(row, point).over(row[axis])));

// The item with the least score, or undefined if none scores under `most`.
export function least(items, score, most = Infinity) {
  let best;
  for (const item of items) {
    const own = score(item);
    if (own < most) [best, most] = [item, own];
  }
  return best;
}

// `point` is floats, `steps` are the exact steps of the grid, and `toPixel` says where a point is on the screen.
export function snapped(point, regions, steps, toPixel) {
  const round = point.map((entry, axis) => rounded(entry, steps[axis]));
  const sizes = floats(steps);
  const region = point.length <= 2 && least(regions, (each) => each.remoteness(point, sizes));
  if (!region) return round;
  const pixel = toPixel(point);
  const away = (other) => distance(toPixel(other), pixel);
  const spots = region.corners.map((corner) => toPixel(floats(corner)));
  const width = spots.length > point.length ? Math.max(...spots.map((spot) => distance(spot, spots[0]))) : Infinity;
  const pull = Math.min(PULL_PIXELS, MOST_SHARE * width);
  const corner = least(region.corners, (each) => away(floats(each)), CORNER_PULL * pull);
  if (corner || point.length === 1) return corner ?? round;
  const onWalls = region.floatWalls.map((row, index) => {
    const normal = sizes.map((size, k) => size * size * row[k]);
    const foot = moved(point, normal, -excess(row, point) / (normal[0] * row[0] + normal[1] * row[1]));
    // The coordinate that changes most along the wall stays round, and the other is solved for.
    const solved = Number(Math.abs(sizes[1] * row[1]) > Math.abs(sizes[0] * row[0]));
    return { foot, exact: ontoWall(region.walls[index], foot.map((entry, k) => rounded(entry, steps[k])), solved) };
  });
  return least(onWalls.filter(({ exact }) => region.holds(exact)), ({ foot }) => away(foot), pull)?.exact ?? round;
}

// The next stop from an exact point along an axis: a round value, or a wall if one comes first.
export function stepped(point, axis, direction, regions, step) {
  const isBeyond = (value) => value.minus(point[axis]).sign === direction;
  const near = rounded(point[axis].float, step);
  const round = isBeyond(near) ? near : near.plus(direction > 0 ? step : step.negated);
  const walls = regions.flatMap((region) => region.crossings(point, axis)).filter(isBeyond);
  return point.with(axis, least([round, ...walls], (value) => direction * value.float));
}

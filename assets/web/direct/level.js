// On the fiber: the level line of c·y through the best vertex, and the direction in which c·y improves.

import { centreOf, distance, inOrder, inner, moved, sectionOfBox } from "./plane.js";
import { floats } from "./rational.js";

const ARROW_PIXELS = { least: 26, most: 70 };
const PATCH_SHARE = 0.22;

// The arrow is centred on `middle`, and short enough to stay clear of the nearest vertex.
function paintArrow(overlay, middle, direction, corners, name) {
  const shift = overlay.shiftOf(direction);
  const length = Math.hypot(...shift);
  // On a small fiber the arrow would hide the vertices.
  if (!length || corners.every((corner) => distance(corner, middle) < ARROW_PIXELS.least * overlay.scale)) return;
  const along = shift.map((entry) => (entry / length) * overlay.scale);
  const room = Math.min(...corners.map((corner) => distance(corner, middle))) / overlay.scale;
  const reach = Math.max(ARROW_PIXELS.least, Math.min(ARROW_PIXELS.most, 1.2 * room)) / 2;
  const [from, tip, across] = [moved(middle, along, -reach), moved(middle, along, reach), [-along[1], along[0]]];
  for (const pixel of [from, middle, tip]) overlay.avoid(pixel, 5);
  const barbs = [-4.5, 4.5].map((side) => moved(moved(tip, along, -10), across, side));
  overlay.path("arrow", [from, centreOf(barbs)]);
  overlay.path("arrow head", [tip, ...barbs], null, true);
  overlay.label(from, name, "var(--cost)");
}

export function paintLevel(overlay, cells, { cost, best, decisions, text }) {
  const axes = cells.decisionAxes;
  const drawn = (vector) => axes.map((axis) => vector[axis].float);
  const corners = overlay.shapes.filter((shape) => shape.role === "vertex").map((shape) => shape.points[0]);
  if (!corners.length) return;
  for (const corner of corners) overlay.avoid(overlay.project(corner));
  // On a flat fiber, the decisions that are not drawn move with those that are, and so does their cost.
  const slope = cells.directions?.map((direction) => inner(direction, floats(cost))) ?? drawn(cost);
  const middle = centreOf(corners);
  const through = best.length ? moved(middle.map(() => 0), drawn(decisions[0])) : middle;
  if (best.length === 1 || (best.length && cells.isLast)) overlay.label(overlay.project(through), text, "var(--cost)");
  // A cost on a variable that is projected out has no level line in the picture.
  if ((!cells.directions && cost.some((entry, axis) => entry.sign && !axes.includes(axis))) || !slope.some(Boolean)) return;
  const normal = moved(middle.map(() => 0), slope);
  const row = [...normal, -inner(normal, through)];
  if (normal.length === 2) overlay.path("level", sectionOfBox(overlay.ranges, row).map(overlay.project));
  else {
    const patch = overlay.ranges.map(([low, high], axis) => [-1, 1].map((side) => through[axis] + side * PATCH_SHARE * (high - low)));
    overlay.path("level sheet", inOrder(sectionOfBox(patch, row).map(overlay.project)), null, true);
  }
  // With unequal scales the arrow would not be square to the level line, and would mislead.
  if (!overlay.isEqual || !cells.isLast) return;
  paintArrow(overlay, overlay.project(middle), normal.map((entry) => -entry), corners.map(overlay.project), cells.sign > 0 ? "−c" : "c");
}

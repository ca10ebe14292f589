// A frame for an x that the server has not drawn. Within a chamber every point of a picture is affine in x, so the
// chamber's *template*, a frame with velocities, serves for all of it. geometry/drawing/direct/templates.py makes them.

import { floats } from "./rational.js";
import { isTags } from "./shapes.js";

// These show x on a ground that stays, so they need no template: the overlay marks x.
const GROUNDS = ["value", "total", "chambers"];

function displaced({ velocities, ...trace }, shift) {
  for (const [axis, rates] of Object.entries(velocities ?? {})) {
    trace[axis] = trace[axis].map((entry, k) => entry === null ? null : shift.reduce((sum, step, along) => sum + step * rates[along][k], entry));
  }
  return trace;
}

// `base` is any frame of the same slice. What no template gives stays as it is there, and is marked as stale.
export function sketch(x, chambers, templates, base, parts) {
  const local = chambers.local(x);
  const cells = chambers.containing(local);
  const cell = cells.find(({ key }) => templates.get(key));
  const template = cell && templates.get(cell.key);
  // On a wall some vertices merge, and the template still has them apart.
  const beside = cell && !cell.region.isInterior(local) ? { caption: `As in ${cell.name}, just beside x.` } : {};
  const shift = template && floats(local).map((entry, k) => entry - template.origin[k]);
  const own = new Map();
  const withMoving = (view, traces, name) => (own.set(name, traces), { ...view, moving: name });
  const views = base.views.map((view) => {
    let known = template?.views.find(({ name, still, layout }) => name === view.name && parts.has(still) && parts.has(layout));
    if (known && !GROUNDS.includes(view.name)) known = { ...known, ...beside };
    if (known?.traces) return withMoving(known, known.traces.map((trace) => displaced(trace, shift)), `${view.name} at ${x}`);
    if (known && parts.has(known.moving)) return known;
    const isGround = GROUNDS.includes(view.name) && parts.get(view.still).length;
    if (!isGround) return { ...view, isStale: true, caption: cells.length ? "Not drawn for this x." : "x is outside the domain." };
    return withMoving({ ...view, caption: base.readout.isInfinite || !cells.length ? "" : view.caption }, parts.get(view.moving).filter(isTags), `${view.moving} bare`);
  });
  const isWhole = template && [template.cells, ...template.tables.map((table) => table.part)].every((name) => !name || parts.has(name));
  return {
    x,
    point: x.map((text, axis) => (chambers.held[axis] === null ? local[chambers.axes.indexOf(axis)].float : base.point[axis])),
    views,
    tables: isWhole ? template.tables : base.tables,
    cells: isWhole ? template.cells : null,
    readout: chambers.readout(x),
    isSketch: true,
    hasStaleTables: !isWhole,
    parts: { get: (name) => own.get(name) ?? parts.get(name) },
  };
}

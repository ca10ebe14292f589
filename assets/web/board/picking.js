// What a click on a plot selects: the `customdata` of the marker or polygon under the pointer.

import { contains } from "../direct/plane.js";
import { projector } from "./framing.js";

const STILL_PIXELS = 5;
const NEAR_PIXELS = 9;

function polygonPick(trace, point) {
  let corners = [];
  for (const [index, x] of trace.x.entries()) {
    if (x !== null) corners.push([x, trace.y[index]]);
    else if (contains(corners, point)) return trace.customdata[index - 1];
    else corners = [];
  }
  return null;
}

function flatPick(plot, event) {
  const { xaxis, yaxis } = plot._fullLayout;
  const box = plot.getBoundingClientRect();
  const [left, top] = [event.clientX - box.left - xaxis._offset, event.clientY - box.top - yaxis._offset];
  let [best, nearest] = [null, NEAR_PIXELS];
  const traces = plot.data.filter((trace) => trace.customdata);
  for (const trace of traces.filter((one) => !one.fill)) {
    trace.customdata.forEach((pick, index) => {
      const distance = Math.hypot(xaxis.l2p(trace.x[index]) - left, yaxis.l2p(trace.y[index]) - top);
      if (pick && distance < nearest) [best, nearest] = [pick, distance];
    });
  }
  const point = [xaxis.p2l(left), yaxis.p2l(top)];
  for (const trace of traces.filter((one) => one.fill).reverse()) best ??= polygonPick(trace, point);
  return best;
}

// A marker in space is drawn over the surface in which it lies, and so takes the click before that surface does.
function solidPick(plot, event) {
  const [box, project] = [plot.getBoundingClientRect(), projector(plot)];
  for (const { x, y, z, customdata } of plot.data.filter((trace) => trace.customdata && /-markers/.test(trace.uid))) {
    const isNear = ([left, top]) => Math.hypot(box.left + left - event.clientX, box.top + top - event.clientY) < NEAR_PIXELS;
    const picked = customdata.find((pick, index) => pick && isNear(project([x[index], y[index], z[index]])));
    if (picked) return picked;
  }
  return null;
}

// Plotly throws if the pointer meets a mesh whose picking buffer is out of date. That should be a miss.
export function forgiveStalePicks(plot) {
  for (const object of plot._fullLayout?.scene?._scene?.glplot?.objects ?? []) {
    if (!object.cells || Object.hasOwn(object, "pick")) continue;
    const pick = object.pick.bind(object);
    object.pick = (hit) => (hit && object.cells[hit.value[0] + 256 * hit.value[1] + 65536 * hit.value[2]] ? pick(hit) : null);
  }
}

// Plotly reports a 3D click as soon as the button is down, even if a rotation follows. `miss` gets a click on nothing.
export function listenForPicks(plot, pick, miss) {
  let hovered = null;
  const remember = ({ points }) => (hovered = points[0].customdata ?? points[0].data.customdata?.[points[0].pointNumber]);
  plot.on("plotly_hover", remember);
  plot.on("plotly_click", remember);
  plot.on("plotly_unhover", () => (hovered = null));
  plot.onpointerdown = (down) => {
    const released = (up) => {
      if (down.button || Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) > STILL_PIXELS) return;
      const picked = plot.layout.scene ? (solidPick(plot, up) ?? hovered) : flatPick(plot, up);
      if (picked) pick(picked);
      else miss(up);
    };
    document.addEventListener("pointerup", released, { once: true });
  };
}

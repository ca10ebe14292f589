// A small picture of a law, from what pages/jobs/editing/law_menu.py computes.

const [WIDTH, HEIGHT, MARGIN] = [240, 120, 16];

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// `bars` are the heights of a histogram from `low` to `high`, and `dots` are samples in the unit square.
export function sketch({ bars, low, high, dots }) {
  const floor = HEIGHT - MARGIN;
  const svg = shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "Samples of the law" });
  for (const [x, y] of dots ?? []) {
    svg.append(shape("circle", { cx: (WIDTH - HEIGHT) / 2 + 4 + x * (HEIGHT - 8), cy: HEIGHT - 4 - y * (HEIGHT - 8), r: 1.5 }));
  }
  if (!bars) return svg;
  const width = (WIDTH - 2 * MARGIN) / bars.length;
  bars.forEach((share, index) => {
    const height = share * (floor - 6);
    svg.append(shape("rect", { x: MARGIN + index * width, y: floor - height, width: width - 0.7, height }));
  });
  svg.append(shape("line", { x1: 0, x2: WIDTH, y1: floor, y2: floor }));
  svg.append(shape("text", { x: MARGIN, y: HEIGHT - 2 }, low), shape("text", { x: WIDTH - MARGIN, y: HEIGHT - 2 }, high));
  return svg;
}

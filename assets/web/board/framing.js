// Where a plot's points fall on the screen, and the size and centre with which a 3D box fills its card.
// 3D views are orthographic: plotly draws one unit of `aspectratio` as half the height of the plot.

export const AXES = [..."xyz"];
// How far a box with unequal scales may be stretched across the card, and upward.
const STRETCHES = [0.8, 0.9, 1, 1.15, 1.3, 1.45, 1.6, 1.8, 2, 2.2];
const RISES = [1, 1.15, 1.3, 1.5, 1.75];

const listed = (vector) => AXES.map((name) => vector[name]);
const named = (entries) => Object.fromEntries(AXES.map((name, axis) => [name, entries[axis]]));
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const normalised = (vector) => vector.map((entry) => entry / (Math.hypot(...vector) || 1));

function screenDirections({ eye, center, up }) {
  const toward = normalised(AXES.map((name) => eye[name] - center[name]));
  const right = normalised(cross(listed(up), toward));
  return { right, up: cross(toward, right), toward };
}

// The layout as it is drawn, by plotly or by still.js.
export const layoutOf = (plot) => plot.still ?? plot._fullLayout;

// A function from a point of the data to how near it is to the viewer, in shares of the box.
export function depthOf(scene) {
  const { toward } = screenDirections(scene.camera);
  const sides = listed(scene.aspectratio);
  const scales = AXES.map((name, axis) => sides[axis] / Math.max(...sides) / (scene[`${name}axis`].range[1] - scene[`${name}axis`].range[0]));
  return (point) => dot(point.map((entry, axis) => entry * scales[axis]), toward);
}

// The camera and the box as they are now, even in the middle of a rotation. Null for a 2D plot.
export function liveScene(plot) {
  if (plot.still) return { camera: plot.still.scene.camera, aspectratio: plot.still.scene.aspectratio };
  const scene = plot._fullLayout?.scene?._scene;
  return scene?.glplot ? { camera: scene.getCamera(), aspectratio: scene.glplot.getAspectratio() } : null;
}

// A function from a point of the data to pixels from the plot's top left corner.
export function projector(plot) {
  const { xaxis, yaxis, scene, width, height } = layoutOf(plot);
  if (!scene) return ([x, y]) => [xaxis._offset + xaxis.l2p(x), yaxis._offset + yaxis.l2p(y)];
  const { camera, aspectratio } = liveScene(plot);
  const { right, up } = screenDirections(camera);
  return (point) => {
    const placed = AXES.map((name, axis) => {
      const [low, high] = scene[`${name}axis`].range;
      return ((point[axis] - low) / (high - low) - 0.5) * aspectratio[name] - camera.center[name];
    });
    return [width / 2 + (dot(placed, right) * height) / 2, height / 2 - (dot(placed, up) * height) / 2];
  };
}

// The camera and the `aspectratio` with which the scene's box fills a plot, inside margins given in pixels.
export function fitted(scene, isEqual, width, height, { left, right, top, bottom }) {
  const directions = screenDirections(scene.camera);
  const room = [Math.max(width - left - right, 40), Math.max(height - top - bottom, 40)];
  const across = Math.abs(directions.right[0]) > Math.abs(directions.right[1]) ? 0 : 1;
  let best = { filled: 0 };
  for (const stretch of isEqual ? [1] : STRETCHES) {
    for (const rise of isEqual ? [1] : RISES) {
      const sides = listed(scene.aspectratio).map((side, axis) => side * (axis === across ? stretch : axis === 2 ? rise : 1));
      const spans = [directions.right, directions.up].map((direction) => dot(sides, direction.map(Math.abs)));
      const pixels = Math.min(room[0] / spans[0], room[1] / spans[1]);
      // Of two shapes that fill the card about as well, the less distorted wins.
      const filled = pixels ** 2 * spans[0] * spans[1] * (1 - 0.15 * (Math.abs(Math.log(stretch)) + Math.log(rise)));
      if (filled > best.filled) best = { filled, sides: sides.map((side) => (2 * side * pixels) / height) };
    }
  }
  const center = [0, 1, 2].map((k) => ((right - left) * directions.right[k] + (top - bottom) * directions.up[k]) / height);
  // The whole box must be in front of the eye, on the widest screen too.
  const eye = center.map((entry, k) => entry + 12 * directions.toward[k]);
  return { camera: { ...scene.camera, center: named(center), eye: named(eye) }, aspectratio: named(best.sides) };
}

// About `count` round values in a range, each with its text.
export function roundTicks([low, high], count) {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= count + 0.5);
  const first = Math.ceil(low / step - 1e-6);
  const length = Math.min(Math.floor(high / step + 1e-6) - first + 1, 20);
  const values = Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
  const isThousands = step >= 5000 && step < 1e6;
  const text = (value) => (isThousands && value ? `${value / 1000}k` : step >= 1e6 && value ? value.toExponential() : `${value}`);
  return values.map((value) => [value, text(value).replace("e+", "e").replaceAll("-", "−")]);
}

// An edge lies in its face, and WebGL would draw bits of each. This sets the faces back by a hair.
export function keepEdgesOnTop(plot) {
  const glplot = plot._fullLayout?.scene?._scene?.glplot;
  if (!glplot) return;
  // Depth has 16 bits, which are spread over this range.
  glplot.zFar = 30;
  for (const mesh of glplot.objects.filter((object) => object.cells && !Object.hasOwn(object, "draw"))) {
    const [{ gl }, draw] = [glplot, mesh.draw.bind(mesh)];
    mesh.draw = (camera) => {
      gl.enable(gl.POLYGON_OFFSET_FILL);
      gl.polygonOffset(2, 4);
      draw(camera);
      gl.disable(gl.POLYGON_OFFSET_FILL);
    };
    mesh.dirty = true;
  }
}

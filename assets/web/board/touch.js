// Fingers on a plot. Plotly would take every touch, and the page could not be scrolled from a picture. So it gets none:
// an upright swipe scrolls, a level one turns a 3D view, and two fingers zoom. A tap still reaches plotly as a click.

const RADIANS_A_PIXEL = 0.012;

function gestureOf(touches) {
  const [first, second = first] = touches;
  return {
    fingers: touches.length,
    middle: [(first.clientX + second.clientX) / 2, (first.clientY + second.clientY) / 2],
    spread: Math.hypot(first.clientX - second.clientX, first.clientY - second.clientY),
  };
}

// `view` has turn(angle), and zoom(factor, from, to), which takes the point under one pixel to another.
export function listenForTouches(plot, view) {
  let last = null;
  const follow = (event) => {
    event.stopPropagation();
    const now = event.touches.length ? gestureOf(event.touches) : null;
    // A move that cannot be cancelled is one that the browser has taken for scrolling.
    if (event.type === "touchmove" && event.cancelable && now.fingers === last?.fingers) {
      if (now.fingers === 1) view.turn(RADIANS_A_PIXEL * (last.middle[0] - now.middle[0]));
      else {
        event.preventDefault();
        if (last.spread && now.spread) view.zoom(now.spread / last.spread, last.middle, now.middle);
      }
    }
    last = now;
  };
  for (const type of ["touchstart", "touchmove", "touchend", "touchcancel"]) {
    plot.addEventListener(type, follow, { capture: true, passive: false });
  }
}

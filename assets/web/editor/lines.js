// Links the lines of the model with the pictures. Lines count from 1, in the current text.

const listeners = new Set();
let painter = () => {};
let pointed = null;

// Light up these lines, and no others.
export function lightLines(numbers) {
  painter(numbers);
}

// The listener gets the line under the pointer, or else the caret's, or else null. The result ends the listening.
export function onLine(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

// The two functions below are the text box's side.

export function paintLinesWith(paint) {
  painter = paint;
}

export function pointAt(number) {
  if (number === pointed) return;
  pointed = number;
  for (const listener of listeners) listener(number);
}

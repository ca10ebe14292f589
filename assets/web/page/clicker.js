// In Present, the arrow and page keys of a clicker press the lesson's unseen buttons.

const STEPS = { PageDown: "forward", ArrowRight: "forward", ArrowDown: "forward", PageUp: "back", ArrowLeft: "back", ArrowUp: "back" };
// These have a use of their own for the arrow keys. Only a handle in a picture has one for the page keys too.
const TAKES_ARROWS = 'input, textarea, select, .board :is(.stage, .tables), [role="menu"]';
const TAKES_PAGE_KEYS = ".board .grip";

export function step(event) {
  const button = document.querySelector(`.st-key-lesson-${STEPS[event.key]} button`);
  const isTaken = event.target.closest?.(event.key.startsWith("Page") ? TAKES_PAGE_KEYS : TAKES_ARROWS);
  if (!button || isTaken || event.ctrlKey || event.metaKey || event.altKey || event.shiftKey) return;
  event.preventDefault();
  event.stopPropagation();
  button.click();
}

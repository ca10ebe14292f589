// Shrinks the typeset problem until its widest line fits the sidebar. What is still too wide scrolls.

const SMALLEST = 0.72;

function fit() {
  const box = document.querySelector(".st-key-typeset");
  if (!box?.clientWidth) return;
  const scale = Number(box.style.getPropertyValue("--scale") || 1);
  const widths = [...box.querySelectorAll(".katex-html > *")].map((formula) => formula.offsetWidth / scale);
  const wanted = Math.max(SMALLEST, Math.min(1, (box.clientWidth - 16) / Math.max(1, ...widths)));
  if (Math.abs(wanted - scale) > 0.01) box.style.setProperty("--scale", wanted.toFixed(3));
}

// Streamlit draws the formulas beside the editor, at any time.
export function keepTypesetFitted(editor) {
  const isOutside = ({ target }) => target.closest?.('[data-testid="stSidebar"]') && !editor.contains(target);
  new MutationObserver((changes) => changes.some(isOutside) && fit()).observe(document.body, { childList: true, subtree: true });
  new ResizeObserver(fit).observe(editor);
  document.fonts.addEventListener("loadingdone", fit);
}

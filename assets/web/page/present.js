// Esc leaves presentation mode, unless it is closing a menu or a dialog.

function leave({ key }) {
  if (key !== "Escape" || document.querySelector('details.menu[open], [role="listbox"], [role="dialog"]')) return;
  document.querySelector(".st-key-exit button")?.click();
}

document.addEventListener("keydown", leave, { capture: true });

export default () => ({ update() {} });

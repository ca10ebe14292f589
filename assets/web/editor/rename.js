// Renames a declared name everywhere. The server finds its occurrences, and refuses a name that is taken.

import { element } from "../dom.js";
import { sync } from "../page/sync.js";
import { CHANGED } from "./files.js";
import { model } from "./model.js";
import { NAME, declaredAs, outline } from "./outline.js";
import { dialog } from "./overlays.js";

function nameAt(caret) {
  const start = model.text.slice(0, caret).lastIndexOf("\n") + 1;
  const words = model.text.slice(start, caret + 256).matchAll(new RegExp(NAME, "gu"));
  const word = [...words].find(({ 0: text, index }) => start + index <= caret && caret <= start + index + text.length);
  return word && declaredAs(word[0], outline().roles);
}

export function rename({ node, box, status }) {
  const names = [...outline().roles.keys()];
  if (!names.length) return status.say("Nothing is declared yet, so there is nothing to rename.");
  const old = element("select", {}, ...names.map((name) => element("option", {}, name)));
  const field = element("input", { type: "text", required: true, spellcheck: false, autocapitalize: "off" });
  old.onchange = () => (field.value = old.value);
  field.value = old.value = nameAt(box.caret) ?? names[0];
  const fields = element("div", { className: "fields" }, element("label", {}, "Name", old), element("label", {}, "New name", field));
  dialog(node, "Rename everywhere", [fields], async (isOpen) => {
    const { error, revision, edits } = await sync.ask("rename", old.value, field.value.trim());
    return error ?? (!isOpen() || model.replace(revision, edits) ? null : CHANGED);
  });
  field.select();
}

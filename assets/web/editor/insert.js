// The Insert menu: its entries on the left, and on the right a preview of the one under the pointer.

import { element } from "../dom.js";
import { sync } from "../page/sync.js";
import { Mirror } from "./mirror.js";
import { model } from "./model.js";
import { outline } from "./outline.js";
import { action, dropdown, tool } from "./overlays.js";
import { sketch } from "./sketch.js";
import * as snippets from "./snippets.js";

const PARTS = [
  { title: "Stage", description: "One more decision, taken after the last one and after what is drawn in between.", edit: snippets.stage },
  { title: "Scenario", description: "An outcome in which several random quantities take their values together.", edit: snippets.scenario },
  { title: "Parameter", description: "A named number, which gets a slider.", edit: snippets.parameter },
];
const SAMPLES = "One sample on each line of the file, and a column for each random name. They replace the law that they fit.";

export function insertMenu({ box, chooseSamples }) {
  const opener = tool("add_box", "Insert", "Insert a stage, a scenario, a parameter or a law");
  const preview = element("div", { className: "preview" });
  const laws = element("div", {}, element("p", {}, "Loading…"));
  let isAsked = false;

  function insert(part) {
    panel.hidePopover();
    if (!part.edit) return chooseSamples();
    model.edit([part.edit(box.caret)]);
    box.focus();
  }

  function show(part) {
    const { title, description, edit, picture } = part;
    const mirror = new Mirror();
    if (edit) mirror.show(edit(box.caret).text.replace(/^\n+|\n$/g, "").replace(/^ +(?=scenario|.*~)/gm, ""), [], outline().roles);
    preview.replaceChildren(element("h3", {}, title), element("p", {}, description), ...(edit ? [mirror.node] : []));
    if (picture) preview.append(sketch(picture));
    preview.append(Object.assign(action("Add to the model", () => insert(part), "add"), { tabIndex: -1 }));
  }

  // A finger cannot hover, so its tap only previews.
  function entry(part) {
    let isTouched = false;
    const node = action(part.title, () => (isTouched ? show(part) : insert(part)));
    node.onpointerdown = ({ pointerType }) => (isTouched = pointerType === "touch");
    node.onpointerenter = node.onfocus = () => show(part);
    return node;
  }

  async function loadLaws() {
    if (isAsked) return;
    isAsked = true;
    const { error, laws: listed = [] } = await sync.ask("laws");
    isAsked = !error;
    const entries = listed.map((law) => entry({ ...law, edit: (caret) => snippets.law(caret, law) }));
    laws.replaceChildren(...(error ? [element("p", {}, error)] : entries));
  }

  const panel = dropdown(opener, "insert", () => (show(PARTS[0]), loadLaws()));
  const samples = entry({ title: "Samples from a CSV file…", description: SAMPLES });
  const heading = element("h3", {}, "A random quantity");
  panel.append(element("div", { className: "entries" }, ...PARTS.map(entry), heading, laws, samples), preview);
  opener.onpointerenter = loadLaws;
  return [opener, panel];
}

// The notation on one card.

import { element } from "../dom.js";
import { Mirror } from "./mirror.js";
import { dialog } from "./overlays.js";

// `entries` are the { text, meaning } of assets/editor/help.toml.
export function showHelp({ node, settings }) {
  const rows = settings.help.flatMap(({ text, meaning }) => {
    const mirror = new Mirror();
    mirror.show(text, [], new Map());
    mirror.node.ariaHidden = null;
    return [element("dt", {}, mirror.node), element("dd", {}, meaning)];
  });
  dialog(node, "How to write a model", [element("dl", { tabIndex: 0, autofocus: true }, ...rows)]);
}

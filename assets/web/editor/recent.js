// The menu of recent models.

import { element } from "../dom.js";
import { clearRecent, recentModels, reopen, titleOf } from "../page/recent.js";
import { action, dropdown, tool } from "./overlays.js";

function when(time) {
  const date = new Date(time);
  const isToday = date.toDateString() === new Date().toDateString();
  return date.toLocaleString([], isToday ? { timeStyle: "short" } : { month: "short", day: "numeric" });
}

export function recentMenu() {
  const opener = tool("history", "Recent", "Models that you have edited in this browser");

  function row(entry) {
    const node = action(element("span", {}, titleOf(entry.text)), () => {
      panel.hidePopover();
      reopen(entry);
    });
    node.append(element("small", {}, when(entry.time)));
    return node;
  }

  function fill() {
    const rows = recentModels().map(row);
    const clear = action("Clear this list", () => {
      clearRecent();
      fill();
      opener.focus();
    }, "clear");
    const note = element("p", {}, rows.length ? "Kept in this browser only." : "Models that you edit are kept here, in this browser only.");
    panel.replaceChildren(...rows, note, ...(rows.length ? [clear] : []));
  }

  const panel = dropdown(opener, "recent", fill);
  return [opener, panel];
}

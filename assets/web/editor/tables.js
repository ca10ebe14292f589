// The dialog in which the model's matrices and lists are edited as tables. The text changes only at Apply.

import { element } from "../dom.js";
import { sync } from "../page/sync.js";
import { CHANGED, askWithFiles, fileInput } from "./files.js";
import { Grid } from "./grid.js";
import { model } from "./model.js";
import { action, dialog } from "./overlays.js";
import { lineOf } from "./textbox.js";

export async function editTables({ node, box, status, settings }) {
  const line = lineOf(box.caret);
  status.say("Reading the tables…", "busy");
  const { error, revision, tables, nearest } = await sync.ask("tables", line);
  const refusal = error ?? (revision === model.revision ? null : CHANGED);
  status.say(refusal, "mistake");
  if (refusal) return;

  const before = tables.map(({ rows }) => JSON.stringify(rows));
  const choice = element("select", { ariaLabel: "Table" }, ...tables.map(({ title }) => element("option", {}, title)));
  const [note, holder] = [element("p"), element("div")];
  let grid;
  let reading = null;

  // The server reads the cells, since it knows headings, decimal commas and thousands.
  function read(asking, put) {
    reading = asking.then(({ error, rows }) => {
      reading = null;
      return (shown.error.textContent = error ?? put(rows) ?? "");
    });
  }

  function choose() {
    const table = tables[choice.selectedIndex];
    if (!table.rows.length) table.rows.push(table.headings.map(() => ""));
    const own = new Grid(table, (text, row, column) => read(sync.ask("cells", text), (rows) => own.fill(rows, row, column)));
    note.textContent = `${table.note} Type in the cells, or paste from a spreadsheet.`;
    holder.replaceChildren((grid = own).node);
  }

  const csv = fileInput("CSV file for the table", (files) => {
    const own = grid;
    read(askWithFiles("cells of file", files, settings.maxBytes), (rows) => own.replace(rows));
  });
  const top = element("div", { className: "fields" }, choice, action("From a CSV file…", () => csv.click()), csv);
  const shown = dialog(node, "Edit as a table", [top, note, holder], async (isOpen) => {
    const pasteError = await reading;
    if (pasteError) return pasteError;
    const changed = tables.map(({ rows }, index) => [index, rows]).filter(([index, rows]) => JSON.stringify(rows) !== before[index]);
    const answer = await sync.ask("apply tables", changed);
    return answer.error ?? (!isOpen() || model.replace(revision, answer.edits) ? null : CHANGED);
  });
  choice.selectedIndex = nearest;
  (choice.onchange = choose)();
}

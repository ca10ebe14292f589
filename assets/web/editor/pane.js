// The editor in the sidebar: its toolbar, the text, what is wrong with it, and the sliders.
// It is made once, and moves into whichever page has a place for it.

import { button, element, icon } from "../dom.js";
import { Completion } from "./completion.js";
import { fileInput, openFiles, saveMenu } from "./files.js";
import { showHelp } from "./help.js";
import { insertMenu } from "./insert.js";
import { listenForKeys } from "./keys.js";
import { model } from "./model.js";
import { tool } from "./overlays.js";
import { recentMenu } from "./recent.js";
import { rename } from "./rename.js";
import { onReport } from "./report.js";
import { parameterSliders } from "./sliders.js";
import { Status } from "./status.js";
import { editTables } from "./tables.js";
import { TextBox } from "./textbox.js";
import { keepTypesetFitted } from "./typeset.js";

const COLLAPSED_PIXELS = 100;

class Pane {
  node = element("section", { className: "editor" });

  // `settings` are those of pages/editor/pane.py.
  constructor(settings) {
    this.settings = settings;
    this.box = new TextBox(() => this.#refresh());
    this.status = new Status(this.box);
    const card = element("div", { className: "card" }, this.#header(), this.box.node, this.status.node);
    this.node.append(this.#toolbar(), card, parameterSliders(), new Completion(this.box, settings.vocabulary).node);
    listenForKeys(this.box.area);
    this.node.addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
    this.node.ondrop = (event) => this.#drop(event);
    document.addEventListener("keydown", (event) => this.#shortcut(event));
    onReport(() => this.#refresh());
    keepTypesetFitted(this.node);
    // A selector on the root could tell this too, but would be tried again at every change in the page.
    const isInSight = () => this.node.clientWidth > COLLAPSED_PIXELS;
    new ResizeObserver(() => document.documentElement.toggleAttribute("data-editor-in-sight", isInSight())).observe(this.node);
    this.#refresh();
  }

  #toolbar() {
    const files = fileInput("Files to open", (chosen) => openFiles(chosen, this), { multiple: true });
    const start = () => {
      model.open(this.settings.start);
      this.box.focus();
    };
    return element(
      "div",
      { className: "toolbar" },
      tool("note_add", "New", "Start from a short model. Undo brings this one back", start),
      tool("folder_open", "Open", `Open ${this.settings.readable}. A file can be dropped here too`, () => files.click()),
      ...recentMenu(),
      ...saveMenu(this),
      ...insertMenu({ box: this.box, chooseSamples: () => files.click() }),
      files,
    );
  }

  #header() {
    this.undo = button(icon("undo"), "Undo", () => model.undo());
    this.redo = button(icon("redo"), "Redo", () => model.redo());
    const widen = button(icon("width"), "Widen the editor", () => {
      widen.ariaPressed = String(document.documentElement.toggleAttribute("data-wide-editor"));
    });
    Object.assign(widen, { className: "widen", ariaPressed: "false" });
    const worded = (text, title, act) => element("button", { type: "button", title, onclick: () => act(this) }, text);
    return element(
      "header",
      {},
      this.undo,
      this.redo,
      element("span"),
      worded("Rename", "Rename a name everywhere (F2)", rename),
      worded("Table", "Edit the matrices and lists as tables", editTables),
      worded("Help", "How to write a model", showHelp),
      widen,
    );
  }

  #refresh() {
    this.status.refresh();
    this.undo.disabled = !model.history.past.length;
    this.redo.disabled = !model.history.future.length;
  }

  #drop(event) {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    if (!event.target.closest("dialog")) openFiles([...event.dataTransfer.files], this);
  }

  // Undo works from anywhere but another text field, since a slider or a drag edits the text too.
  #shortcut(event) {
    const isElsewhere = event.target !== this.box.area && event.target.closest?.("dialog, textarea, input:not([type=range])");
    if (isElsewhere || !this.node.isConnected) return;
    const key = (event.ctrlKey || event.metaKey) && !event.altKey ? event.key.toLowerCase() : null;
    if (key === "z" && !event.shiftKey) model.undo();
    else if (key === "z" || (key === "y" && event.ctrlKey)) model.redo();
    else if (event.key === "F2" && this.box.hasFocus) rename(this);
    else return;
    event.preventDefault();
  }
}

let pane = null;

export default function mountPane(parent) {
  return {
    update(settings) {
      pane ??= new Pane(settings);
      if (pane.node.parentNode === parent) return;
      for (const dialog of pane.node.querySelectorAll("dialog")) dialog.close();
      parent.append(pane.node);
    },
  };
}

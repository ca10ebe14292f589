// Opening and saving. The server reads and writes the formats, and the browser puts the result into the text.

import { download, element, saveBlob } from "../dom.js";
import { sync } from "../page/sync.js";
import { model } from "./model.js";
import { action, dropdown, tool } from "./overlays.js";
import { report } from "./report.js";
import { lineOf } from "./textbox.js";

export const CHANGED = "The text changed meanwhile. Try again.";

function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onerror: reject });
    reader.onload = () => resolve(reader.result.split(",").at(-1).replace("data:", ""));
    reader.readAsDataURL(file);
  });
}

// A hidden input that hands its files to `use`. It is emptied at once, so that no file lingers to block the next.
export function fileInput(label, use, properties = {}) {
  const input = element("input", { type: "file", hidden: true, ariaLabel: label, ...properties });
  input.onchange = () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) use(files);
  };
  return input;
}

// Asks a tool that takes files, as { name: base64 }, before its other values.
export async function askWithFiles(name, files, maxBytes, ...values) {
  if (files.reduce((sum, file) => sum + file.size, 0) > maxBytes) {
    return { error: `That is more than the limit of ${maxBytes / 2 ** 20} MB. Use fewer scenarios or samples.` };
  }
  try {
    const contents = await Promise.all(files.map(async (file) => [file.name, await base64(file)]));
    return sync.ask(name, Object.fromEntries(contents), ...values);
  } catch {
    return { error: "The browser could not read it. Choose files, and not a folder." };
  }
}

export async function openFiles(files, { status, box, settings }) {
  const names = files.map((file) => file.name).join(", ");
  status.say(`Reading ${names}…`, "busy");
  const line = lineOf(box.caret);
  const { error, text, revision, edits, note } = await askWithFiles("open", files, settings.maxBytes, line);
  if (error) return status.say(`${names} was not opened. ${error}`, "mistake");
  if (!edits) model.open(text);
  else if (!model.replace(revision, edits)) return status.say(CHANGED, "mistake");
  status.say(note);
}

function fileStem() {
  const title = /^\s*title\s*:(.*)$/im.exec(model.text)?.[1] ?? "";
  const words = title.toLowerCase().replaceAll("'", "").replace(/[^\p{L}\p{N}]+/gu, "-");
  return [...words].slice(0, 60).join("").replace(/^-|-$/g, "") || "problem";
}

async function save(format, isQuantized, status) {
  if (format === "slp" && !isQuantized && !report.isHeld && !report.isForeign) {
    return saveBlob(`${fileStem()}.slp`, new Blob([model.text]));
  }
  status.say("Writing the file…", "busy");
  const { error, file, warnings } = await sync.ask("save", format, isQuantized, fileStem());
  if (error) return status.say(`It was not saved. ${error}`, "mistake");
  download(file);
  status.say(warnings.join(" "));
}

export function saveMenu({ status, settings }) {
  const opener = tool("download", "Save", "Save as a file");
  const panel = dropdown(opener, "save");
  const quantized = element("input", { type: "checkbox" });
  const entries = settings.formats.map(({ name, title, suffix }) => {
    const entry = action(title, () => (panel.hidePopover(), save(name, quantized.checked, status)));
    entry.append(element("small", {}, suffix));
    return entry;
  });
  const title = "The equivalent instance, in which each continuous cost is replaced by finitely many";
  panel.append(...entries, element("label", { title }, quantized, "Quantized"));
  return [opener, panel];
}

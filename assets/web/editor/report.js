// What the server found in a revision of the text. A report on any revision but the current one is dropped.

import { onDone, setOutdated } from "../page/done.js";
import { sync } from "../page/sync.js";
import { model } from "./model.js";

const listeners = [];

// Each of `mistakes` is { start, end, line, cause, remedy, isUnfinished, isAdvice, fixes }, and may lack a place.
// `isHeld` says that the model is too long for the editor, and that the server holds it.
// `remarks` come last, with the page: warnings, and why there is no optimum.
export const report = { revision: 0, mistakes: [], summary: "", isHeld: false, isForeign: false, remarks: [] };

export function onReport(listener) {
  listeners.push(listener);
}

// Until the next report, a mistake moves with its text. Its underline goes once that text is touched.
model.listen(({ start, oldEnd, newEnd, how }) => {
  if (how === "opened") Object.assign(report, { mistakes: [], remarks: [] });
  for (const mistake of report.mistakes.filter((one) => one.start !== null && one.end >= start)) {
    if (mistake.start <= oldEnd) Object.assign(mistake, { start: null, end: null });
    else Object.assign(mistake, { start: mistake.start + newEnd - oldEnd, end: mistake.end + newEnd - oldEnd });
  }
});

onDone((remarks) => {
  report.remarks = remarks;
  for (const listener of listeners) listener();
});

export default function receiver() {
  return {
    update({ answers, isValid, ...found }) {
      if (found.revision === model.revision) {
        const mistakes = found.mistakes.map((one) => (one.start === null ? one : { ...one, ...model.span(one) }));
        Object.assign(report, found, { mistakes });
        if (isValid) model.good = model.text;
        else setOutdated(true);
        for (const listener of listeners) listener();
      }
      sync.answer(answers);
    },
  };
}

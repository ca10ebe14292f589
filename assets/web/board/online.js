// The board in the app, where a server draws the frames and the model's text is at hand.

import { element } from "../dom.js";
import { lightLines, onLine } from "../editor/lines.js";
import { model } from "../editor/model.js";
import { keepView } from "../page/keeper.js";
import { post } from "../page/outbox.js";
import { holdSync } from "../page/sync.js";
import { Board } from "./board.js";

const editor = { model, lightLines, onLine, holdSync };
let loading;

function loadPlotly(address) {
  return (loading ??= new Promise((onload, onerror) => {
    document.head.append(element("script", { src: address("plotly", "plotly.min.js"), onload, onerror }));
  }));
}

export default function mountBoard(parent, address) {
  const board = new Board(parent, { plotly: loadPlotly(address), post, keepView, editor });
  return {
    update(answer, send) {
      // The pictures of a half-typed text could have other states, and would take the field for x away.
      const isStale = board.id && answer.id !== board.id && model.isStale(answer.view?.revision);
      if (!isStale) board.update(answer, send);
    },
    destroy: () => board.destroy(),
  };
}

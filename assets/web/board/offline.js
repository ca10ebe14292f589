// The board in a file. This answers its requests from what geometry/drawing/render/html.py has put there.

import { Chambers } from "../direct/chambers.js";
import { rationals } from "../direct/rational.js";
import { Board } from "./board.js";
import { keyOf } from "./feed.js";
import { turnCamera } from "./view.js";

class Recording {
  constructor(data) {
    this.data = data;
    this.chambers = data.chambers?.needsFrames ? null : data.chambers && new Chambers(data.chambers);
  }

  stopsAt(x) {
    const { chambers, data } = this;
    const own = chambers?.covers(x) ? chambers.axes.map((axis, k) => [axis, chambers.stops(chambers.local(x), k)]) : [];
    return { ...data.stops, ...Object.fromEntries(own) };
  }

  atPoint(typed) {
    const { chambers, data } = this;
    const point = rationals(typed);
    if (point.includes(null) || point.length !== data.x.length) return { error: "The point cannot be read. Write a number such as 1/4 or -0.3 for each state." };
    let x = point.map(String);
    const isHeld = data.frames.some((frame) => keyOf(frame.x) === keyOf(x)) || (chambers?.covers(x) && chambers.isInView(chambers.local(x)));
    // The slider of a state that cannot be dragged has frames only on the line through the first x.
    const [axis] = data.opening.axes;
    if (!isHeld) x = !chambers?.axes.includes(axis) && data.frames.find((frame) => frame.x[axis] === x[axis])?.x;
    return x ? { x, stops: this.stopsAt(x) } : { error: "This file holds only the states that its pictures show. The app can go further." };
  }

  answer(request) {
    if (request.ahead) return { seconds: Infinity };
    if (request.command) return { error: "This file holds only these rows. The app has the rest." };
    return request.extra ? { extra: this.data[request.extra] } : this.atPoint(request.x);
  }
}

export function open(parent, data) {
  const recording = new Recording(data);
  const board = new Board(parent, { plotly: null, isOffline: true, post: (_, send) => setTimeout(send), keepView: () => {} });
  const common = { id: "file", setting: "file", isDark: false, hasOwnX: true };
  const send = (request) => board.update({ ...common, ...recording.answer(request), ticket: request.ticket }, send);
  for (const [name, camera] of Object.entries(data.cameras)) if (camera) turnCamera(name, camera);
  const { x, opening, frames, parts } = data;
  board.update({ ...common, x, opening, frames, parts, stops: recording.stopsAt(x) }, send);
}

// The frames of one board. Each holds the names of its parts, and parts that frames share are sent once.

const RETRY_MILLISECONDS = 4000;
const HEAVY_SECONDS = 0.4;
const MAX_CHARACTERS = 60e6;
const BATCH = 64;
let tickets = 0;

export const keyOf = (x) => x.join(";");

const partsOf = (frame) => [
  ...frame.views.flatMap((view) => [view.still, view.moving, view.layout]),
  ...frame.tables.map((table) => table.part),
  ...(frame.cells ? [frame.cells] : []),
];

export class Feed {
  // `next` gives the request that the board most needs now, if any.
  constructor(next) {
    this.next = next;
    this.reset();
  }

  reset() {
    this.frames = new Map();
    this.parts = new Map();
    this.characters = 0;
    this.isHeavy = false;
    this.endRequest();
  }

  endRequest() {
    clearTimeout(this.timer);
    this.pending = null;
  }

  frame(x) {
    return this.frames.get(keyOf(x));
  }

  // Takes in an answer, and gives the request that it answers.
  receive(answer, shown) {
    const request = this.pending?.ticket === answer.ticket ? this.pending : null;
    if (request || !answer.ticket) this.endRequest();
    if (this.characters > MAX_CHARACTERS) this.forget(shown);
    for (const [name, text] of Object.entries(answer.parts ?? {})) {
      if (this.parts.has(name)) continue;
      this.parts.set(name, JSON.parse(text));
      this.characters += text.length;
    }
    for (const frame of answer.frames ?? []) {
      const isWhole = partsOf(frame).every((name) => this.parts.has(name));
      if (isWhole && !this.frame(frame.x)) this.frames.set(keyOf(frame.x), frame);
    }
    if (request?.ahead && (answer.error || answer.seconds > HEAVY_SECONDS)) this.isHeavy = true;
    return request;
  }

  forget(shown) {
    this.parts = new Map((shown ? partsOf(shown) : []).map((name) => [name, this.parts.get(name)]));
    this.frames = new Map(shown ? [[keyOf(shown.x), shown]] : []);
    this.characters = 0;
  }

  // A request for those of the points that have no frame, unless frames cost too much to fetch ahead.
  ahead(points) {
    if (this.isHeavy || this.characters > MAX_CHARACTERS / 2) return null;
    const missing = points.filter((x) => !this.frame(x)).slice(0, BATCH);
    return missing.length ? { ahead: missing } : null;
  }

  // One request is on its way at a time. Streamlit drops it if the page reruns first, hence the timer.
  requestNext(send, id, shown) {
    const request = !this.pending && this.next();
    if (!request) return;
    const have = shown ? partsOf(shown).filter((name) => this.parts.has(name)) : [];
    this.pending = { ...request, id, have, ticket: ++tickets };
    this.timer = setTimeout(() => this.pending && send(this.pending), RETRY_MILLISECONDS);
    send(this.pending);
  }
}

// The x that the user chose. It belongs to the tab, so it outlives the board, the page and the server's session.

// `setting` names the problem and stage that x was chosen for. The server changes it when it shows another.
export class Position {
  setting = null;
  x = null;

  choose(setting, x) {
    Object.assign(this, { setting, x });
  }

  // The chosen x, if it was chosen in this setting and has this many states.
  within(setting, size) {
    return setting === this.setting && this.x?.length === size ? this.x : null;
  }
}

export const position = new Position();

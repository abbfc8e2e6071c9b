// The part of a plot that is in view, and the buttons and keys that change it. They lie beside the plot, not on it.

const ZOOM_STEP = 1.6;
const PAN_SHARE = 0.2;
const TOOL_ICONS = {
  "Zoom in": "M8 3v10M3 8h10",
  "Zoom out": "M3 8h10",
  "Drag to move": "M8 1.5v13M1.5 8h13M6 3.5l2-2 2 2M6 12.5l2 2 2-2M3.5 6l-2 2 2 2M12.5 6l2 2-2 2",
  "Show all": "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4",
  "Save as a picture": "M8 2v8M4.5 7l3.5 3.5L11.5 7M3 14h10",
};

class Zoom {
  constructor(frame, toolbar, redraw, save) {
    this.frame = frame;
    this.redraw = redraw;
    this.ranges = null;
    this.isMoving = false;
    const actions = {
      "Zoom in": () => this.change(1 / ZOOM_STEP),
      "Zoom out": () => this.change(ZOOM_STEP),
      "Drag to move": ({ currentTarget }) => {
        currentTarget.ariaPressed = this.isMoving = !this.isMoving;
        redraw();
      },
      "Show all": () => this.reset(),
      "Save as a picture": save,
    };
    for (const [name, onclick] of Object.entries(actions)) {
      const properties = { type: "button", title: name, ariaLabel: name, onclick };
      toolbar.append(element("button", properties, icon({ d: TOOL_ICONS[name] }, 16)));
    }
    toolbar.querySelector("[title='Drag to move']").ariaPressed = false;
    frame.onkeydown = (event) => this.press(event);
  }

  // Once Plotly has drawn the frame.
  listen() {
    this.frame.on("plotly_relayout", (changes) => {
      if (Object.keys(changes).some((key) => key.includes(".range"))) this.ranges = this.shown();
    });
    this.frame.on("plotly_doubleclick", () => setTimeout(() => this.reset()));
  }

  // A finger must be able to scroll past a plot.
  get dragmode() {
    return this.isMoving ? "pan" : matchMedia("(pointer: coarse)").matches ? false : "zoom";
  }

  applyTo(layout) {
    for (const [axis, range] of Object.entries(this.ranges ?? {})) {
      Object.assign(layout[axis], { range: [...range], autorange: false });
    }
  }

  shown() {
    const axes = ["xaxis", "yaxis"].filter((axis) => !this.frame._fullLayout[axis].fixedrange);
    return Object.fromEntries(axes.map((axis) => [axis, [...this.frame._fullLayout[axis].range]]));
  }

  change(factor, shifts = {}) {
    this.ranges = this.shown();
    for (const [axis, [low, high]] of Object.entries(this.ranges)) {
      const middle = (low + high) / 2 + (shifts[axis] ?? 0) * PAN_SHARE * (high - low);
      this.ranges[axis] = [-1, 1].map((side) => middle + (side * factor * (high - low)) / 2);
    }
    this.redraw();
  }

  reset() {
    this.ranges = null;
    this.redraw();
  }

  press(event) {
    const action = {
      "+": () => this.change(1 / ZOOM_STEP),
      "-": () => this.change(ZOOM_STEP),
      0: () => this.reset(),
      ...(this.ranges && {
        ArrowLeft: () => this.change(1, { xaxis: -1 }),
        ArrowRight: () => this.change(1, { xaxis: 1 }),
        ArrowDown: () => this.change(1, { yaxis: -1 }),
        ArrowUp: () => this.change(1, { yaxis: 1 }),
      }),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}

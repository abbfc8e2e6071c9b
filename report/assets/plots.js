// A card with a Plotly figure, and the controls and legend that the page builds around it.

const MOST_BUTTONS = 4; // A control with more choices is a drop-down list.
const FULL_WIDTH_PX = 1100; // Markers made for the whole width shrink on a narrower page, but to no less than half.
const SWATCHES = {
  circle: "M4 7a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  diamond: "M8 2l5 5-5 5-5-5z",
  square: "M4 3h8v8h-8z",
  triangle: "M8 2.5l5 8.5h-10z",
  x: "M4 3l8 8M12 3l-8 8",
  line: "M0 7h16",
};

// Plotly reads text as markup. These go from plain text to that and back, as `plain` in charts.py does.
const escapeMarkup = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const unescapeMarkup = (text) =>
  text.replace(/&(amp|lt|gt|#37);/g, (_, entity) => ({ amp: "&", lt: "<", gt: ">", "#37": "%" })[entity]);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

class Plot {
  constructor(card) {
    const { data, layout, tracks } = JSON.parse(card.querySelector("script").textContent);
    this.card = card;
    this.frame = card.querySelector(".plot");
    this.traces = data;
    this.layout = layout;
    this.tracks = tracks && new GroundTracks(tracks);
    this.chosen = new Map();
    this.hidden = new Set();
    this.day = 0;
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // Or a finger could not scroll past it.
    this.buildViews();
    if (this.tracks) this.buildDays();
  }

  async start() {
    await this.draw();
    new ResizeObserver(() => this.frame.clientWidth !== this.layout.width && this.draw()).observe(this.frame);
  }

  buildViews() {
    const controls = new Map();
    for (const [control, choice] of this.traces.flatMap((trace) => Object.entries(trace.meta?.view ?? {}))) {
      controls.set(control, (controls.get(control) ?? new Set()).add(choice));
    }
    for (const [control, [...choices]] of controls) {
      this.chosen.set(control, choices[0]);
      if (choices.length === 1) continue;
      const picker = (choices.length > MOST_BUTTONS ? dropDown : buttons)(choices, (to) => this.choose(control, to));
      picker.ariaLabel = control;
      this.card.querySelector(".views").append(picker);
    }
  }

  choose(control, choice) {
    const timeInView = () => this.traces.find((trace) => this.inView(trace) && trace.meta?.time_s >= 0)?.meta.time_s;
    const before = timeInView();
    this.chosen.set(control, choice);
    const after = timeInView();
    if (this.tracks && after !== undefined && after !== before) this.turnTo(this.tracks.dayAt(after));
    this.draw();
  }

  inView(trace) {
    return Object.entries(trace.meta?.view ?? {}).every(([control, choice]) => this.chosen.get(control) === choice);
  }

  buildDays() {
    const part = (selector) => this.card.querySelector(`.days ${selector}`);
    const [shown, slider] = [part("[type=checkbox]"), part("[type=range]")];
    const pick = (day) => {
      shown.checked = true;
      this.turnTo(day);
      this.draw();
    };
    slider.max = this.tracks.days;
    slider.oninput = () => pick(slider.valueAsNumber - 1);
    part(".previous").onclick = () => pick(this.day - 1);
    part(".next").onclick = () => pick(this.day + 1);
    shown.onchange = () => this.draw();
    this.turnTo(0);
  }

  turnTo(day) {
    const part = (selector) => this.card.querySelector(`.days ${selector}`);
    this.day = Math.max(0, Math.min(day, this.tracks.days - 1));
    part("[type=range]").value = this.day + 1;
    part("output").value = this.tracks.describe(this.day);
    part(".previous").disabled = this.day === 0;
    part(".next").disabled = this.day === this.tracks.days - 1;
  }

  tracesInView(shrink) {
    const own = this.traces.filter((trace) => this.inView(trace));
    if (!this.tracks || !this.card.querySelector(".days [type=checkbox]").checked) return own;
    const [land, ...places] = own;
    return [land, ...this.tracks.lines(this.day, shrink), ...places, ...this.tracks.marks(this.day)];
  }

  async draw() {
    const { clientWidth: width, clientHeight: height } = this.frame;
    const shrink = this.card.matches(".half") ? 1 : Math.min(1, Math.max(0.5, width / FULL_WIDTH_PX));
    const traces = this.tracesInView(shrink);
    const drawn = traces.map((trace) => ({
      ...trace,
      ...(trace.marker && { marker: markerToDraw(trace.marker, shrink) }),
      visible: !this.hidden.has(legendKey(trace)),
    }));
    await Plotly.react(this.frame, drawn, Object.assign(this.layout, { width, height }), {
      displaylogo: false,
      showTips: false,
      modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
    });
    this.drawLegend(traces);
  }

  drawLegend(traces) {
    const entries = new Map();
    traces.forEach((trace, index) => {
      const resolved = this.frame._fullData[index].marker; // Where Plotly has worked out the range of the colours.
      if (trace.marker?.colorbar && resolved?.colorscale) {
        entries.set(`scale ${trace.marker.colorbar.title?.text}`, colourScale(trace.marker.colorbar, resolved));
      }
      const key = legendKey(trace);
      if (trace.name && trace.showlegend !== false && !entries.has(key)) entries.set(key, this.chip(trace, key));
    });
    const legend = this.card.querySelector(".legend");
    const focused = [...legend.children].indexOf(document.activeElement);
    legend.replaceChildren(...entries.values());
    legend.children[focused]?.focus();
  }

  chip(trace, key) {
    const onclick = () => {
      if (!this.hidden.delete(key)) this.hidden.add(key);
      this.draw();
    };
    const properties = { className: "chip", ariaPressed: !this.hidden.has(key), title: "Show or hide", onclick };
    return element("button", properties, swatch(trace), unescapeMarkup(trace.name));
  }
}

const legendKey = (trace) => trace.legendgroup ?? trace.name;

// The legend holds the colour bar, where it can wrap and covers nothing.
function markerToDraw({ colorbar, ...marker }, shrink) {
  if (typeof marker.size === "number") marker.size *= shrink;
  if (marker.line?.width) marker.line = { ...marker.line, width: marker.line.width * shrink };
  return colorbar ? { ...marker, showscale: false } : marker;
}

function buttons(choices, choose) {
  const group = element("div", { className: "choices", role: "group" });
  for (const choice of choices) {
    const button = element("button", { type: "button", ariaPressed: choice === choices[0] }, choice);
    button.onclick = () => {
      for (const other of group.children) other.ariaPressed = other === button;
      choose(choice);
    };
    group.append(button);
  }
  return group;
}

function dropDown(choices, choose) {
  const onchange = (event) => choose(choices[event.target.selectedIndex]);
  return element("select", { onchange }, ...choices.map((choice) => element("option", {}, choice)));
}

function colourScale(colorbar, { colorscale, reversescale, cmin, cmax }) {
  const stops = colorscale.map(([share, colour]) => `${colour} ${100 * share}%`);
  const bar = element("i");
  bar.style.background = `linear-gradient(to ${reversescale ? "left" : "right"}, ${stops.join()})`;
  const digits = Math.max(0, Math.min(6, 2 - Math.floor(Math.log10(cmax - cmin))));
  const [low, high] = [cmin, cmax].map((end) => element("span", {}, Number(end.toFixed(digits)).toString()));
  const title = element("b", {}, unescapeMarkup(colorbar.title?.text ?? ""));
  return element("div", { className: "scale" }, title, low, bar, high);
}

function swatch({ type, mode = "lines", marker = {}, line = {}, fillcolor }) {
  const colour = typeof marker.color === "string" ? marker.color : (line.color ?? "#5f6f80");
  let style = { d: SWATCHES.line, stroke: colour, "stroke-width": 2.5, "stroke-dasharray": line.dash ? "3 2" : "none" };
  if (type === "bar" || type === "histogram" || fillcolor) {
    style = { d: SWATCHES.square, fill: fillcolor ?? colour, stroke: line.color ?? "none" };
  } else if (!mode.includes("lines")) {
    const [shape, ...variants] = (typeof marker.symbol === "string" ? marker.symbol : "circle").split("-");
    const open = variants.includes("open");
    const stroke = open ? colour : (marker.line?.color ?? colour);
    style = { d: SWATCHES[shape] ?? SWATCHES.circle, fill: open ? "none" : colour, stroke, "stroke-width": 1.2 };
  }
  const svg = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };
  const picture = svg("svg", { width: 16, height: 14 });
  picture.append(svg("path", style));
  return picture;
}

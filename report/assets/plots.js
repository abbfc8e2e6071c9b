// A card with a Plotly figure, and the controls and legend that the page builds around it.

const MOST_BUTTONS = 4; // A control with more choices is a drop-down list.
const MOST_TRACKS = 3;
const FULL_WIDTH_PX = 1100; // Markers made for the whole width shrink on a narrower page, but to no less than half.

class Plot {
  constructor(card) {
    const { data, layout, tracks } = JSON.parse(card.querySelector("script").textContent);
    this.card = card;
    this.frame = card.querySelector(".plot");
    this.labels = card.querySelector(".labels");
    this.traces = data;
    this.layout = layout;
    this.tracks = tracks && new GroundTracks(tracks);
    this.chosen = new Map();
    this.hidden = new Set();
    this.day = 0;
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // Or a finger could not scroll past it.
    this.buildViews();
    if (this.tracks) {
      this.buildTracked();
      this.buildDays();
    }
  }

  async start() {
    await this.draw();
    if (this.labels) {
      this.frame.on("plotly_relayouting", () => this.labels.replaceChildren());
      this.frame.on("plotly_relayout", () => drawLabels(this.frame, this.labels));
    }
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

  // The tracks of many satellites would cover the map, so the reader picks whose are drawn.
  buildTracked() {
    const names = this.tracks.data.satellites.map(({ name }, index) => `${index + 1} ${name}`);
    const everyone = [...names.keys()];
    this.tracked = names.length > MOST_TRACKS ? [0] : everyone;
    if (names.length <= MOST_TRACKS) return;
    const picker = dropDown([...names, "All satellites"], (choice) => {
      this.tracked = names.includes(choice) ? [names.indexOf(choice)] : everyone;
      this.draw();
    });
    picker.ariaLabel = "Satellite of the ground track";
    this.card.querySelector(".tracks-shown").after(picker);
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
    const [[land, ...places], tracked] = [own, this.tracked];
    return [land, ...this.tracks.lines(this.day, tracked, shrink), ...places, ...this.tracks.marks(this.day, tracked)];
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
    if (this.labels) drawLabels(this.frame, this.labels);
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

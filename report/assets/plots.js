// A card with a Plotly figure, and the controls and legend that the page builds around it.

const MOST_BUTTONS = 4; // A control with more choices is a drop-down list.
const MOST_TRACKS = 3;
const FULL_WIDTH_PX = 1100; // Markers made for the whole width shrink on a narrower page, but to no less than half.
const PAPER_WIDTH_PX = 700; // About the text width of A4 and of Letter. The style scales a plot to any other.
const LEAST_WIDTH_PX = 120; // A page in a hidden frame has no width at all.
const CARD_FRAME_PX = 24;
const HOVER_LETTER_PX = 7.6;
const MOST_HOVER_LETTERS = 60;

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
    this.heightPx = Number(this.frame.dataset.heightPx);
    this.zoom = new Zoom(this.frame, card.querySelector(".tools"), () => this.draw(), () => this.save());
    this.buildViews();
    if (this.tracks) {
      this.buildTracked();
      this.buildDays();
    }
  }

  async start() {
    await this.draw();
    this.zoom.listen();
    if (this.labels) {
      this.frame.on("plotly_relayouting", () => this.labels.replaceChildren());
      this.frame.on("plotly_relayout", () => drawLabels(this.frame, this.labels));
    }
    const isStale = () => !isOnPaper() && this.frame.clientWidth > 0 && this.frame.clientWidth !== this.frame._fullLayout.width;
    new ResizeObserver(() => isStale() && this.draw()).observe(this.frame);
  }

  save() {
    const filename = this.card.querySelector("h3").textContent;
    const layout = { ...this.frame.layout, paper_bgcolor: themed("#ffffff", "color") };
    const { width, height } = layout;
    Plotly.downloadImage({ data: this.frame.data, layout }, { filename, width, height, scale: 2 });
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
    // A button that is truly disabled would drop the keyboard's focus.
    part(".previous").ariaDisabled = this.day === 0;
    part(".next").ariaDisabled = this.day === this.tracks.days - 1;
  }

  tracesInView(shrink) {
    const own = this.traces.filter((trace) => this.inView(trace));
    if (!this.tracks || !this.card.querySelector(".days [type=checkbox]").checked) return own;
    const [[land, ...places], tracked] = [own, this.tracked];
    return [land, ...this.tracks.lines(this.day, tracked, shrink), ...places, ...this.tracks.marks(this.day, tracked)];
  }

  // Plotly draws before it returns, which printing relies on.
  draw() {
    const width = isOnPaper() ? PAPER_WIDTH_PX - CARD_FRAME_PX : Math.max(this.frame.clientWidth, LEAST_WIDTH_PX);
    const height = this.heightPx || Math.round(width / 2);
    const shrink = this.card.matches(".half") ? 1 : Math.min(1, Math.max(this.labels ? 0.5 : 0.7, width / FULL_WIDTH_PX));
    const letters = Math.min(MOST_HOVER_LETTERS, Math.floor(width / HOVER_LETTER_PX) - 4);
    const traces = this.tracesInView(shrink).map((trace) => themed(trace));
    const drawn = traces.map((trace) => ({
      ...withHoverWrapped(trace, letters),
      ...(trace.marker && { marker: markerToDraw(trace.marker, shrink) }),
      visible: !this.hidden.has(legendKey(trace)),
    }));
    const layout = { ...themed(this.layout), width, height, dragmode: this.zoom.dragmode };
    // On paper, part of a chart would pass for the whole. Part of a map is still a map.
    if (this.labels || !isOnPaper()) this.zoom.applyTo(layout);
    const done = Plotly.react(this.frame, drawn, layout, { displayModeBar: false, showTips: false, doubleClick: false });
    this.frame.parentElement.style.setProperty("--aspect", width / height);
    for (const svg of this.frame.querySelectorAll(".main-svg")) svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.drawLegend(traces);
    if (this.labels) drawLabels(this.frame, this.labels);
    return done;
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

// Plotly cuts off a tooltip that is wider than its plot.
function withHoverWrapped(trace, letters) {
  const wrap = (text) => (Array.isArray(text) ? text.map(wrap) : typeof text === "string" ? wrapped(text, letters) : text);
  const keys = ["hovertext", "hovertemplate", "customdata", ...(trace.mode === "text" ? [] : ["text"])];
  return { ...trace, ...Object.fromEntries(keys.filter((key) => key in trace).map((key) => [key, wrap(trace[key])])) };
}

// Tags, entities and the fields of a template stay whole.
function wrapped(markup, letters) {
  if (markup.split("<br>").every((line) => line.length <= letters)) return markup;
  let [text, line, lastSpace] = ["", [], -1];
  const widthOf = (part) => (part[0] === "<" ? 0 : part.startsWith("%{") ? 5 : part.codePointAt(0) > 0x2e80 ? 2 : 1);
  for (const [part] of markup.matchAll(/<[^>]*>|&#?\w+;|%\{[^}]*\}|./gsu)) {
    if (part === " ") lastSpace = line.length;
    line.push(part);
    if (part === "<br>") {
      text += line.splice(0).join("");
      lastSpace = -1;
    } else if (line.reduce((sum, own) => sum + widthOf(own), 0) > letters) {
      text += `${line.splice(0, lastSpace < 0 ? line.length - 1 : lastSpace + 1).join("")}<br>`;
      lastSpace = -1;
    }
  }
  return text + line.join("");
}

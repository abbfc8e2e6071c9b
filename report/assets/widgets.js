// The page's small parts: pickers, and the swatches and colour bars of a legend.
"use strict";

const SWATCHES = {
  circle: "M4 7a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  diamond: "M8 2l5 5-5 5-5-5z",
  square: "M4 3h8v8h-8z",
  triangle: "M8 2.5l5 8.5h-10z",
  x: "M4 3l8 8M12 3l-8 8",
  line: "M0 7h16",
  tick: "M8 1v12",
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
  const colours = new Set([marker.color].flat());
  const [only] = colours.size === 1 ? colours : [];
  const colour = typeof only === "string" ? only : (line.color ?? themed("#5f6f80", "color"));
  let style = { d: SWATCHES.line, stroke: colour, "stroke-width": 2.5, "stroke-dasharray": line.dash ? "3 2" : "none" };
  if (type === "bar" || type === "histogram" || fillcolor) {
    style = { d: SWATCHES.square, fill: fillcolor ?? colour, stroke: line.color ?? "none" };
  } else if (!mode.includes("lines")) {
    const [shape, ...variants] = (typeof marker.symbol === "string" ? marker.symbol : "circle").split("-");
    const open = variants.includes("open");
    const stroke = open ? colour : (marker.line?.color ?? colour);
    const outline = SWATCHES[shape === "line" ? "tick" : shape] ?? SWATCHES.circle;
    style = { d: outline, fill: open ? "none" : colour, stroke, "stroke-width": 1.2 };
  }
  return icon(style, 14);
}

function icon(path, heightPx) {
  const svg = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };
  const picture = svg("svg", { width: 16, height: heightPx, "aria-hidden": true });
  picture.append(svg("path", path));
  return picture;
}

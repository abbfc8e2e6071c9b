// Where the page is being shown: on a light screen, on a dark one or on paper.

const DARK_SCREEN = matchMedia("(prefers-color-scheme: dark)");
const DARK_COLOURS = JSON.parse(document.querySelector("#dark-colours").textContent);
const NOT_STYLE = new Set(["x", "y", "text", "hovertext", "customdata", "meta"]);

const isOnPaper = () => document.documentElement.classList.contains("paper");

// A copy of a trace or a layout, in the colours of the theme.
function themed(value, key = "") {
  if (NOT_STYLE.has(key) || value === null || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map((part) => themed(part, key));
  if (typeof value === "object") {
    if ("bdata" in value) return value;
    return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, themed(part, name)]));
  }
  return typeof value === "string" && key.includes("color") && DARK_SCREEN.matches && !isOnPaper() ? darkened(value) : value;
}

function darkened(colour) {
  const [, red, green, blue, opacity] = /^rgba\((\d+),(\d+),(\d+),(.*)\)$/.exec(colour) ?? [];
  if (!opacity) return DARK_COLOURS[colour] ?? colour;
  const dark = DARK_COLOURS[`#${[red, green, blue].map((part) => Number(part).toString(16).padStart(2, "0")).join("")}`];
  return dark ? `rgba(${dark.match(/\w\w/g).map((part) => parseInt(part, 16))},${opacity})` : colour;
}

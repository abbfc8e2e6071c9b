// What test_in_use.py measures inside a page.
const charts = () => [...document.querySelectorAll(".card:not(.map) .plot")];
const card = (title) =>
  [...document.querySelectorAll(".card.table")].find((own) => own.querySelector("h3").textContent === title);
const column = (title, index) =>
  [...card(title).querySelectorAll("tbody tr:not([hidden])")].map((row) => row.cells[index].textContent);

// A magenta dot on each chart's last point, once the page's own listener has drawn it for paper.
function markLastPoints() {
  const mark = (plot) => {
    const { xaxis, yaxis } = plot._fullLayout;
    const isWithin = (value, { range: [low, high] }) => (value - low) * (value - high) <= 1e-6 * (high - low) ** 2;
    const isCloseUp = Boolean(yaxis.scaleanchor); // That of an area leaves out the swaths' far ends.
    const [x, y] = plot._fullData
      .filter((trace) => trace.visible === true && trace.x && trace.y)
      .flatMap((trace) => Array.from(trace.x, (own, index) => [own, trace.y[index]]))
      .filter(([x, y]) => Number.isFinite(x + y) && (!isCloseUp || (isWithin(x, xaxis) && isWithin(y, yaxis))))
      .reduce((last, point) => (point[0] > last[0] ? point : last));
    const dot = document.createElementNS("http://www.w3.org/2000/svg", "circle");
    const style = { cx: xaxis._offset + xaxis.l2p(x), cy: yaxis._offset + yaxis.l2p(y), r: 4, fill: "#ff00ff" };
    for (const [name, value] of Object.entries(style)) dot.setAttribute(name, value);
    if (isWithin(x, xaxis)) [...plot.querySelectorAll(".main-svg")].at(-1).append(dot);
  };
  addEventListener("beforeprint", () => charts().forEach(mark));
  return charts().length;
}

// For each tooltip: whether it sticks out of its plot, and its text.
async function tooltips() {
  const found = [];
  for (const plot of document.querySelectorAll(".plot")) {
    for (const [curveNumber, trace] of plot._fullData.entries()) {
      for (const pointNumber of Array.isArray(trace.text) && trace.mode !== "text" ? trace.text.keys() : []) {
        await new Promise((resolve) => setTimeout(resolve, 55)); // Plotly allows a hover every 50 ms.
        Plotly.Fx.hover(plot, [{ curveNumber, pointNumber }]);
        const tip = plot.querySelector(".hovertext text");
        const [a, b] = [tip ?? plot, plot].map((own) => own.getBoundingClientRect());
        const outPx = Math.max(b.left - a.left, a.right - b.right, b.top - a.top, a.bottom - b.bottom);
        if (tip) found.push([outPx > 0, tip.textContent]);
      }
    }
  }
  return found;
}

// How light the cards are, and the least contrast of any text on them.
function contrasts() {
  const light = (colour) =>
    [0.2126, 0.7152, 0.0722].reduce((sum, weight, k) => sum + weight * (colour.match(/[\d.]+/g)[k] / 255) ** 2.2, 0.05);
  const styles = (selector) => [...document.querySelectorAll(selector)].map((own) => getComputedStyle(own));
  const ground = light(styles(".card")[0].backgroundColor);
  const inks = [
    ...styles(".card :is(td, th, h3, figcaption)").map((own) => own.color),
    ...styles(".card:not(.map) .plot text").map((own) => own.fill),
  ];
  return [ground, Math.min(...inks.map((ink) => Math.max(light(ink) / ground, ground / light(ink))))];
}

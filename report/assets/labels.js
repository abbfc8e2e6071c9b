// Names beside a map's places, while few are in view and wherever there is room. Plotly's own would overlap.

const MOST_LABELS = 40;
const LABEL_GAP_PX = 10; // From a place's centre: clear of its marker, and of the ring around that.

// A place's name is the bold start of its hover text.
function placesInView(plot) {
  const { width, height, xaxis, yaxis } = plot._fullLayout;
  const [[west, east], [south, north]] = [xaxis.range, yaxis.range];
  return plot._fullData
    .filter((trace) => trace.visible && Array.isArray(trace.text))
    .flatMap((trace) =>
      trace.text.map((text, index) => ({
        text,
        x: ((trace.x[index] - west) / (east - west)) * width,
        y: ((north - trace.y[index]) / (north - south)) * height,
      })),
    )
    .filter(({ text, x, y }) => text.startsWith("<b>") && x >= 0 && x <= width && y >= 0 && y <= height);
}

function drawLabels(plot, layer) {
  layer.replaceChildren();
  const places = placesInView(plot);
  if (places.length > MOST_LABELS) return;
  const frame = plot._fullLayout;
  const reach = LABEL_GAP_PX - 1;
  const taken = places.map(({ x, y }) => ({ left: x - reach, top: y - reach, width: 2 * reach, height: 2 * reach }));
  const isFree = (box) =>
    Math.min(box.left, box.top, frame.width - box.left - box.width, frame.height - box.top - box.height) > 0 &&
    !taken.some((other) => overlaps(box, other));
  const labelled = new Set();
  for (const { text, x, y } of places) {
    const name = unescapeMarkup(text.slice("<b>".length, text.indexOf("</b>")).replaceAll("<br>", ""));
    if (labelled.has(name)) continue; // A moving target is marked at every look.
    const label = layer.appendChild(element("span", {}, name));
    const { offsetWidth: width, offsetHeight: height } = label;
    const corners = [
      [x + LABEL_GAP_PX, y - height / 2],
      [x - LABEL_GAP_PX - width, y - height / 2],
      [x - width / 2, y - LABEL_GAP_PX - height],
      [x - width / 2, y + LABEL_GAP_PX],
    ];
    const box = corners.map(([left, top]) => ({ left, top, width, height })).find(isFree);
    if (box) {
      // In shares of the frame, which paper may scale.
      label.style.inset = `${(100 * box.top) / frame.height}% auto auto ${(100 * box.left) / frame.width}%`;
      taken.push(box);
      labelled.add(name);
    } else {
      label.remove();
    }
  }
}

const overlaps = (a, b) =>
  a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;

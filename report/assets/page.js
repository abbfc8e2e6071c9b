// Brings the page to life: the tables, and then the plots from the top down.

// Shows the rows that match the filter, and more of them whenever the reader nears the last.
function connectFilter(card) {
  const [input, count, box] = [".filter input", ".filter output", ".scroll"].map((part) => card.querySelector(part));
  const rows = [...card.querySelectorAll("tbody tr")];
  const step = Number(box.dataset.rowsAtATime);
  let [texts, matching, limit] = [null, rows, step];
  const show = (most) => {
    limit = most;
    const shown = new Set(matching.slice(0, limit));
    for (const row of rows) row.hidden = !shown.has(row);
  };
  input.oninput = () => {
    texts ??= rows.map((row) => Array.from(row.cells, (cell) => cell.textContent.toLowerCase()).join("\n"));
    const wanted = input.value.trim().toLowerCase();
    matching = rows.filter((_, index) => texts[index].includes(wanted));
    const [some, all] = [matching, rows].map(({ length }) => length.toLocaleString("en"));
    count.value = wanted ? `${some} of ${all} rows` : `${all} rows`;
    show(step);
  };
  box.onscroll = () => {
    if (limit < matching.length && box.scrollTop + 3 * box.clientHeight > box.scrollHeight) show(limit + step);
  };
  addEventListener("beforeprint", () => show(Infinity));
}

// A table that is wider than the page folds each row, and its header alike, onto several lines.
function foldWhenNarrow(box) {
  const table = box.querySelector("table");
  table.style.width = "auto";
  const neededPx = table.offsetWidth;
  table.style.width = "";
  new ResizeObserver(() => requestAnimationFrame(() => table.classList.toggle("folded", box.clientWidth < neededPx)))
    .observe(box);
}

async function startPage() {
  document.querySelectorAll(".scroll").forEach(foldWhenNarrow);
  for (const filter of document.querySelectorAll(".filter")) connectFilter(filter.closest(".card"));
  for (const frame of document.querySelectorAll(".plot")) {
    await new Plot(frame.closest(".card")).start();
    await new Promise((resolve) => setTimeout(resolve)); // Let the browser show what is drawn so far.
  }
  document.body.dataset.state = "ready";
}

startPage();

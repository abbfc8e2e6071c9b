// Brings the page to life: the tables, and then the plots from the top down.

function connectFilter(card) {
  const [input, count] = [card.querySelector(".filter input"), card.querySelector(".filter output")];
  const rows = [...card.querySelectorAll("tbody tr")];
  let texts;
  input.oninput = () => {
    texts ??= rows.map((row) => Array.from(row.cells, (cell) => cell.textContent.toLowerCase()).join("\n"));
    const wanted = input.value.trim().toLowerCase();
    rows.forEach((row, index) => (row.hidden = !texts[index].includes(wanted)));
    const [shown, all] = [rows.filter((row) => !row.hidden), rows].map((some) => some.length.toLocaleString("en"));
    count.value = wanted ? `${shown} of ${all} rows` : `${all} rows`;
  };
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

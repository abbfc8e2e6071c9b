// Brings the page to life: the tables' filters, and then the plots from the top down.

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

async function startPage() {
  for (const filter of document.querySelectorAll(".filter")) connectFilter(filter.closest(".card"));
  for (const frame of document.querySelectorAll(".plot")) {
    await new Plot(frame.closest(".card")).start();
    await new Promise((resolve) => setTimeout(resolve)); // Let the browser show what is drawn so far.
  }
  document.body.dataset.state = "ready";
}

startPage();

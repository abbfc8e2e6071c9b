// Brings the page to life: the tables, and then the plots from the top down.

async function startPage() {
  const tables = [...document.querySelectorAll(".card:has(table)")].map((card) => new TableCard(card));
  const plots = [...document.querySelectorAll(".card:has(.plot)")].map((card) => new Plot(card));
  // A browser prints as soon as its listeners return, so nothing here may wait.
  const turnTo = (isPaper) => {
    if (isPaper === isOnPaper()) return;
    document.documentElement.classList.toggle("paper", isPaper);
    for (const table of tables) table.layOut();
    for (const plot of plots) plot.draw();
  };
  addEventListener("beforeprint", () => turnTo(true));
  addEventListener("afterprint", () => turnTo(false));
  matchMedia("print").onchange = ({ matches }) => turnTo(matches);
  DARK_SCREEN.onchange = () => plots.forEach((plot) => plot.draw());
  for (const plot of plots) {
    await plot.start();
    await new Promise((resolve) => setTimeout(resolve)); // Let the browser show what is drawn so far.
  }
  document.body.dataset.state = "ready";
}

startPage();

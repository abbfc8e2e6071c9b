// A card with a table: its order, its filter, and its shape where the page is narrow.

const BY_TEXT = new Intl.Collator("en", { numeric: true });

class TableCard {
  constructor(card) {
    this.box = card.querySelector(".scroll");
    this.table = card.querySelector("table");
    this.headings = [...this.table.tHead.rows[0].cells];
    this.written = [...this.table.tBodies[0].rows];
    this.rows = this.written;
    this.matching = this.written;
    this.step = Number(this.box.dataset.rowsAtATime);
    this.limit = this.step;
    this.input = card.querySelector(".filter input");
    this.count = card.querySelector(".filter output");
    this.headings.forEach((heading, column) => (heading.firstElementChild.onclick = () => this.sortBy(column)));
    if (this.input) this.input.oninput = () => this.filter();
    this.box.onscroll = () => {
      const isNearEnd = this.box.scrollTop + 3 * this.box.clientHeight > this.box.scrollHeight;
      if (isNearEnd && this.limit < this.matching.length) this.show(this.limit + this.step);
    };
    this.measure();
    new ResizeObserver(() => requestAnimationFrame(() => isOnPaper() || this.fit(this.box.clientWidth))).observe(this.box);
  }

  // Up, then down, then as it was written. Empty cells stay last.
  sortBy(column) {
    const heading = this.headings[column];
    const order = { null: "ascending", ascending: "descending", descending: null }[heading.getAttribute("aria-sort")];
    for (const other of this.headings) other.removeAttribute("aria-sort");
    this.rows = this.written;
    if (order) {
      heading.setAttribute("aria-sort", order);
      const sign = order === "ascending" ? 1 : -1;
      const number = (text) => Number(text.replaceAll(",", ""));
      const compare = heading.matches(".n") ? (a, b) => number(a) - number(b) : BY_TEXT.compare;
      this.rows = this.written
        .map((row) => [row.cells[column].textContent, row])
        .sort(([a], [b]) => (a && b ? sign * compare(a, b) : !a - !b))
        .map(([, row]) => row);
    }
    const sorted = new DocumentFragment();
    for (const row of this.rows) sorted.append(row);
    this.table.tBodies[0].append(sorted);
    this.filter();
  }

  filter() {
    const wanted = this.input?.value.trim() ?? "";
    const [part, textOf] = [wanted.toLowerCase(), (cell) => cell.textContent.toLowerCase()];
    this.matching = part ? this.rows.filter((row) => [...row.cells].some((cell) => textOf(cell).includes(part))) : this.rows;
    const [some, all] = [this.matching, this.rows].map(({ length }) => length.toLocaleString("en"));
    if (this.count) this.count.value = wanted ? `${some} of ${all} rows match “${wanted}”` : `${all} rows`;
    this.show(this.step);
    this.box.scrollTop = 0;
  }

  show(limit) {
    this.limit = limit;
    const shown = new Set(this.matching.slice(0, limit));
    for (const row of this.rows) row.hidden = !shown.has(row);
    if (!this.table.matches(".folded")) this.measure();
    if (!isOnPaper()) this.fit(this.box.clientWidth);
  }

  measure() {
    this.table.classList.remove("folded");
    this.table.style.width = "min-content";
    this.neededPx = this.table.offsetWidth;
    this.table.style.width = "";
  }

  // Where the columns have no room, each row becomes a block in which every cell has its heading.
  fit(widthPx) {
    const isFolded = widthPx < this.neededPx;
    this.table.classList.toggle("folded", isFolded);
    for (const row of isFolded ? this.rows.filter((own) => !own.hidden && !own.cells[0].dataset.heading) : []) {
      this.headings.forEach((heading, column) => (row.cells[column].dataset.heading = heading.textContent));
    }
  }

  layOut() {
    this.table.classList.remove("folded");
    this.show(isOnPaper() ? Infinity : this.step);
    if (isOnPaper()) this.fit(PAPER_WIDTH_PX - CARD_FRAME_PX);
  }
}

// A table that sorts and filters. Rows are made as they scroll into view, or for print.

const ROWS_AT_ONCE = 100;
const byName = new Intl.Collator("en", { numeric: true });
const cellOf = (column, row) => column.texts[column.codes[row]] ?? "";
const numberIn = (text) => parseFloat(text.replace("≤", "").replace("−", "-"));
const counted = (count) => count.toLocaleString("en");

class List {
  // `open` is called with a row that was chosen, if rows can be.
  constructor(section, open) {
    this.input = section.querySelector("input[type=search]");
    this.status = section.querySelector("[role=status]");
    this.box = section.querySelector(".list");
    this.head = this.box.querySelector("thead tr");
    this.body = this.box.querySelector("tbody");
    this.open = open;
    this.box.addEventListener("scroll", () => {
      if (this.box.scrollTop + 2 * this.box.clientHeight > this.box.scrollHeight) this.extend();
    });
    this.body.addEventListener("click", (event) => open?.(+event.target.closest("tr").dataset.row));
    this.body.addEventListener("keydown", (event) => this.step(event));
    addEventListener("beforeprint", () => this.extend(Infinity));
    addEventListener("afterprint", () => this.show(this.rows));
  }

  get query() {
    return this.input.value.trim();
  }

  setColumns(columns) {
    [this.columns, this.sorting] = [columns, null];
    this.head.replaceChildren();
    for (const column of columns) {
      const cell = element(this.head, "th", "", column.is_number ? "n" : "");
      const button = element(cell, "button", column.title);
      button.style.minWidth = `${Math.min(column.title.length / 3, 24)}ch`; // about three lines
      button.addEventListener("click", () => this.sortBy(column, cell));
    }
  }

  // Return a test of whether a row holds the query. Each distinct text is read once.
  matcher() {
    const wanted = this.query.toLowerCase();
    const searched = this.columns.filter((column) => !column.is_number);
    const hits = searched.map((column) => {
      column.lowered ??= column.texts.map((text) => text.toLowerCase());
      return column.lowered.map((text) => text.includes(wanted));
    });
    return (row) => searched.some((column, at) => hits[at][column.codes[row]]);
  }

  sortBy(column, cell) {
    const sign = cell.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const each of this.head.cells) each.removeAttribute("aria-sort");
    cell.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    let keys = column.texts.map(numberIn);
    if (!column.is_number) {
      const order = [...keys.keys()].sort((a, b) => byName.compare(column.texts[a], column.texts[b]));
      keys = keys.fill(NaN);
      order.forEach((code, rank) => column.texts[code] && (keys[code] = rank));
    }
    const key = (row) => keys[column.codes[row]] ?? NaN;
    // Cells without a value come last, either way.
    this.sorting = (a, b) => isNaN(key(a)) - isNaN(key(b)) || sign * (key(a) - key(b)) || 0;
    this.show(this.unsorted);
  }

  show(rows) {
    this.unsorted = rows;
    this.rows = this.sorting ? [...rows].sort(this.sorting) : rows;
    this.body.replaceChildren();
    this.box.scrollTop = 0;
    this.extend();
  }

  extend(count = ROWS_AT_ONCE) {
    const start = this.body.rows.length;
    for (const row of this.rows.slice(start, start + count)) {
      const line = element(this.body, "tr");
      line.dataset.row = row;
      this.columns.forEach((column, at) => {
        const cell = element(line, "td", "", column.is_number ? "n" : "");
        const text = element(cell, this.open && !at ? "button" : "span", cellOf(column, row));
        if (this.open && !at) text.tabIndex = line.previousSibling ? -1 : 0;
      });
    }
    this.mark(this.current);
  }

  // The arrow keys go from row to row, so that Tab passes the whole list at once.
  step(event) {
    const line = event.target.closest("tr");
    const next = { ArrowDown: line.nextSibling, ArrowUp: line.previousSibling }[event.key];
    if (!next) return;
    event.preventDefault();
    this.body.querySelector("[tabindex='0']").tabIndex = -1;
    Object.assign(next.querySelector("button"), { tabIndex: 0 }).focus();
  }

  mark(row) {
    this.current = row;
    this.body.querySelector("[aria-current]")?.removeAttribute("aria-current");
    this.body.querySelector(`[data-row="${row}"]`)?.setAttribute("aria-current", "true");
  }

  // This line is printed too, so that a filtered print says what it is.
  tell(total, noun, reason = this.query && `filtered by “${this.query}”`) {
    const shown = this.rows.length < total || reason ? `${counted(this.rows.length)} of ` : "All ";
    this.status.textContent = `${shown}${counted(total)} ${noun}${total === 1 ? "" : "s"}${reason ? `: ${reason}` : ""}`;
  }
}

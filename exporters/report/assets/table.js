
/** Makes the first button of a row the only one of its table that Tab stops at. */
function makeTabStop(row) {
  for (const button of row.parentNode.querySelectorAll("button[tabindex='0']")) button.tabIndex = -1;
  row.querySelector("button").tabIndex = 0;
}

/** Makes one press of Tab skip all rows of a table, and the arrow keys go from row to row. */
function walkWithArrows(body) {
  for (const button of body.querySelectorAll("button")) button.tabIndex = -1;
  if (body.rows.length) makeTabStop(body.rows[0]);
  body.addEventListener("focusin", (event) => makeTabStop(event.target.closest("tr")));
  body.onkeydown = (event) => {
    const rows = [...body.rows].filter((row) => !row.hidden);
    const here = rows.indexOf(event.target.closest("tr"));
    const wanted = { ArrowUp: here - 1, ArrowDown: here + 1, Home: 0, End: rows.length - 1 }[event.key];
    if (wanted === undefined) return;
    event.preventDefault();
    rows[wanted]?.querySelector("button").focus();
  };
}

/** Marks one of some rows as the chosen one, or none. */
function markChosen(rows, chosen) {
  for (const row of rows) {
    row.ariaCurrent = row === chosen ? "true" : null;
    row.querySelector("button").ariaPressed = row === chosen;
  }
}

/** The table of dies, which can be searched and sorted. */
class DieTable {
  static COLLATOR = new Intl.Collator("en", { numeric: true });

  constructor(table) {
    this.body = table.tBodies[0];
    /** The rows by their dies' indices in the job, however they are sorted. */
    this.rows = [...this.body.rows];
    this.headers = [...table.tHead.rows[0].cells];
    for (const header of this.headers) {
      const button = element("button", header.textContent);
      button.onclick = () => this.sortBy(header);
      header.replaceChildren(button);
    }
    byId("search").hidden = false;
    byId("search").oninput = (event) => this.search(event.target.value);
    walkWithArrows(this.body);
    markChosen(this.rows, null);
  }

  /** Shows the rows whose number, name or customer has each word of the query. */
  search(query) {
    const words = query.toLowerCase().split(/\s+/).filter(Boolean);
    for (const row of this.rows) {
      const text = [...row.querySelectorAll(".swatch, bdi")].map((part) => part.textContent.toLowerCase()).join(" ");
      row.hidden = !words.every((word) => text.includes(word));
    }
    const found = [...this.body.rows].filter((row) => !row.hidden);
    if (found.length) makeTabStop(found[0]);
    byId("matches").textContent = words.length ? `${found.length} of ${counted(this.rows.length, "die", "dies")}` : "";
  }

  /** Sorts by a column, in falling order if it was sorted by that column in rising order. */
  sortBy(header) {
    const direction = header.ariaSort === "ascending" ? -1 : 1;
    for (const other of this.headers) other.ariaSort = null;
    header.ariaSort = direction === 1 ? "ascending" : "descending";
    const keys = new Map(this.rows.map((row) => [row, DieTable.sortKey(row.cells[header.cellIndex])]));
    const compare = (a, b) => (typeof a === "number" ? a - b : DieTable.COLLATOR.compare(a, b));
    this.body.append(...[...this.rows].sort((a, b) => direction * compare(keys.get(a), keys.get(b))));
  }

  /** A name sorts as text, a size by its area, and any other cell by its first number. */
  static sortKey(cell) {
    if (cell.classList.contains("text")) return (cell.querySelector("bdi") ?? cell).textContent;
    const factors = cell.textContent.replaceAll(",", "").split("×");
    return factors.reduce((product, factor) => product * (parseFloat(factor) || 0), 1);
  }

  /** Scrolls the list, but not the page, to a row. A search that hides the row is cleared. */
  reveal(row) {
    if (row.hidden) {
      byId("search").value = "";
      this.search("");
    }
    const list = this.body.closest(".list");
    list.scrollTop = row.offsetTop - list.clientHeight / 2;
    makeTabStop(row);
  }
}

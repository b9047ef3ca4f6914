const textOrder = new Intl.Collator("en", { numeric: true });

function sortTable(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const entries = Array.from(body.rows, (row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, text: cell.textContent, number: Number(cell.dataset.n) };
  });
  entries.sort((a, b) => {
    if (!a.text || !b.text) return !a.text - !b.text; // Empty cells go last in both directions.
    const [aIsText, bIsText] = [Number.isNaN(a.number), Number.isNaN(b.number)];
    if (aIsText && bIsText) return sign * textOrder.compare(a.text, b.text);
    if (aIsText || bIsText) return aIsText - bIsText;
    return sign * ((a.number > b.number) - (a.number < b.number));
  });
  body.append(...entries.map((entry) => entry.row));
}

for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => sortTable(heading));
}

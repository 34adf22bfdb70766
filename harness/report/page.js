"use strict";
// Sorts a table by the column whose head is pressed. A cell with no figure stays last both ways.
const collator = new Intl.Collator("en", {numeric: true});

function sortBy(head) {
  const table = head.closest("table");
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of head.parentElement.cells) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

  const numeric = head.classList.contains("number");
  const body = table.tBodies[0];
  const lines = Array.from(body.rows, (row) => {
    const cell = row.cells[head.cellIndex];
    const key = numeric ? Number(cell.dataset.key) : cell.textContent;
    return {row, key, missing: Number.isNaN(key)};
  });
  lines.sort((a, b) => {
    if (a.missing || b.missing) return a.missing - b.missing;
    return sign * (numeric ? a.key - b.key : collator.compare(a.key, b.key));
  });
  // Moving rows one by one within a long table is quadratic; emptying it first is not.
  body.replaceChildren();
  for (const line of lines) body.append(line.row);
}

document.addEventListener("click", (event) => {
  const head = event.target.closest("th");
  if (head?.querySelector("button")) sortBy(head);
});

// Sorting. Names start from A and numbers from the largest; cells with no number go last.
for (const table of document.querySelectorAll("table.sortable")) {
  const headings = [...table.tHead.rows[0].cells];
  const body = table.tBodies[0];

  const numberIn = (text) =>
    text.startsWith("unbounded") ? Infinity : parseFloat(text.replace(/,|^[^\d-]+/g, ""));

  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const rows = [...body.rows].map((row) => {
        const text = row.cells[column].textContent.trim();
        return { row, text, number: numberIn(text) };
      });
      const isText = heading.classList.contains("text") || rows.every((r) => isNaN(r.number));
      const was = heading.getAttribute("aria-sort");
      const sign = (was ? was === "descending" : isText) ? 1 : -1;
      rows.sort((a, b) =>
        isText
          ? sign * a.text.localeCompare(b.text, "en", { numeric: true })
          : isNaN(a.number) - isNaN(b.number) || sign * (a.number - b.number) || 0,
      );
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      body.append(...rows.map((r) => r.row));
    });
  });
}

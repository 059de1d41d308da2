const PRINTED_CHART_WIDTH = 660;
const figures = JSON.parse(document.getElementById("figures").textContent);
const chartOf = (name) => document.getElementById(`chart-${name}`);

function drawCharts(width) {
  for (const [name, figure] of Object.entries(structuredClone(figures))) {
    Plotly.newPlot(chartOf(name), figure.data, { ...figure.layout, width }, {
      responsive: true,
      displaylogo: false,
      modeBarButtons: [["toImage"]],
      toImageButtonOptions: { filename: name, scale: 2 },
    });
  }
}
drawCharts();

// A chart is drawn at a fixed size, so it must be drawn again for the paper's width.
addEventListener("beforeprint", () => drawCharts(PRINTED_CHART_WIDTH));
addEventListener("afterprint", () => drawCharts());

function markPrintedRows(body) {
  [...body.rows].filter((row) => !row.hidden).forEach((row, place) => {
    row.classList.toggle("screen", place >= PRINTED_ROWS);
  });
}

function sortBy(heading, body) {
  const numeric = heading.classList.contains("number");
  const was = heading.getAttribute("aria-sort");
  const ascending = was ? was === "descending" : !numeric;
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");

  const compare = (a, b) => {
    if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent; // blanks go last
    const order = numeric ? a.dataset.value - b.dataset.value : a.textContent.localeCompare(b.textContent);
    return ascending ? order : -order;
  };
  const place = heading.cellIndex;
  body.append(...[...body.rows].sort((a, b) => compare(a.cells[place], b.cells[place])));
  markPrintedRows(body);
}

function filterBy(words, body) {
  const wanted = words.trim().toLowerCase();
  for (const row of body.rows) {
    row.hidden = ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
  }
  markPrintedRows(body);
}

for (const section of document.querySelectorAll("section.table")) {
  const body = section.querySelector("tbody");
  for (const heading of section.querySelectorAll("th")) {
    heading.addEventListener("click", () => sortBy(heading, body));
  }
  section.querySelector("input")?.addEventListener("input", (event) => filterBy(event.target.value, body));
}

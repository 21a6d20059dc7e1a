const form = document.getElementById("filter");
const tables = ["units", "all-late-units", "all-left-out-units"].map(id => {
  const rows = [...document.querySelectorAll(`#${id} tbody tr`)];
  return {rows, texts: rows.map(row => [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase())};
});

function filter() {
  const words = form.elements.words.value.toLowerCase().split(/\s+/).filter(Boolean);
  const onlyMarked = form.elements.marked.checked;
  const [units, , leftOut] = tables.map(({rows, texts}) => {
    rows.forEach((row, index) => {
      row.hidden = (onlyMarked && !row.classList.contains("marked")) || !words.every(word => texts[index].includes(word));
    });
    return {shown: rows.filter(row => !row.hidden).length, all: rows.length};
  });
  const below = leftOut.all ? `, and below them ${leftOut.shown} of the ${leftOut.all} that are left out` : "";
  const isFiltered = units.shown < units.all || leftOut.shown < leftOut.all;
  document.getElementById("shown").textContent = isFiltered ? `${units.shown} of ${units.all} units are shown${below}` : "";
}

form.hidden = false;
form.addEventListener("input", filter);
form.addEventListener("submit", event => event.preventDefault());
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach(each => { each.open = true; }));
filter();

const form = document.getElementById("filter");
const rows = [...document.querySelectorAll("#units tbody tr")];
const texts = rows.map(row => [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase());

function filter() {
  const words = form.elements.words.value.toLowerCase().split(/\s+/).filter(Boolean);
  const onlyMarked = form.elements.marked.checked;
  let shown = 0;
  rows.forEach((row, index) => {
    row.hidden = (onlyMarked && !row.classList.contains("marked")) || !words.every(word => texts[index].includes(word));
    shown += !row.hidden;
  });
  document.getElementById("shown").textContent = shown < rows.length ? `${shown} of ${rows.length} units are shown` : "";
}

form.hidden = false;
form.addEventListener("input", filter);
form.addEventListener("submit", event => event.preventDefault());
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach(each => { each.open = true; }));
filter();

// The catch explorer. It computes nothing: shrimp_book/report/shared/explorer.py has put every value in the page.
(() => {
  function start(root, number) {
    const { catches, views } = JSON.parse(root.dataset.values);
    const part = (name) => root.querySelector(`.explorer-${name}`);
    const slider = root.querySelector("input[type=range]");
    // A name of their own, so that two explorers on a page do not share a choice.
    root.querySelectorAll("input[type=radio]").forEach((radio) => (radio.name = `productivity-${number}`));

    function show() {
      const productivity = root.querySelector("input:checked").value;
      const view = views[productivity][slider.value];
      const [lower, median, upper] = view.heights;
      slider.setAttribute("aria-valuetext", catches[slider.value]);
      write(part("catch"), catches[slider.value]);
      write(part("case"), view.case);
      root.querySelectorAll("dd").forEach((cell, row) => write(cell, view.readings[row]));
      part("step").setAttribute("y2", median);
      part("median").setAttribute("cy", median);
      part("interval").setAttribute("y1", lower);
      part("interval").setAttribute("y2", upper);
    }

    root.addEventListener("input", show);
    show();
    part("static").hidden = true;
    part("controls").hidden = false;
  }

  // Only if it differs, or the live region would speak as the page loads.
  function write(node, text) {
    if (node.textContent !== text) node.textContent = text;
  }

  const startAll = () => document.querySelectorAll(".explorer").forEach(start);
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", startAll);
  else startAll();
})();

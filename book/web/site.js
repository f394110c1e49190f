// Long tables sort, whatever scrolls can be reached by keyboard, and Escape closes an explanation.
(() => {
  const words = JSON.parse(document.getElementById("site-words").textContent);
  const language = document.documentElement.lang;
  const collator = new Intl.Collator(language, { numeric: true });
  const SORTED_FROM_ROWS = 8;
  const SCROLLED_FROM_ROWS = 20;

  // The number that a cell starts with, as in "1,200 (900–1,500)", "−0,5" or "> 99 %". Otherwise NaN.
  function numberIn(text) {
    const digits = text.replace(/[\u00a0\u202f]/g, "").replaceAll("−", "-");
    const plain = language === "fr" ? digits.replaceAll(",", ".") : digits.replaceAll(",", "");
    const found = plain.match(/^([<>]?) ?([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?!-\d)/);
    return found ? Number(found[2]) + ({ "<": -1e-9, ">": 1e-9 }[found[1]] ?? 0) : NaN;
  }

  // Either way up, numbers come before words such as "withheld", and empty cells come last.
  function sorted(rows, column, direction) {
    const keys = rows.map((row) => {
      const text = row.cells[column].textContent.trim();
      const number = numberIn(text);
      return { row, text, number, kind: !Number.isNaN(number) ? 0 : /^–?$/.test(text) ? 2 : 1 };
    });
    keys.sort((a, b) => a.kind - b.kind || direction * (a.number - b.number || collator.compare(a.text, b.text)));
    return keys.map((key) => key.row);
  }

  function makeSortable(table) {
    const headings = [...table.tHead.rows[0].cells];
    const rows = [...table.tBodies[0].rows];
    if (rows.some((row) => row.cells.length !== headings.length)) return;
    headings.forEach((heading, column) => {
      if (!heading.textContent.trim() || heading.querySelector("a")) return;
      const button = Object.assign(document.createElement("button"), { type: "button", className: "sort" });
      button.setAttribute("aria-description", words.sort);
      button.append(...heading.childNodes);
      heading.append(button);
      button.addEventListener("click", () => {
        const order = { null: "ascending", ascending: "descending" }[heading.getAttribute("aria-sort")];
        headings.forEach((other) => other.removeAttribute("aria-sort"));
        if (order) heading.setAttribute("aria-sort", order);
        table.tBodies[0].append(...(order ? sorted(rows, column, order === "ascending" ? 1 : -1) : rows));
      });
    });
  }

  for (const table of document.querySelectorAll("article table.table")) {
    if (table.closest(".web-only") || table.tHead?.rows.length !== 1 || table.tBodies.length !== 1) continue;
    const count = table.tBodies[0].rows.length;
    if (count >= SORTED_FROM_ROWS) makeSortable(table);
    if (count >= SCROLLED_FROM_ROWS) table.closest(".pst-scrollable-table-container")?.classList.add("long");
  }

  const overflow = new ResizeObserver((changes) => {
    for (const { target } of changes) {
      const scrolls = target.scrollWidth > target.clientWidth || target.scrollHeight > target.clientHeight;
      if (scrolls) target.tabIndex = 0;
      else target.removeAttribute("tabindex");
    }
  });
  const boxes = ".scrolls, .own-html, dl.py dt, article figure, article pre, .pst-scrollable-table-container";
  document.querySelectorAll(boxes).forEach((box) => overflow.observe(box));

  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    for (const open of document.querySelectorAll("abbr[aria-describedby]")) {
      window.bootstrap?.Tooltip.getInstance(open)?.hide();
    }
  });
})();

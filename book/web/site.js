// Long tables sort, whatever scrolls can be reached by keyboard, and other editions open at the same chapter.
(() => {
  const words = JSON.parse(document.getElementById("site-words").textContent);
  const language = document.documentElement.lang;
  const collator = new Intl.Collator(language, { numeric: true });
  const SORTED_FROM_ROWS = 8;
  const SCROLLED_FROM_ROWS = 20;
  const BELOW = /^(<|less than|under|moins de) ?/i;
  const ABOVE = /^(>|more than|over|plus de) ?/i;
  const SCALES = { thousand: 1e3, million: 1e6, milliard: 1e9, billion: language === "fr" ? 1e12 : 1e9 };

  // The number that a cell starts with, as in "1,200 (900–1,500)", "−0,5" or ">10 million". Otherwise NaN.
  function numberIn(text) {
    const bare = text.replace(BELOW, "").replace(ABOVE, "").replace(/^[≤≥≈~]/, "");
    const digits = bare.replace(/[\u00a0\u202f]/g, "").replaceAll("−", "-").trim();
    const plain = language === "fr" ? digits.replaceAll(",", ".") : digits.replaceAll(",", "");
    const found = plain.match(/^([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?!\d|-\d) ?(?:(thousand|milliard|[mb]illion)s?\b)?/);
    return found ? Number(found[1]) * (SCALES[found[2]] ?? 1) : NaN;
  }

  // Either way up, numbers come before words such as "withheld", and empty cells come last.
  function sorted(rows, column, direction) {
    const keys = rows.map((row) => {
      const text = row.cells[column].textContent.trim();
      const number = numberIn(text);
      const kind = !Number.isNaN(number) ? 0 : /^–?$/.test(text) ? 2 : 1;
      return { row, text, number, kind, side: ABOVE.test(text) - BELOW.test(text) };
    });
    const order = (a, b) => a.number - b.number || a.side - b.side || collator.compare(a.text, b.text);
    keys.sort((a, b) => a.kind - b.kind || direction * order(a, b));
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
  // That has moved things, and the browser may already have gone to what the link named.
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate") {
    document.querySelector(":target")?.scrollIntoView({ behavior: "instant" });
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

  // A year may have been published without its neighbours. Only an image can ask that from a folder too.
  const page = `${DOCUMENTATION_OPTIONS.pagename}.html`;
  for (const link of document.querySelectorAll(".editions a")) {
    if (link.dataset.pages?.split("/").includes(page)) link.href = new URL(encodeURIComponent(page), link.href);
    link.addEventListener("click", () => (link.hash = location.hash.match(/^#(fig|tab)-.*/)?.[0] ?? ""));
    Object.assign(new Image(), { onerror: () => link.remove(), src: new URL("_static/file.png", link.href) });
  }

  // The theme would leave a phone's list of sections open, over the one that was chosen.
  const sections = document.getElementById("pst-secondary-sidebar-modal");
  sections?.addEventListener("click", (event) => event.target.closest("a") && sections.close());

  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    for (const open of document.querySelectorAll("abbr[aria-describedby]")) {
      window.bootstrap?.Tooltip.getInstance(open)?.hide();
    }
  });
})();

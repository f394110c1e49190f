// The search page. MiniSearch ranks the passages that shrimp_book/publish/search.py lists. They are only set as text.
(() => {
  "use strict";

  const words = JSON.parse(document.getElementById("site-words").textContent);
  const isFrench = document.documentElement.lang === "fr";
  const EXCERPT_LETTERS = 220;
  const EXCERPTS_A_PLACE = 3;
  const PAUSE_MS = 150;
  // A number is one word, with its thousands and its decimals.
  const WORD = isFrench
    ? /(?:\d{1,3}(?:[ \u00a0\u202f]\d{3})+(?!\d)|\d+)(?:[.,]\d+)?|[\p{L}\p{M}]+/gu
    : /(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.\d+)?|[\p{L}\p{M}]+/gu;

  const isNumber = (word) => /^\d/.test(word);

  // With no capitals, accents, plural or separators of thousands.
  function plain(word) {
    if (isNumber(word)) return word.replace(/\s/g, "").replaceAll(",", isFrench ? "." : "");
    const letters = word.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("œ", "oe");
    return letters.replace(/(?<=..[^s])s$/, "");
  }

  const passages = [];
  const index = new MiniSearch({
    fields: ["heading", "text", "context"],
    tokenize: (text) => text.match(WORD) ?? [],
    processTerm: plain,
    searchOptions: {
      combineWith: "AND",
      boost: { heading: 2, context: 0.3 },
      boostDocument: (id) => (passages[id].place.columns ? 0.6 : 1), // or a table's short rows would outrank any sentence
      prefix: (term) => term.length > 2 && !isNumber(term),
    },
  });

  window.shrimpPassages = (page) => {
    const add = (passage) => passages.push({ id: passages.length, page, ...passage });
    for (const place of page.places) {
      add({ place, anchor: place.anchor, heading: place.heading, text: place.caption, context: page.title });
      const context = `${page.title} ${place.heading} ${place.caption} ${place.columns}`;
      for (const [anchor, text] of place.passages) add({ place, anchor, text, context });
    }
  };

  // The hits of each place, with the assessment's places first. A near spelling counts only if the word is nowhere.
  function find(query) {
    const fuzzy = (term) => term.length > 4 && !isNumber(term) && !index.search(term).length && 0.2;
    const places = new Map();
    for (const { id, terms, match } of index.search(query, { fuzzy })) {
      if (Object.values(match).flat().every((field) => field === "context")) continue;
      const { place } = passages[id];
      places.set(place, [...(places.get(place) ?? []), { ...passages[id], terms }]);
    }
    return [...places.values()].sort(([a], [b]) => a.page.rank - b.page.rank);
  }

  function element(name, properties, ...children) {
    const made = Object.assign(document.createElement(name), properties);
    made.append(...children);
    return made;
  }

  // The words around the first that matches, cut only at a space so that no number is shortened.
  function excerpt(text, terms) {
    const found = [...text.matchAll(WORD)].filter(([word]) => terms.includes(plain(word)));
    const wanted = Math.min((found[0]?.index ?? 0) - EXCERPT_LETTERS / 3, text.length - EXCERPT_LETTERS);
    let at = wanted > 0 ? text.lastIndexOf(" ", wanted) + 1 : 0;
    const end = `${text} `.indexOf(" ", Math.min(at + EXCERPT_LETTERS, text.length));
    const pieces = at ? ["… "] : [];
    for (const { 0: word, index: start } of found.filter((one) => one.index < end)) {
      pieces.push(text.slice(at, start), element("mark", {}, word));
      at = start + word.length;
    }
    return [...pieces, text.slice(at, end), end < text.length ? " …" : ""];
  }

  function result(hits) {
    const [{ page, place, terms }] = hits;
    const link = ({ anchor }, pieces) => element("a", { href: `${encodeURIComponent(page.page)}.html#${anchor}` }, ...pieces);
    const shown = hits.filter((hit) => hit.anchor !== place.anchor).slice(0, EXCERPTS_A_PLACE);
    const [opening] = place.passages;
    if (!shown.length && opening && !place.caption) shown.push({ anchor: opening[0], text: opening[1], terms });
    return element(
      "li",
      {},
      element("p", { className: "found-in" }, page.part ? `${page.part} › ${page.title}` : page.title),
      element("h2", {}, link(hits[0], excerpt(place.heading, terms))),
      place.caption && element("p", {}, ...excerpt(place.caption, terms)),
      ...shown.map((hit) => element("p", { className: "excerpt" }, link(hit, excerpt(hit.text, hit.terms)))),
    );
  }

  document.addEventListener("DOMContentLoaded", () => {
    const input = document.querySelector(".bd-search-container input");
    index.addAll(passages);

    function show() {
      const query = input.value.trim();
      const found = find(query);
      document.getElementById("search-count").textContent = query && words.found.replace("{count}", found.length);
      document.getElementById("search-hits").replaceChildren(...found.map(result));
      history.replaceState(null, "", `?${new URLSearchParams({ q: query })}`); // for the way back from a hit
    }

    let pause;
    input.addEventListener("input", () => {
      clearTimeout(pause);
      pause = setTimeout(show, PAUSE_MS);
    });
    input.value = new URLSearchParams(location.search).get("q") ?? "";
    if (input.value) show();
    else input.focus();
  });
})();

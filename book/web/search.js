// The search page. It ranks the passages that shrimp_book/publish/search.py lists. They are only set as text.
(() => {
  "use strict";

  const words = JSON.parse(document.getElementById("site-words").textContent);
  const isFrench = document.documentElement.lang === "fr";
  const EXCERPT_LETTERS = 220;
  const EXCERPTS_A_PLACE = 3;
  const PAUSE_MS = 150;
  const ABOVE = 0.1; // the weight of a word in the headings above a passage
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

  let passageCount = 0;
  const index = new Map(); // for each word, its weight in each passage that has it

  // A word counts for more in a heading or a short passage, and for little in the headings above one.
  function add(passage, fields) {
    passageCount++;
    for (const [text, boost] of fields) {
      const all = (text.match(WORD) ?? []).map(plain);
      for (const word of all) {
        if (!index.has(word)) index.set(word, new Map());
        const weights = index.get(word);
        weights.set(passage, (weights.get(passage) ?? 0) + boost / Math.sqrt(all.length + 10));
      }
    }
  }

  window.shrimpPassages = (page) => {
    for (const place of page.places) {
      const { anchor, heading, caption, columns } = place;
      const boost = columns ? 0.6 : 1; // or a table's short rows would outrank any sentence
      const opening = { page, place, anchor, text: `${heading} ${caption}` };
      add(opening, [[heading, 2 * boost], [caption, boost], [page.title, ABOVE]]);
      for (const [anchor, text] of place.passages) {
        add({ page, place, anchor, text }, [[text, boost], [`${page.title} ${heading} ${caption} ${columns}`, ABOVE]]);
      }
    }
  };

  // One letter more, less or changed, or two swapped.
  function isNear(a, b) {
    let at = 0;
    while (at < a.length && a[at] === b[at]) at++;
    const agree = (skipA, skipB) => a.slice(at + skipA) === b.slice(at + skipB);
    return agree(1, 1) || agree(1, 0) || agree(0, 1) || (a[at] === b[at + 1] && a[at + 1] === b[at] && agree(2, 2));
  }

  // The book's words that a typed one stands for. A near spelling counts only if the word is nowhere.
  function meanings(term) {
    if (isNumber(term) || term.length < 3) return index.has(term) ? [term] : [];
    const all = [...index.keys()];
    const begun = all.filter((word) => word.startsWith(term));
    return begun.length || term.length < 5 ? begun : all.filter((word) => isNear(term, word));
  }

  // By passage. A rare word counts for more, and so does the very word that was typed.
  function scores(term, meant) {
    const found = new Map();
    for (const word of meant) {
      for (const [passage, weight] of index.get(word)) {
        found.set(passage, (found.get(passage) ?? 0) + weight * (word === term ? 1 : 0.4));
      }
    }
    const rarity = Math.log(1 + passageCount / found.size);
    return new Map([...found].map(([passage, weight]) => [passage, rarity * Math.sqrt(weight)]));
  }

  // The hits of each place, the best first, and with the assessment's places before the others. A hit has every word,
  // and at least one in its own text.
  function find(query) {
    const typed = [...new Set((query.match(WORD) ?? []).map(plain))];
    const meant = typed.map(meanings);
    const [terms, each] = [meant.flat(), typed.map((term, at) => scores(term, meant[at]))];
    const hits = [...(each[0]?.keys() ?? [])]
      .filter((passage) => each.every((one) => one.has(passage)))
      .filter(({ text }) => text.match(WORD)?.some((word) => terms.includes(plain(word))))
      .map((passage) => ({ ...passage, terms, score: each.reduce((sum, one) => sum + one.get(passage), 0) }));
    const places = new Map();
    for (const hit of hits.sort((a, b) => a.page.rank - b.page.rank || b.score - a.score)) {
      places.set(hit.place, [...(places.get(hit.place) ?? []), hit]);
    }
    return [...places.values()];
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

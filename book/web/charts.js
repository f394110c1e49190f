// Draws a figure in place of its picture when it comes into view. shrimp_book/charts/interactive.py makes the figure.
// Text from a figure is only ever set as text.
(() => {
  "use strict";

  const GROUPS = ["layer", "concat", "hconcat", "vconcat"];
  const AXIS_PIXELS = 55; // a first guess at the room beside a panel
  const LETTER_PIXELS = 5.8;
  const LEAST_CELL_PIXELS = 6; // a table of narrower cells scrolls instead
  const LARGEST_MAP = { width: 600, height: 440 };
  const PHONE_PIXELS = 600;
  const NAMES_SHARE = 0.55; // of a phone's width, for an axis of long names
  const REACH_PIXELS = 40;
  const EMBEDDING = { mode: "vega-lite", renderer: "svg", actions: false, defaultStyle: false, tooltip: false, hover: false, logLevel: 1 };

  // Layout

  const parts = (node) => [...GROUPS.flatMap((kind) => node[kind] ?? []), ...(node.spec ? [node.spec] : [])];
  const within = (node) => [node, ...parts(node).flatMap(within)];
  const definitions = (node) => within(node).flatMap((one) => Object.values(one.encoding ?? {})).filter(Boolean);
  const panelsOf = (node) => (node.mark || node.layer ? [node] : parts(node).flatMap(panelsOf));
  const widthOf = (node) => within(node).find((one) => typeof one.width === "number")?.width;

  function wrapped(text, pixels) {
    if (typeof text !== "string") return text;
    const lines = [];
    for (const word of text.split(" ")) {
      const fits = lines.length && (lines.at(-1).length + word.length + 1) * LETTER_PIXELS <= pixels;
      lines.push(fits ? `${lines.pop()} ${word}` : word);
    }
    return lines.length > 1 ? lines : text;
  }

  // Fewer panels to a row. Says whether any row changed.
  function reflow(spec, room) {
    let changed = false;
    for (const node of within(spec)) {
      const most = Math.max(1, Math.floor((room - (node.facet ? AXIS_PIXELS : 0)) / ((widthOf(node) ?? 300) + (node.facet ? 8 : AXIS_PIXELS))));
      if (node.hconcat && most < node.hconcat.length) {
        node.concat = node.hconcat;
        delete node.hconcat;
      }
      if (node.facet?.column && !node.facet.row) node.facet = node.facet.column;
      if ((node.concat || node.facet?.field) && most < (node.columns ?? node.concat?.length ?? Infinity)) {
        node.columns = most;
        changed = true;
      }
    }
    return changed;
  }

  // A mark that is placed or sized in pixels follows its panel. Text keeps its size.
  function resize(panel, width, isMap) {
    const before = widthOf(panel);
    const zoom = width / before;
    for (const node of within(panel)) {
      if (typeof node.width === "number") node.width = width;
      if (isMap && node.height) node.height *= zoom;
      const { mark, encoding } = node;
      if (mark?.x >= before) mark.x += width - before;
      if (mark?.size && ["bar", "tick"].includes(mark.type)) mark.size *= zoom;
      if (isMap && mark?.size) mark.size *= mark.shape?.startsWith("M") || encoding?.shape ? zoom ** 2 : Math.max(zoom, 1);
    }
  }

  function fitWords(panel, room) {
    const width = widthOf(panel) ?? room;
    for (const node of within(panel)) {
      if (node.title) {
        const title = typeof node.title === "string" || Array.isArray(node.title) ? { text: node.title } : node.title;
        node.title = { ...title, text: wrapped([title.text].flat().join(" "), 0.85 * width), limit: 0 };
      }
      if (node.encoding?.x?.title) node.encoding.x.title = wrapped(node.encoding.x.title, width + 30);
      const names = node.encoding?.y?.axis;
      if (names?.labelLimit) names.labelLimit = Math.min(names.labelLimit, NAMES_SHARE * room);
    }
    for (const { legend, scale } of definitions(panel)) {
      if (!legend) continue;
      if (legend.gradientLength) legend.gradientLength = Math.min(legend.gradientLength, width - 20);
      legend.title = wrapped(legend.title, width);
      if (!Array.isArray(scale?.domain)) continue;
      const entry = 35 + LETTER_PIXELS * Math.max(...scale.domain.map((name) => String(name).length));
      legend.columns = Math.max(1, Math.min(legend.columns ?? Infinity, Math.floor(width / entry)));
      legend.labelLimit = room - AXIS_PIXELS - 30;
    }
  }

  function leastWidth(panel) {
    const cells = within(panel).map((node) => node.encoding?.x).find((x) => x?.type === "ordinal")?.scale?.domain;
    return Math.min(widthOf(panel), cells ? cells.length * LEAST_CELL_PIXELS : 80);
  }

  // One large map in place of a grid of them.
  function singleMap(grid, coast, room) {
    const map = { ...grid.spec, data: grid.data, config: grid.config };
    for (const { mark } of within(map)) if (coast && mark?.style === "coast") mark.shape = coast;
    for (const { axis } of definitions(map)) if (axis) axis.labelFontSize = 10;
    const widest = Math.min(LARGEST_MAP.width, room - AXIS_PIXELS, (LARGEST_MAP.height * map.width) / map.height);
    resize(map, widest, true);
    return map;
  }

  // Drawing

  function element(tag, className, parent, attributes = {}) {
    const made = parent.appendChild(document.createElement(tag));
    if (className) made.className = className;
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  }

  const filled = (template, values) => template.replace(/\{(\w+)\}/g, (_, name) => values[name]);
  const pixels = (box) => Object.fromEntries(Object.entries(box).map(([side, value]) => [side, `${value}px`]));

  function rowsOf(columns) {
    const entries = Object.entries(columns);
    return (entries[0]?.[1] ?? [null]).map((_, row) => Object.fromEntries(entries.map(([name, all]) => [name, all[row]])));
  }

  // Every mark in the scene, with where its group is on the stage.
  function* marksOf(mark, x, y) {
    yield { mark, x, y };
    if (mark.marktype !== "group") return;
    for (const group of mark.items) {
      for (const inner of group.items) yield* marksOf(inner, x + (group.x ?? 0), y + (group.y ?? 0));
    }
  }

  class Figure {
    constructor(picture, content) {
      Object.assign(this, content, { picture, hidden: new Set(), points: [], at: -1, queue: Promise.resolve() });

      this.box = document.createElement("div");
      this.box.className = "chart";
      this.shell = picture.closest("a") ?? picture;
      this.shell.after(this.box);
      if (this.isMap && this.spec.facet?.field === "year") this.addSlider();
      this.scroller = element("div", "chart-scroller", this.box);
      this.stage = element("div", "chart-stage", this.scroller);
      this.keys = element("div", "", this.stage);
      this.plot = element("div", "chart-plot", this.stage, {
        tabindex: 0,
        role: "application",
        "aria-roledescription": this.words.chart,
        "aria-label": `${picture.alt} ${this.words.keys}`,
      });
      this.ring = element("div", "chart-ring", this.stage, { hidden: "" });
      this.tip = element("div", "chart-tip", this.box, { hidden: "", "aria-hidden": true });
      this.spoken = element("div", "chart-spoken", this.box, { "aria-live": "polite" });

      for (const kind of ["pointermove", "pointerdown"]) this.plot.addEventListener(kind, (event) => this.show(this.under(event)));
      this.plot.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.show());
      this.plot.addEventListener("focus", () => this.plot.matches(":focus-visible") && this.step(Math.max(this.at, 0)));
      this.plot.addEventListener("blur", () => this.show());
      this.plot.addEventListener("keydown", (event) => this.press(event));
      new ResizeObserver(() => this.box.clientWidth && this.box.clientWidth !== this.room && this.update()).observe(this.box);
      this.update();
    }

    addSlider() {
      const years = [...new Set(this.tables[this.spec.data.name].year)].sort();
      this.year = years.at(-1);
      const label = element("label", "chart-slider", this.box);
      if (years.length < 2) return void (element("span", "", label).textContent = this.year);
      element("span", "", label).textContent = this.spec.facet.title ?? this.words.year;
      const last = years.length - 1;
      const slider = element("input", "", label, { type: "range", min: 0, max: last, value: last });
      const shown = element("span", "", label, { "aria-hidden": true });
      const name = () => slider.setAttribute("aria-valuetext", (shown.textContent = this.year));
      name();
      slider.addEventListener("input", () => {
        this.year = years[slider.value];
        name();
        this.update();
      });
    }

    // One drawing at a time, of the latest state.
    update() {
      if (this.isWaiting) return;
      this.isWaiting = true;
      this.queue = this.queue.then(async () => {
        this.isWaiting = false;
        try {
          await this.draw();
        } catch (error) {
          this.box.remove();
          this.shell.classList.remove("chart-replaced");
          console.error(error);
        }
      });
    }

    async draw() {
      const room = this.box.clientWidth;
      if (!room) return;
      const drawing = room === this.room ? await this.render(this.layout) : await this.layOut(room);
      this.view?.finalize();
      this.view = drawing.view;
      this.plot.replaceChildren(drawing.holder);
      this.shell.classList.add("chart-replaced");
      const [x, y] = this.view.origin();
      const { left, top } = this.view.padding();
      const marks = [...marksOf(this.view.scenegraph().root, x + left, y + top)];
      this.findPoints(marks);
      this.addKeys(marks);
      this.show();
    }

    // The printed layout if it fits. Otherwise fewer columns, and then panels that take up what room there is.
    async layOut(room) {
      this.room = room;
      const spec = structuredClone(this.spec);
      const layout = (this.layout = this.year === undefined ? spec : singleMap(spec, this.coast, room));
      const panels = panelsOf(layout).filter(widthOf);
      const isReflowed = room < PHONE_PIXELS && reflow(layout, room);
      if (isReflowed && layout.columns === 1) for (const panel of panels) resize(panel, room - AXIS_PIXELS - 10, this.isMap);
      if (room < PHONE_PIXELS) {
        for (const panel of panels) {
          const most = room - AXIS_PIXELS;
          if (widthOf(panel) > most) resize(panel, Math.max(most, leastWidth(panel)), this.isMap);
          fitWords(panel, room);
        }
      }
      let drawing = await this.render(layout);
      for (let tries = 0; tries < 2 && drawing.width > room; tries++) {
        const excess = (drawing.width - room) / (layout.columns ?? layout.hconcat?.length ?? 1) + 1;
        const shrinking = panels.filter((panel) => widthOf(panel) > leastWidth(panel));
        if (!shrinking.length) break;
        for (const panel of shrinking) {
          resize(panel, Math.max(widthOf(panel) - excess, leastWidth(panel)), this.isMap);
          fitWords(panel, room);
        }
        drawing.view.finalize();
        drawing = await this.render(layout);
      }
      return drawing;
    }

    async render(layout) {
      const isShown = (row) =>
        !this.series.some((column) => this.hidden.has(String(row[column]))) &&
        (this.year === undefined || row.year === this.year || row.part === "bar"); // the scale bar is on the first map
      const datasets = Object.fromEntries(Object.entries(this.tables).map(([name, columns]) => [name, rowsOf(columns).filter(isShown)]));
      const { legend, axisX } = layout.config;
      const config = { ...layout.config, aria: false, legend: { ...legend, rowPadding: 12 }, axisX: { ...axisX, labelSeparation: 5 } };
      const holder = document.createElement("div");
      holder.setAttribute("aria-hidden", true);
      const { view } = await vegaEmbed(holder, { ...layout, config, datasets }, EMBEDDING);
      return { view, holder, width: Number(holder.querySelector("svg").getAttribute("width")) };
    }

    // A run is what the left and right keys move along: a line, a row of cells, or a layer of points.
    findPoints(marks) {
      const runs = [];
      for (const { mark, x, y } of marks) {
        const readout = Object.entries(this.readouts).find(([name]) => mark.name?.endsWith(name))?.[1];
        if (!readout) continue;
        const isJoined = ["line", "area", "trail"].includes(mark.marktype);
        const points = mark.items
          .filter((item) => item.defined !== false)
          .map((item) => ({
            item,
            readout,
            isJoined,
            x: x + (isJoined ? item.x : (item.bounds.x1 + item.bounds.x2) / 2),
            y: y + (isJoined ? item.y : (item.bounds.y1 + item.bounds.y2) / 2),
          }));
        const isGrid = mark.marktype === "rect" && new Set(points.map((point) => point.item.height.toFixed(1))).size === 1;
        const rows = new Map();
        for (const point of points.sort((a, b) => (isGrid ? a.y - b.y : 0))) {
          const row = isGrid ? point.y.toFixed(1) : "";
          (rows.get(row) ?? rows.set(row, []).get(row)).push(point);
        }
        runs.push(...[...rows.values()].map((run) => (isJoined ? run : run.sort((a, b) => a.x - b.x))));
      }
      this.runs = runs;
      this.points = runs.flatMap((run, number) => run.map((point) => Object.assign(point, { run: number })));
      this.at = Math.min(this.at, this.points.length - 1);
    }

    // A button lies over each entry of Vega's legends. Only the first for a series is a tab stop.
    addKeys(marks) {
      const focused = [...this.keys.children].indexOf(document.activeElement);
      const named = new Set();
      this.keys.replaceChildren();
      for (const { mark, x, y } of marks) {
        if (mark.role !== "legend-label" || !mark.group.items.some((other) => other.role === "legend-symbol")) continue;
        const { datum, bounds } = mark.items[0];
        const name = String(datum.value);
        const isSeries = Object.values(this.tables).some((table) => this.series.some((column) => table[column]?.includes(datum.value)));
        if (!isSeries) continue;
        const key = element("button", "chart-key", this.keys, {
          type: "button",
          "aria-label": filled(this.words.show, { name }),
          "aria-pressed": !this.hidden.has(name),
          ...(named.has(name) ? { tabindex: -1, "aria-hidden": true } : {}),
        });
        named.add(name);
        Object.assign(key.style, pixels({ left: x - 2, top: y + (bounds.y1 + bounds.y2) / 2 - 12, width: bounds.x2 + 5, height: 24 }));
        key.addEventListener("click", () => {
          if (!this.hidden.delete(name)) this.hidden.add(name);
          this.update();
        });
      }
      this.keys.children[focused]?.focus({ preventScroll: true });
    }

    // Reading

    under(event) {
      const item = event.target.__data__;
      const hit = this.points.find((point) => point.item === item && !point.isJoined);
      if (hit) return hit;
      const stage = this.stage.getBoundingClientRect();
      const distance = (point) => Math.hypot(stage.left + point.x - event.clientX, stage.top + point.y - event.clientY);
      const nearest = this.points.reduce((best, point) => (distance(point) <= distance(best) ? point : best), this.points[0]);
      return nearest && distance(nearest) < REACH_PIXELS ? nearest : undefined;
    }

    press(event) {
      const here = this.points[this.at];
      const across = (by) => {
        const run = this.runs[here.run + by] ?? [here];
        return this.points.indexOf(run.reduce((a, b) => (Math.abs(b.x - here.x) < Math.abs(a.x - here.x) ? b : a)));
      };
      const moves = {
        ArrowRight: () => this.at + 1,
        ArrowLeft: () => this.at - 1,
        ArrowDown: () => across(1),
        ArrowUp: () => across(-1),
        Home: () => this.points.indexOf(this.runs[here.run][0]),
        End: () => this.points.indexOf(this.runs[here.run].at(-1)),
      };
      if (event.key === "Escape") this.show();
      if (!moves[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      event.stopPropagation(); // the theme turns the page on an arrow key
      this.step(here ? moves[event.key]() : 0);
    }

    step(to) {
      this.at = Math.max(0, Math.min(to, this.points.length - 1));
      const point = this.points[this.at];
      if (!point) return;
      this.show(point);
      this.ring.scrollIntoView({ block: "nearest", inline: "nearest" });
      this.show(point);
      this.spoken.textContent = this.lines(point).join(". ");
    }

    lines({ item, readout }) {
      const pairs = readout.titles
        .filter(([column]) => (item.datum[column] ?? "") !== "")
        .map(([column, title]) => filled(this.words.pair, { title, value: this.written(column, item.datum[column], readout) }));
      return [readout.panel, ...pairs].filter(Boolean);
    }

    written(column, value, readout) {
      const locale = this.view.locale();
      if (readout.dates.includes(column)) return locale.timeFormat("%Y-%m-%d")(value);
      if (typeof value !== "number" || /year/i.test(column) && Number.isInteger(value)) return String(value);
      return locale.format(Math.abs(value) < 1000 ? ",.4~r" : ",.0f")(value);
    }

    show(point) {
      this.tip.hidden = this.ring.hidden = !point;
      if (!point) return;
      Object.assign(this.ring.style, pixels({ left: point.x, top: point.y }));
      this.tip.textContent = this.lines(point).join("\n");
      const [box, stage] = [this.box, this.stage].map((one) => one.getBoundingClientRect());
      const [x, y] = [stage.left - box.left + point.x, stage.top - box.top + point.y];
      const { offsetWidth: width, offsetHeight: height } = this.tip;
      const left = Math.max(0, Math.min(x - width / 2, box.width - width));
      Object.assign(this.tip.style, pixels({ left, top: y > height + 12 ? y - height - 12 : y + 12 }));
    }
  }

  // Figures that come into view together are drawn in turn, so that the page answers in between.
  let turn = Promise.resolve();
  const waiting = new Map();
  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        watcher.unobserve(target);
        turn = turn
          .then(() => new Promise((resume) => setTimeout(resume)))
          .then(() => new Figure(target, waiting.get(target)).queue)
          .catch(console.error);
      }
    },
    { rootMargin: "400px" },
  );

  window.shrimpChart = (name, content) => {
    const picture = // Sphinx changes an anchor that has capitals or underscores
      document.getElementById(`fig-${name}`)?.querySelector("img") ??
      [...document.images].find((image) => decodeURIComponent(image.src).endsWith(`/${name}.svg`));
    if (!picture || !content) return;
    waiting.set(picture, content);
    watcher.observe(picture);
  };
})();

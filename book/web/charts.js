// Keeps room for each figure as the page loads, and draws it there when it comes into view.
// shrimp_book/charts/interactive.py makes the figure.
// Text from a figure is only ever set as text.
(() => {
  "use strict";

  const GROUPS = ["layer", "concat", "hconcat", "vconcat"];
  const AXIS_PIXELS = 55; // a first guess at the room beside a panel
  const LETTER_PIXELS = 5.8;
  const LINE_PIXELS = 13;
  const KEY_PIXELS = 23; // a row of a legend, which a finger must be able to hit
  const LEAST_CELL_PIXELS = 6; // a table of narrower cells scrolls instead
  const LEAST_NAME_PIXELS = 105;
  const LARGEST_MAP = { width: 600, height: 440 };
  const PHONE_PIXELS = 600;
  const NAMES_SHARE = 0.55; // of a phone's width, for an axis of long names
  const REACH_PIXELS = 40;
  const MOST_IN_A_TIP = 20; // more marks than this in one year are records, and not series
  const HEADER_PIXELS = 70; // the page's own, which would cover a tip
  const EMBEDDING = { mode: "vega-lite", renderer: "svg", actions: false, defaultStyle: false, tooltip: false, hover: false, logLevel: 1 };

  // Layout

  const parts = (node) => [...GROUPS.flatMap((kind) => node[kind] ?? []), ...(node.spec ? [node.spec] : [])];
  const within = (node) => [node, ...parts(node).flatMap(within)];
  const definitions = (node) => within(node).flatMap((one) => Object.values(one.encoding ?? {})).filter(Boolean);
  const panelsOf = (node) => (node.mark || node.layer ? [node] : parts(node).flatMap(panelsOf));
  const widthOf = (node) => within(node).find((one) => typeof one.width === "number")?.width;
  const cellsOf = (panel) => within(panel).map((node) => node.encoding?.x).find((x) => x?.type === "ordinal")?.scale?.domain?.length;
  const leastWidth = (panel) => Math.min(widthOf(panel), cellsOf(panel) * LEAST_CELL_PIXELS || 80);
  const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
  const linesIn = (title) => (title ? [title.text ?? title].flat().length : 0);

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

  // A mark that is placed or sized in pixels follows its panel. Text keeps its size, unless it must fit a cell.
  function resize(panel, width, isMap) {
    const before = widthOf(panel);
    const zoom = width / before;
    for (const node of within(panel)) {
      if (typeof node.width === "number") node.width = width;
      if (isMap && node.height) node.height *= zoom;
      const { mark, encoding } = node;
      if (mark?.x >= before) mark.x += width - before;
      if (mark?.size && ["bar", "tick"].includes(mark.type)) mark.size *= zoom;
      if (mark?.fontSize && cellsOf(panel)) mark.fontSize = Math.min(mark.fontSize, (1.2 * width) / cellsOf(panel));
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

  // Long names on an axis take more lines, and their rows grow to hold them. Gives the width of the names.
  function fitNames(panel, room, valuesOf) {
    const axes = within(panel).map((node) => node.encoding?.y).filter((y) => y?.axis?.labelLimit && y.field);
    if (!axes.length) return 0;
    const names = axes[0].scale?.domain ?? valuesOf(axes[0].field);
    const most = Math.max(LEAST_NAME_PIXELS, Math.min(NAMES_SHARE * room, room - leastWidth(panel) - 20));
    const letters = (axes[0].axis.labelFontSize ?? 11) / 11;
    const labels = names.map((name) => [wrapped(String(name), most / letters)].flat());
    const label = `${JSON.stringify(labels)}[indexof(${JSON.stringify(names)}, datum.value)]`;
    for (const { axis } of axes) {
      const labelOffset = { expr: `-5 * (length(${label}) - 1)` };
      Object.assign(axis, { labelExpr: label, labelLimit: most, labelLineHeight: 10, labelOffset });
    }
    const lines = Math.max(...labels.map((one) => one.length));
    if (lines > 1 && panel.height) panel.height = Math.max(panel.height, names.length * (10 * lines + 3));
    return Math.min(most, letters * LETTER_PIXELS * Math.max(...labels.flat().map((line) => line.length)));
  }

  // Roughly how tall Vega will draw a view.
  function heightOf(node, valuesOf, keyPixels) {
    const keys = (view) => {
      const rows = definitions(view).map(({ legend, scale, type }) => {
        if (!legend) return 0;
        if (type === "quantitative") return 30 + LINE_PIXELS * linesIn(legend.title);
        return keyPixels * Math.ceil((scale?.domain?.length ?? 1) / (legend.columns ?? Infinity) || 1);
      });
      return Math.max(0, ...rows);
    };
    const inner = (view) => heightOf(view, valuesOf, keyPixels);
    if (node.spec) {
      const count = node.facet?.field ? valuesOf(node.facet.field, node.data?.name).length : 1;
      const rows = Math.ceil(count / (node.columns ?? count));
      return rows * ((node.spec.height ?? 0) + 15 + (node.spacing ?? 20)) + inner(node.spec) - (node.spec.height ?? 0);
    }
    if (node.mark || node.layer) {
      const most = (of) => Math.max(0, ...within(node).map(of));
      const lines = most((one) => linesIn(one.title)) + most((one) => linesIn(one.encoding?.x?.title));
      return most((one) => Number(one.height) || 0) + 22 + (LINE_PIXELS + 2) * lines + keys(node);
    }
    const heights = parts(node).map((part) => inner(part) + (node.spacing ?? 20));
    const columns = node.vconcat ? 1 : (node.columns ?? heights.length);
    return sum(heights.map((_, at) => (at % columns ? 0 : Math.max(...heights.slice(at, at + columns))))) - (node.spacing ?? 20);
  }

  // One large map in place of a grid of them, with the names of its areas.
  function singleMap(grid, { coast, outline, names = [] }, room) {
    const map = { ...grid.spec, data: grid.data, config: grid.config };
    for (const { mark } of within(map)) if (coast && mark?.style === "coast") mark.shape = coast;
    for (const { axis } of definitions(map)) if (axis) axis.labelFontSize = 10;
    const { x, y } = map.layer[0].encoding;
    if (outline) {
      const mark = { type: "point", shape: outline, size: 4, x: 0, y: "height", stroke: "#222", strokeWidth: 0.7, opacity: 1 };
      map.layer.push({ data: { values: [{}] }, mark });
    }
    for (const halo of [{ stroke: "white", strokeWidth: 3, strokeJoin: "round" }, {}]) {
      const mark = { type: "text", fontSize: 10, fontWeight: "bold", color: "#222", ...halo };
      map.layer.push({ data: { values: names }, mark, encoding: { x, y, text: { field: "label" } } });
    }
    const widest = Math.min(LARGEST_MAP.width, room - AXIS_PIXELS, (LARGEST_MAP.height * map.width) / map.height);
    resize(map, widest, true);
    return map;
  }

  // The printed layout if it fits. Otherwise fewer columns, and then panels that take up what room there is.
  // The height is known before anything is drawn, so that the page can keep that room and never move.
  function layOut({ spec, tables, enlarged, isMap, year, printedHeight }, room) {
    const valuesOf = (column, name) => {
      const values = (tables[name] ? [tables[name]] : Object.values(tables)).flatMap((table) => table[column] ?? []);
      return [...new Set(values)].filter((one) => one !== null);
    };
    const copy = structuredClone(spec);
    const layout = year === undefined ? copy : singleMap(copy, enlarged ?? {}, room);
    const panels = panelsOf(layout).filter(widthOf);
    if (room < PHONE_PIXELS) {
      const isOneColumn = reflow(layout, room) && layout.columns === 1;
      const names = panels.map((panel) => fitNames(panel, room, valuesOf));
      for (const [at, panel] of panels.entries()) {
        // Tables of cells keep their years in line with each other.
        const most = room - Math.max(AXIS_PIXELS, 20 + (cellsOf(panel) ? Math.max(...names) : names[at]));
        if (isOneColumn || widthOf(panel) > most) resize(panel, Math.max(most - 10 * isOneColumn, leastWidth(panel)), isMap);
        fitWords(panel, room);
      }
    }
    // The picture's height corrects the guess, where the chart is still much like it.
    const correction = year === undefined ? printedHeight - heightOf(spec, valuesOf, LINE_PIXELS) : 10;
    return { layout, height: Math.ceil(heightOf(layout, valuesOf, KEY_PIXELS) + correction) };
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

  const least = (all, measure) => all.reduce((best, one) => (measure(one) <= measure(best) ? one : best), all[0]);

  function rowsOf(columns) {
    const entries = Object.entries(columns);
    return (entries[0]?.[1] ?? [null]).map((_, row) => Object.fromEntries(entries.map(([name, all]) => [name, all[row]])));
  }

  // Every mark in the scene, with where its group and its panel are on the stage.
  function* marksOf(mark, x, y, panel) {
    yield { mark, x, y, panel };
    if (mark.marktype !== "group") return;
    for (const group of mark.items) {
      const [left, top] = [x + (group.x ?? 0), y + (group.y ?? 0)];
      const own = mark.name?.endsWith("pathgroup") ? panel : { left, top, right: left + group.width, bottom: top + group.height };
      for (const inner of group.items) yield* marksOf(inner, left, top, own);
    }
  }

  class Figure {
    constructor(picture, content) {
      Object.assign(this, content, { picture, hidden: new Set(), points: [], at: -1, scale: 1, queue: Promise.resolve() });

      this.box = document.createElement("div");
      this.box.className = "chart";
      this.shell = picture.closest("a") ?? picture;
      this.shell.after(this.box);
      if (this.isMap && this.spec.facet?.field === "year") this.addSlider();
      this.frame = element("div", "chart-frame", this.box);
      this.frame.style.backgroundImage = `url("${picture.src}")`; // until it is drawn
      this.scroller = element("div", "chart-scroller", this.frame);
      this.sizer = element("div", "chart-sizer", this.scroller);
      this.stage = element("div", "chart-stage", this.sizer);
      this.keys = element("div", "", this.stage);
      this.plot = element("div", "chart-plot", this.stage, {
        tabindex: 0,
        role: "application",
        "aria-roledescription": this.words.chart,
        "aria-label": `${picture.alt} ${this.words.keys}`,
      });
      this.rings = element("div", "", this.stage);
      this.tip = element("div", "chart-tip", this.box, { hidden: "", "aria-hidden": true });
      this.spoken = element("div", "chart-spoken", this.box, { "aria-live": "polite" });

      this.listen();
      this.reserve();
      new ResizeObserver(() => this.reserve()).observe(this.box);
    }

    listen() {
      // On a map with a slider, a click holds an area, and the tip stays while the reader goes to the slider.
      const hasSlider = this.year !== undefined;
      const home = hasSlider ? this.box : this.plot;
      const clear = () => this.read((this.held = undefined));
      this.plot.addEventListener("pointerdown", (event) => {
        const point = this.under(event);
        this.held = hasSlider && event.pointerType !== "touch" ? point : undefined;
        this.read(point);
      });
      this.plot.addEventListener("pointermove", (event) => this.read(this.under(event) ?? (hasSlider ? (this.held ?? this.chosen) : undefined)));
      this.plot.addEventListener("pointerleave", () => this.held && this.read(this.held));
      home.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.read(this.held));
      this.plot.addEventListener("pointercancel", clear); // the finger is scrolling
      document.addEventListener("pointerdown", (event) => home.contains(event.target) || clear());
      home.addEventListener("focusout", ({ relatedTarget }) => relatedTarget && !home.contains(relatedTarget) && clear());
      home.addEventListener("keydown", (event) => event.key === "Escape" && clear());
      this.plot.addEventListener("focus", () => this.resume());
      this.plot.addEventListener("keydown", (event) => this.press(event));
      this.scroller.addEventListener("scroll", () => (this.markEdges(), this.show()));
    }

    addSlider() {
      const { year, value } = this.tables[this.spec.data.name];
      const years = [...new Set(year)].sort();
      // The newest map that has something to show.
      this.year = year.filter((_, row) => value?.[row] != null).sort().at(-1) ?? years.at(-1);
      const label = element("label", "chart-slider", this.box);
      if (years.length < 2) return void (element("span", "", label).textContent = this.year);
      element("span", "", label).textContent = this.spec.facet.title ?? this.words.year;
      const slider = element("input", "", label, { type: "range", min: 0, max: years.length - 1, value: years.indexOf(this.year) });
      const shown = element("span", "", label, { "aria-hidden": true });
      const name = () => slider.setAttribute("aria-valuetext", (shown.textContent = this.year));
      name();
      slider.addEventListener("input", () => {
        this.year = years[slider.value];
        name();
        this.update();
      });
    }

    reserve() {
      const room = this.box.clientWidth;
      if (!room || room === this.room) return;
      try {
        Object.assign(this, layOut(this, room), { room, isFitted: false });
      } catch (error) {
        return this.giveUp(error);
      }
      this.frame.style.height = `${this.height}px`;
      this.shell.classList.add("chart-replaced"); // not before, or the page is briefly shorter and loses its place
      if (this.isSeen) this.update();
    }

    giveUp(error) {
      this.box.remove();
      this.shell.classList.remove("chart-replaced");
      console.error(error);
    }

    // One drawing at a time, of the latest state.
    update() {
      this.isSeen = true;
      if (this.isWaiting) return this.queue;
      this.isWaiting = true;
      return (this.queue = this.queue.then(() => ((this.isWaiting = false), this.draw())).catch((error) => this.giveUp(error)));
    }

    async draw() {
      if (!this.room) return;
      const isNew = !this.isFitted;
      this.isFitted = true;
      const { view, holder, width, height } = await (isNew ? this.fitted(this.layout, this.room) : this.render(this.layout));
      this.view?.finalize();
      this.view = view;
      this.plot.replaceChildren(holder);
      this.frame.style.backgroundImage = "";
      // What is a little too large for its room shrinks. What is much too wide scrolls, from its newest years.
      const across = this.room / width;
      this.scale = Math.min(1, this.height / height, across > 0.9 ? across : 1);
      this.stage.style.scale = this.scale;
      Object.assign(this.sizer.style, pixels({ width: Math.floor(width * this.scale), height: Math.floor(height * this.scale) }));
      const hasYearCells = definitions(this.layout).some(({ field, type }) => field === "year" && type === "ordinal");
      if (isNew && hasYearCells) this.scroller.scrollLeft = width;
      this.markEdges();
      const [x, y] = view.origin();
      const { left, top } = view.padding();
      const marks = [...marksOf(view.scenegraph().root, x + left, y + top)];
      this.findPoints(marks);
      this.addKeys(marks);
      if (isNew) this.held = this.chosen = undefined;
      if (isNew) this.resume();
      this.show();
    }

    // Only Vega knows how wide the axes are, so the panels may need narrowing.
    async fitted(layout, room) {
      let drawing = await this.render(layout);
      for (let tries = 0; tries < 2 && drawing.width > room; tries++) {
        const excess = (drawing.width - room) / (layout.columns ?? layout.hconcat?.length ?? 1) + 1;
        const shrinking = panelsOf(layout).filter((panel) => widthOf(panel) > leastWidth(panel));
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

    markEdges() {
      const { scrollLeft, scrollWidth, clientWidth } = this.scroller;
      this.frame.classList.toggle("chart-more-left", scrollLeft > 1);
      this.frame.classList.toggle("chart-more-right", scrollLeft + clientWidth < scrollWidth - 1);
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
      const [width, height] = ["width", "height"].map((side) => Number(holder.querySelector("svg").getAttribute(side)));
      return { view, holder, width, height };
    }

    // A run is what the left and right keys move along: a line, a row of cells, or a layer of points.
    findPoints(marks) {
      const runs = [];
      for (const { mark, x, y, panel } of marks) {
        const readout = Object.entries(this.readouts).find(([name]) => mark.name?.endsWith(name))?.[1];
        if (!readout) continue;
        const isJoined = ["line", "area", "trail"].includes(mark.marktype);
        const points = mark.items
          .filter((item) => item.defined !== false)
          .map((item) => ({
            item,
            readout,
            panel,
            isJoined,
            isYearly: /year/i.test(readout.across),
            isLevel: mark.marktype === "rule" && item.y2 === undefined && !readout.across,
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

    // Anywhere in a panel of years, the nearest year's nearest mark. Elsewhere the mark that is hit, or one close by.
    under({ clientX, clientY }) {
      const stage = this.stage.getBoundingClientRect();
      const [x, y] = [(clientX - stage.left) / this.scale, (clientY - stage.top) / this.scale];
      const holds = ({ left, right, top, bottom }) => x > left - 10 && x < right + 10 && y >= top - 2 && y <= bottom + 2;
      const inPanel = this.points.filter((point) => holds(point.panel) && !point.isLevel);
      const yearly = inPanel.every((point) => point.isYearly) ? inPanel : [];
      const inYear = this.together(least(yearly, (point) => Math.abs(point.x - x) + Math.abs(point.y - y) / 1e4));
      if (inYear.length > 1 || (inYear.length && yearly.filter((point) => point.x === inYear[0].x).length === 1)) {
        return least(inYear.filter((point) => !point.isLevel), (point) => Math.abs(point.y - y));
      }
      // Not the event's target, which for a finger stays the mark that it first touched.
      const items = document.elementsFromPoint(clientX, clientY).map((one) => one.__data__);
      const hit = items.map((item) => this.points.find((point) => point.item === item && !point.isJoined)).find(Boolean);
      const distance = (point) => Math.hypot(point.x - x, point.y - y);
      return hit ?? least(this.points.filter((point) => distance(point) < REACH_PIXELS), distance);
    }

    // The points that share a tip: a panel's in one year with its reference levels, or else a layer's series at one place.
    together(point) {
      if (!point) return [];
      const { readout, isYearly, item, panel } = point;
      if (!isYearly && !(readout.across && readout.name)) return [point];
      const isAlongside = (other) =>
        (isYearly ? other.isYearly : other.readout === readout) && other.item.datum[other.readout.across] === item.datum[readout.across];
      const all = this.points.filter((other) => other.panel === panel && (isAlongside(other) || (isYearly && other.isLevel)));
      // Two values under one name could not be told apart.
      const names = new Set(all.map((other) => String(other.item.datum[other.readout.name] ?? other.readout.titles)));
      const isClear = names.size === all.length || new Set(all.map((other) => other.readout)).size === all.length;
      return isClear && all.length <= MOST_IN_A_TIP ? all : [point];
    }

    resume() {
      if (this.plot.matches(":focus-visible")) this.step(Math.max(this.at, 0));
    }

    press(event) {
      const here = this.points[this.at];
      const across = (by) => {
        const run = this.runs[here.run + by] ?? [here];
        return this.points.indexOf(least(run, (point) => Math.abs(point.x - here.x)));
      };
      const moves = {
        ArrowRight: () => this.at + 1,
        ArrowLeft: () => this.at - 1,
        ArrowDown: () => across(1),
        ArrowUp: () => across(-1),
        Home: () => this.points.indexOf(this.runs[here.run][0]),
        End: () => this.points.indexOf(this.runs[here.run].at(-1)),
      };
      if (!moves[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      event.stopPropagation(); // the theme turns the page on an arrow key
      this.step(here ? moves[event.key]() : 0);
    }

    step(to) {
      this.at = Math.max(0, Math.min(to, this.points.length - 1));
      const point = this.points[this.at];
      if (!point) return;
      this.read(point);
      this.rings.querySelector(".chart-chosen").scrollIntoView({ block: "nearest", inline: "nearest" });
      this.show();
      this.spoken.textContent = this.inFull(point).join(". ");
    }

    inFull({ item, readout }) {
      const pairs = readout.titles
        .filter(([column]) => (item.datum[column] ?? "") !== "")
        .map(([column, title]) => filled(this.words.pair, { title, value: this.written(column, item.datum[column], readout) }));
      return [readout.panel, ...pairs].filter(Boolean);
    }

    // What the points share is said once, and then each series has a line. Gives each line's text, and its point if it has one.
    inBrief(points) {
      const { pair, limits } = this.words;
      const lines = new Map();
      for (const point of points) {
        const { item: { datum }, readout } = point;
        const has = (column) => (datum[column] ?? "") !== "";
        const text = (column) => this.written(column, datum[column], readout);
        const name = has(readout.value) && (readout.across || typeof datum[readout.value] === "number") && datum[readout.name];
        const [lower, upper] = readout.limits;
        const isRange = has(lower) && has(upper);
        if (readout.panel !== name) lines.set(readout.panel); // a title that is also a column's value is said once
        readout.titles.forEach(([column, title], at) => {
          if (!has(column) || datum[column] === readout.panel || (name && column === readout.name) || (isRange && readout.limits.includes(column))) return;
          const hasLimits = isRange && readout.titles[at + 1]?.[0] === lower;
          const value = hasLimits ? filled(limits, { value: text(column), lower: text(lower), upper: text(upper) }) : text(column);
          if (!name || column !== readout.value) return lines.set(filled(pair, { title, value }));
          if (title !== this.words.value) lines.set(title);
          lines.set(filled(pair, { title: name, value }), point);
        });
      }
      return [...lines].filter(([text]) => text);
    }

    written(column, value, readout) {
      const locale = this.view.locale();
      if (readout.dates.includes(column)) return locale.timeFormat("%Y-%m-%d")(value);
      if (typeof value !== "number" || /year/i.test(column) && Number.isInteger(value)) return String(value);
      return locale.format(Math.abs(value) < 1000 ? ",.4~r" : ",.0f")(value);
    }

    read(point) {
      this.chosen = point;
      this.show();
    }

    // On another year's map, the same area or else the nearest mark stands for the point that was chosen.
    current() {
      const { chosen, points } = this;
      if (!chosen || points.includes(chosen)) return chosen;
      if (this.year === undefined) return undefined;
      const { knot } = chosen.item.datum;
      return least(points.filter(({ item }) => item.datum.knot === knot), ({ x, y }) => Math.hypot(x - chosen.x, y - chosen.y));
    }

    show() {
      const point = this.current();
      this.tip.hidden = !point;
      for (const holder of [this.rings, this.tip]) holder.replaceChildren();
      if (!point) return;
      const points = this.together(point);
      const ringed = points.filter((one) => one === point || !one.isLevel);
      for (const one of ringed) {
        Object.assign(element("div", `chart-ring${one === point ? " chart-chosen" : ""}`, this.rings).style, pixels({ left: one.x, top: one.y }));
      }
      for (const [text, of] of this.inBrief(points)) {
        const line = element("div", of === point && points.length > 1 ? "chart-chosen" : "", this.tip);
        if (of && points.length > 1) element("span", "chart-swatch", line).style.color = of.item.stroke ?? of.item.fill;
        line.append(`${text}\n`);
      }
      this.placeTip(point.x, point.isYearly ? [point.panel.top + 8, point.panel.bottom + 8] : ringed.map(({ y }) => y));
    }

    // Above what it tells of, where a hand does not hide it, unless the page's header or a slider is there.
    placeTip(x, heights) {
      const [box, frame, stage] = [this.box, this.frame, this.stage].map((one) => one.getBoundingClientRect());
      const { offsetWidth: width, offsetHeight: height } = this.tip;
      const above = stage.top + this.scale * Math.min(...heights) - height - 14;
      const below = stage.top + this.scale * Math.max(...heights) + 14;
      const ceiling = Math.max(HEADER_PIXELS, this.year === undefined ? 0 : frame.top);
      const top = above >= ceiling ? above : Math.max(0, Math.min(below, innerHeight - height));
      const left = Math.max(0, Math.min(stage.left - box.left + this.scale * x - width / 2, box.width - width));
      Object.assign(this.tip.style, pixels({ left, top: top - box.top }));
    }
  }

  // Figures that come into view together are drawn in turn, so that the page answers in between.
  let turn = Promise.resolve();
  const waiting = new Map();
  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        watcher.unobserve(target);
        turn = turn.then(() => new Promise((resume) => setTimeout(resume))).then(() => waiting.get(target).update());
      }
    },
    { rootMargin: "400px" },
  );

  window.shrimpChart = (name, content) => {
    const picture = // Sphinx changes an anchor that has capitals or underscores
      document.getElementById(`fig-${name}`)?.querySelector("img") ??
      [...document.images].find((image) => decodeURIComponent(image.src).endsWith(`/${name}.svg`));
    if (!picture || !content) return;
    const figure = new Figure(picture, content);
    waiting.set(figure.box, figure);
    watcher.observe(figure.box);
  };
})();

$-- A pandoc template. The title's words arrive as JSON, so that nothing in them is read as markup.
#let title = json(bytes(sys.inputs.title))
#let navy = rgb("#143d59")
#let red = rgb("#a33200")
#let horizontalrule = line(length: 100%, stroke: 0.5pt)

#set document(title: title.full_title, author: title.authors.map(author => author.first()))
#set text(font: "Libertinus Serif", size: 10.5pt, lang: title.language, region: "ca")
#set smartquote(enabled: false)
// A tight setting is for a document whose last page would hold only a few lines.
#let (leading, spacing) = if sys.inputs.setting == "tight" { (0.5em, 0.8em) } else { (0.56em, 0.95em) }
#set par(justify: true, leading: leading, spacing: spacing)
#set page(
  paper: "us-letter",
  margin: (x: 1in, y: 0.9in),
  header: text(size: 8.5pt, grid(
    columns: (1fr, auto),
    gutter: 1em,
    title.name,
    if title.notice == "" { title.running_head } else { text(fill: red, weight: "bold", title.running_head) },
  )),
  numbering: if title.is_advisory { "1" } else { "i" },
  footer: context if title.is_advisory or here().page() > 1 {
    align(center, text(size: 9pt, counter(page).display()))
  },
)

// Called by shrimp_book/publish/to_typst.lua.
#let main-matter(body) = {
  set page(numbering: "1")
  counter(page).update(1)
  body
}
#let described(words, body) = {
  set image(alt: words)
  set math.equation(alt: words)
  body
}
// The largest setting at which the summary fits under its heading. A longer one runs on, and so does the next chapter.
#let one-page(body) = context {
  let shrunk(size, figures) = {
    set text(size: size)
    set par(spacing: 0.85em, leading: 0.55em)
    show heading: set text(size: size + 0.5pt)
    show heading: set block(above: 0.9em, below: 0.5em)
    show figure: set block(above: 0.8em, below: 0.8em)
    show image: it => scale(figures, reflow: true, it)
    body
  }
  let settings = ((10.5pt, 100%), (10pt, 90%), (9.5pt, 85%))
  let fitting = settings.find(setting => measure(shrunk(..setting), width: 6.5in).height < 8.75in)
  if fitting == none { body } else {
    shrunk(..fitting)
    pagebreak(weak: true)
  }
}
// A figure goes to the foot of its page, or else to the head of the next, and the text closes up behind it.
// Typst's own choice could put it above its heading. Either side takes the same room, so the layout settles.
#let floating(name, body) = context {
  let is-late = query(name).any(placed => placed.location().page() > here().page())
  place(if is-late { top } else { bottom }, float: true, clearance: 1.3em, [#metadata(none)#name#body])
}
#let citation(body) = par(hanging-indent: 18pt, justify: false, spacing: 0.9em, body)

#show regex("\\d t\\b"): it => it.text.replace(" ", "\u{a0}") // a number keeps its unit
#show link: it => if type(it.dest) == str { text(fill: navy, underline(it)) } else { it }
#show heading: set text(fill: navy)
#show heading: set block(above: 1.4em, below: 0.8em)
#show heading: set par(justify: false)
#show heading: set text(hyphenate: false)
#show terms.item: it => block(spacing: 0.6em, grid(columns: (9.5em, 1fr), strong(it.term), it.description))

// Captions arrive numbered, so that the three formats agree.
#set figure(numbering: none, gap: 0.7em)
#show figure: set block(above: 1.3em, below: 1.3em)
#show figure.caption: it => block(width: 100%, sticky: it.position == top, align(left, text(size: 9.5pt, it.body)))
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.where(kind: table): set block(breakable: true)
#show figure.where(kind: table): it => layout(page => {
  block(breakable: measure(it, width: page.width).height > 3.6in, it)
})
#set table(inset: (x: 5pt, y: 2.6pt), stroke: none, fill: (_, row) => if calc.even(row) and row > 0 { luma(246) })
#set table.hline(stroke: 0.6pt + navy)
#show table: set text(size: 9pt, hyphenate: false)
#show table: set par(justify: false)
#show table.cell.where(y: 0): set text(weight: "bold")

#let cover = page(align(center, {
  set par(justify: false)
  v(1.7in)
  std.title(text(size: 22pt, fill: navy, hyphenate: false, {
    title.spans.map(((words, is-latin)) => if is-latin { emph(words) } else { words }).join()
  }))
  v(3em)
  let (authors, addresses) = title.byline
  par(text(size: 13pt, if authors == () { if title.prompt != "" { strong(title.prompt) } } else {
    authors.map(((name, mark)) => box(name + super(mark))).join(", ", last: " " + title.at("and") + " ")
  }))
  v(1em)
  for (address, mark) in addresses { par(super(mark) + address) }
  v(3em)
  if title.notice != "" { block(width: 80%, inset: 12pt, stroke: red, text(fill: red, weight: "bold", title.notice)) }
  v(1fr)
  par(text(size: 9.5pt, title.colophon))
}))

#show: body => if title.is_advisory {
  // The advice is to fit on the first page.
  show heading: set block(above: 1em, below: 0.6em)
  show figure: set block(above: 1em, below: 1em)
  set list(spacing: 0.7em)
  show heading.where(level: 1): set text(size: 16pt)
  show heading.where(level: 1).or(heading.where(level: 2)): set align(center)
  show heading.where(level: 3): set text(size: 11.5pt)
  show heading.where(level: 4): set text(style: "italic")
  body
} else {
  cover
  show outline.entry.where(level: 1): set text(weight: "bold")
  heading(outlined: false, bookmarked: true, title.contents)
  context {
    let contents(size) = text(size: size, outline(title: none, depth: 2))
    let fitting = (10pt, 9pt, 8.5pt).find(size => measure(contents(size), width: 3.1in).height < 17.2in)
    columns(2, contents(if fitting == none { 10pt } else { fitting }))
  }
  body
}

$body$
#context [#metadata(here().position().y.inches()) <end>]

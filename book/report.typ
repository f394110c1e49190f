$-- A pandoc template. The title's words arrive as JSON, so that nothing in them is read as markup.
#let title = json(bytes(sys.inputs.title))
#let navy = rgb("#143d59")
#let red = rgb("#a33200")
#let horizontalrule = line(length: 100%, stroke: 0.5pt)

#set document(title: title.name + ": " + title.heading)
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "ca")
#set smartquote(enabled: false)
#set par(justify: true, spacing: 1.1em)
#set page(
  paper: "us-letter",
  margin: (x: 1in, y: 0.9in),
  header: text(size: 8.5pt, grid(
    columns: (1fr, auto),
    gutter: 1em,
    title.name,
    if title.notice == "" { title.running_head } else { text(fill: red, weight: "bold", title.running_head) },
  )),
  footer: context if here().page() > 1 { align(center, text(size: 9pt, counter(page).display())) },
)

#show heading: set text(fill: navy)
#show heading: set block(above: 1.4em, below: 0.8em)
#show terms.item: it => block(spacing: 0.6em, grid(columns: (9.5em, 1fr), strong(it.term), it.description))

// Captions arrive numbered, so that the three formats agree.
#set figure(numbering: none, gap: 0.7em)
#show figure: set block(above: 1.3em, below: 1.3em)
#show figure.caption: it => block(width: 100%, sticky: it.position == top, align(left, text(size: 9.5pt, it.body)))
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.where(kind: table): set block(breakable: true)
#show figure.where(kind: table): it => layout(page => {
  block(breakable: measure(it, width: page.width).height > 3.2in, it)
})
#set table(inset: (x: 5pt, y: 2.8pt), stroke: none, fill: (_, row) => if calc.even(row) and row > 0 { luma(246) })
#set table.hline(stroke: 0.6pt + navy)
#show table: set text(size: 9pt, hyphenate: false)
#show table: set par(justify: false)
#show table.cell.where(y: 0): set text(weight: "bold")

#v(2in)
#align(center, {
  set par(justify: false)
  text(size: 26pt, weight: "bold", fill: navy, title.name)
  parbreak()
  text(size: 14pt, style: "italic", title.species)
  v(1.5em)
  text(size: 17pt, title.heading)
  v(3em)
  if title.notice != "" { block(width: 80%, inset: 12pt, stroke: red, text(fill: red, weight: "bold", title.notice)) }
  v(1fr)
  text(size: 9.5pt, title.colophon)
})
#pagebreak()
#show outline.entry.where(level: 1): set text(weight: "bold")
#heading(outlined: false, "Contents")
#columns(2, text(size: 10pt, outline(title: none, depth: 2)))

$body$

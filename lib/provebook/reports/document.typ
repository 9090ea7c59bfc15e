// This template lays out records, certificates and notices.
// Every text comes in as data, and is never evaluated.
#let data = json(bytes(sys.inputs.data))
#let ink = (pass: rgb("#17663a"), fail: rgb("#a51d1d"), invalid: rgb("#a51d1d"), warning: rgb("#8a5a00"))

#let is-draft = data.draft_mark != ""

#set document(
  title: if is-draft { data.draft_mark + " · " } + data.title, author: "provebook",
  keywords: if is-draft { () } else { ("provebook-digest:" + data.digest,) },
)
#set text(
  font: ((name: "Libertinus Serif", covers: "latin-in-cjk"), "Noto Sans CJK SC", "Libertinus Serif"),
  size: 10pt, lang: data.language, ligatures: false, hyphenate: false, cjk-latin-spacing: none,
)
#set block(spacing: 0.7em)
#set par(leading: 0.55em, spacing: 0.8em)

// The CJK font has no bold, so a thin outline takes its place.
#let heavy(body, size: 1em) = text(size: size, stroke: 0.022em + black, body)

// This lets a long number or name break at the end of a line, without adding any character to it.
#let typed(string) = if string.len() < 15 { string } else {
  show regex("[!-~]{15,}"): word => if word.text.len() < 24 and not word.text.contains(regex("[0-9]")) { word } else {
    word.text.clusters().chunks(2).map(pair => box(pair.join())).join()
  }
  string
}

// In a symbol or a formula, _ starts a subscript.
#let subscripted(written) = {
  show regex("_[A-Za-z0-9]+"): index => sub(typographic: false, index.text.slice(1))
  written
}
// The letters of a symbol are italic.
#let symbol(written) = written.matches(regex("(_[A-Za-z0-9]+)|(\\p{L}+)|[^_\\p{L}]+")).map(part => {
  if part.captures.at(1) != none { emph(part.text) } else { subscripted(part.text) }
}).join()

// A cell comes as a list of the first six fields of `Cell` in blocks.py.
#let cell((words, style, sign, unit, down, across), numbers: right) = table.cell(
  rowspan: down, colspan: across, breakable: words.len() > 600,
  fill: if style == "label" { luma(243) },
  align: horizon + if style == "number" { numbers } else if style == "text" { left } else { center },
  {
    if style in ink { text(fill: ink.at(style), words) } else if style == "struck" { strike(words) } else if style == "number" { words } else { typed(words) }
    if sign != "" [ #box(symbol(sign))]
    if unit != "" [ #box[(#unit)]]
  },
)

// A block is a heading, a paragraph or a table.
#let show-block(block-data, roomy: false) = if block-data.kind == "Heading" {
  block(sticky: true, above: if roomy { 1.1em } else { 0.85em }, below: 0.5em, heavy(typed(block-data.text)))
} else if block-data.kind == "Paragraph" {
  let style = block-data.style
  let body = if style == "formula" { subscripted(block-data.text) } else { typed(block-data.text) }
  let size = if style in ("small", "formula") { if data.dense { 8pt } else { 8.5pt } } else { 9.5pt }
  block(above: 0.6em, below: 0.6em, sticky: style == "formula", par(text(size: size, fill: if style == "alert" { ink.fail } else { black }, body)))
} else {
  set text(size: block-data.size * if roomy { 1.12pt } else { 1pt })
  let cells(rows) = rows.map(row => row.map(cell.with(numbers: if block-data.widths.len() > 7 { right } else { center }))).join()
  block(breakable: block-data.breakable, table(
    columns: block-data.widths.map(width => width * 1fr), stroke: 0.4pt + luma(70), inset: (x: 0.35em, y: if data.dense { 0.33em } else { 0.48em }),
    ..if block-data.head.len() > 0 { (table.header(..cells(block-data.head)),) },
    ..cells(block-data.body),
  ))
}

#let signature((role, name)) = [
  #role #box(width: 1fr, line(length: 100%, stroke: 0.5pt))
  #if name != "" { align(center, text(size: 8pt, typed(name))) }
]
#let signatures = block(breakable: false, above: 2em, grid(
  columns: (1fr,) * 3, column-gutter: 1.5em, ..data.signatures.map(signature),
))
#let cautions = if data.cautions.len() > 0 {
  block(width: 100%, inset: 0.55em, stroke: 0.5pt + ink.fail, text(size: 8.5pt, fill: ink.fail, data.cautions.join(linebreak())))
}

// The logo comes as the list of a PNG file's bytes. It keeps its proportions within the room that it is given.
#let has-logo = data.logo.len() > 0
#let logo(width, height) = context {
  let picture = image.with(bytes(data.logo), format: "png")
  if measure(picture(height: height)).width > width { picture(width: width) } else { picture(height: height) }
}

#set page(
  paper: "a4", flipped: data.landscape, margin: (x: if data.landscape { 16mm } else { 18mm }, y: if data.landscape { 16mm } else { 20mm }),
  header: context if counter(page).get().first() > 1 {
    set text(size: 8pt)
    grid(columns: (1fr, 1fr), align: (left, right), data.title, typed(data.number))
  },
  footer: context {
    set text(size: 7.5pt)
    let (before, between, after) = data.page
    [#data.digest_label #data.digest #h(1fr) #before#counter(page).get().first()#between#counter(page).final().first()#after]
  },
  background: if data.watermark != "" { rotate(-30deg, text(size: 96pt, fill: luma(232), data.watermark)) },
  // The mark of a draft lies over the text, so that no shaded cell hides it.
  foreground: if is-draft { rotate(-35deg, box(width: 250mm, align(center, text(size: 96pt, fill: ink.fail.transparentize(82%), data.draft_mark)))) },
)

#if data.dcc != "" {
  pdf.attach("dcc.xml", bytes(data.dcc), relationship: "alternative", mime-type: "application/xml", description: "Digital calibration certificate")
}

// Only a certificate or a notice has a cover, and it is signed there. Any other document is signed at its end.
#if data.cover == none {
  let heading = {
    if data.laboratory != "" { align(center, typed(data.laboratory)) }
    align(center, heavy(size: 15pt, data.title))
  }
  if has-logo { grid(columns: (32mm, 1fr, 32mm), align: horizon, logo(30mm, 11mm), heading) } else { heading }
  align(right, text(size: 9pt, typed(data.number)))
  cautions
  let (..earlier, last) = data.blocks.map(show-block.with(roomy: not data.dense))
  earlier.join()
  block(sticky: true, above: 0.6em, last) // This stays with the signatures, so that nobody signs an empty page.
  signatures
} else {
  align(center, {
    if has-logo { v(-8mm) + block(logo(70mm, 17mm)) } else { v(4mm) }
    heavy(size: 16pt, typed(data.laboratory))
    v(2mm)
    heavy(size: 26pt, data.title)
    v(1mm)
    text(size: 11pt, typed(data.number))
  })
  cautions
  v(3mm)
  pad(x: 14mm, text(size: 11pt, grid(
    columns: (auto, 1fr), column-gutter: 1.2em, inset: (y: 0.75em), align: (left + bottom, center + bottom),
    stroke: (x, y) => if x == 1 { (bottom: 0.5pt) },
    ..data.cover.map(((name, value)) => (name, typed(value))).join(),
  )))
  v(6mm)
  align(center, text(size: 9pt, fill: luma(110), data.stamp))
  v(6mm)
  signatures
  v(4mm)
  data.on_cover.map(show-block).join()
  text(size: 8.5pt, data.contact.map(typed).join(linebreak()))
  pagebreak()
  data.blocks.map(show-block.with(roomy: true)).join()
}

// Lays out the pages that ledger/printing/page.py describes. All text arrives as data.
#let pages = json(bytes(sys.inputs.pages))
#let (ink, accent, faint, line-colour, tint) = (
  rgb("1c2430"), rgb("1f4e79"), rgb("55606e"), rgb("c9d1db"), rgb("eef3f8"),
)

#set document(title: pages.first().title, date: none)
#set page(paper: "a4", margin: (x: 17mm, top: 14mm, bottom: 12mm))
#set text(font: "Noto Sans JP", size: 9.2pt, lang: "ja", fill: ink, cjk-latin-spacing: none)
#set par(leading: 0.6em, spacing: 0.8em)

// The font comes in one weight.
#let strong-text(body, size: 1em, fill: ink) = text(size: size, fill: fill, stroke: 0.022em + fill, body)
// A long run of letters or digits may break anywhere, rather than leave the page.
#let wrapped(body) = {
  show regex("[!-~]{25,}"): run => run.text.clusters().map(box).join()
  body
}
#let shrunk(body, size, from) = text(
  size: calc.max(7pt, size * calc.min(1, calc.sqrt(from / calc.max(1, body.clusters().len())))),
  wrapped(body),
)
#let title-bar(body) = block(
  width: 100%, below: 0pt, inset: (bottom: 1.4mm), stroke: (bottom: 0.8pt + accent),
  strong-text(body, fill: accent),
)
#let pairs(rows, stroke: none, inset: (y: 1.1mm)) = stack(..rows.map(((label, value)) => grid(
  // A long label is somebody's own words, and gives way to its amount.
  columns: if label.clusters().len() > 20 and value.clusters().len() < 18 { (1fr, auto) } else { (auto, 1fr) },
  align: (left, right), inset: inset, stroke: stroke,
  pad(right: 3mm, text(fill: faint, wrapped(label))), shrunk(value, 9.2pt, 34),
)))
#let ruled = (bottom: 0.3pt + line-colour)

#let section(it) = {
  title-bar(it.title)
  block(above: 0pt, below: 0pt, pairs(it.rows, stroke: ruled, inset: (y: 1.45mm)))
  if it.total != none {
    let (label, value) = it.total
    block(above: 0pt, fill: tint, inset: 1.8mm, strong-text[#label #h(1fr) #value])
  }
}

#let listing(rows) = grid(
  columns: (1fr,) * rows.first().len(), inset: (x: 1.8mm, y: 1.8mm), stroke: ruled,
  align: (x, _) => if x == 0 { left } else { right },
  grid.header(..rows.first().map(cell => grid.cell(fill: tint, text(fill: faint, cell)))),
  ..rows.slice(1).flatten(),
)

#let periods(it) = {
  let cell(body) = {
    let (first, ..rest) = body.split("\n")
    stack(spacing: 1.1mm, first, ..rest.map(line => text(size: 6.8pt, fill: faint, line)))
  }
  set text(size: 8.4pt)
  grid(
    columns: (1fr, 23mm, 25mm, 23mm, 25mm, 21mm), inset: (x: 1.5mm, y: 1.3mm), stroke: ruled,
    align: (x, _) => if x == 0 { left } else { right },
    grid.header(..it.rows.first().map(each => grid.cell(fill: tint, inset: (x: 1.5mm, y: 1.8mm), text(size: 7.6pt, fill: faint, each)))),
    ..it.rows.slice(1).flatten().map(each => grid.cell(breakable: false, cell(each))),
    ..it.total.map(each => grid.cell(fill: tint, inset: (x: 1.5mm, y: 1.8mm), strong-text(each))),
  )
}

#let chart(bars) = {
  title-bar("ご使用量の推移（m³）")
  block(above: 2mm, grid(
    columns: (1fr,) * bars.len(), align: center + bottom, inset: (top: 1.2mm),
    rows: (22mm, auto),
    ..bars.enumerate().map(((index, bar)) => stack(
      spacing: 1mm, text(size: 7pt, bar.usage),
      rect(
        width: 6.5mm, height: 17mm * bar.percent / 100,
        fill: if index == bars.len() - 1 { accent } else { accent.lighten(62%) },
      ),
    )),
    grid.hline(stroke: 0.4pt + line-colour),
    ..bars.map(bar => text(size: 7pt, fill: faint, bar.month)),
  ))
}

#let module = 0.1905mm
#let slip(it, page) = block(
  width: 100%, breakable: false, inset: (top: 4mm), stroke: (top: (dash: "dashed", thickness: 0.5pt, paint: faint)),
  grid(
    columns: (1fr, 62mm, 62mm), column-gutter: 5mm,
    [#strong-text("コンビニ払込票", fill: accent)

      #shrunk(page.parties.name, 8.8pt, 24)

      #text(fill: faint, shrunk(page.parties.issuer.first(), 8pt, 24))],
    pairs(it.rows, stroke: ruled, inset: (y: 1.8mm)),
    pad(left: 4mm, {
      box(height: 12mm, width: 100%, for (start, width) in it.bars {
        place(dx: start * module, rect(width: width * module, height: 12mm, fill: black))
      })
      block(above: 1.5mm, text(size: 6.5pt, it.digits.replace(" ", "\n")))
    }),
  ),
)

// What shows in the window of a 長3 envelope: 22 to 97 mm from the left, 14 to 42 mm from the top.
#let addressee(it) = context {
  let at(scale) = block(width: 75mm, {
    set text(size: 9.5pt * scale)
    set par(leading: 0.5em, spacing: 0.6em)
    if it.postal_code != "" { par(it.postal_code) }
    par(it.address_words.map(word => box(wrapped(word.trim())) + if word.trim() != word { " " }).join())
    block(above: 1em, text(size: 1.25em, wrapped(it.name)))
  })
  let scale = (1, 0.9, 0.8, 0.7, 0.6, 0.5).find(each => measure(at(each)).height <= 27mm)
  pad(left: 5mm, top: 0.5mm, at(if scale == none { 0.4 } else { scale }))
}

#let one(it) = {
  let title = {
    strong-text(it.title, size: 17pt, fill: accent)
    if it.badge != "" {
      block(above: 2.8mm, box(inset: (x: 2mm, y: 1.3mm), radius: 1mm, stroke: 0.5pt + accent, text(fill: accent, it.badge)))
    }
  }
  grid(
    columns: (1fr, 66mm), column-gutter: 5mm,
    if it.parties.name == "" { title } else {
      // The mark for the first of two folds.
      place(dx: -12mm, dy: 85mm, line(length: 4mm, stroke: 0.3pt + faint))
      block(height: 36mm, below: 0pt, addressee(it.parties))
      title
    },
    {
      pairs(it.facts + if it.parties.account != "" { (("お客さま番号", it.parties.account),) })
      block(above: 5mm, strong-text(shrunk(it.parties.issuer.first(), 10.5pt, 30)))
      for line in it.parties.issuer.slice(1) { block(above: 1.9mm, shrunk(line, 8.3pt, 50)) }
    },
  )
  v(1mm)
  if it.warning != "" { block(width: 100%, inset: 3mm, stroke: 1.2pt + ink, strong-text(it.warning, size: 10.5pt)) }
  par(it.lead)
  block(width: 100%, fill: tint, radius: 1.5mm, inset: (x: 5mm, y: 3.5mm), grid(
    columns: (1fr, 86mm), align: horizon,
    [#text(fill: faint, it.amount.first())
      #block(above: 3mm, strong-text(it.amount.last(), size: 22pt))],
    pairs(it.terms),
  ))
  v(2.5mm)
  if it.sections.len() > 0 {
    grid(columns: (1fr, 1fr), column-gutter: 8mm, ..it.sections.map(section))
    v(1mm)
  }
  if it.listing != none {
    periods(it.listing)
    v(2.5mm)
  }
  if it.table.len() > 0 { block(breakable: it.listing == none, listing(it.table)) }
  v(2.5mm)
  if it.chart.len() > 0 { chart(it.chart) }
  for note in it.notes { block(above: 2.4mm, text(size: 8pt, fill: faint, "※ " + note)) }
  if it.how_to_pay.len() > 0 {
    v(2.5mm)
    title-bar("お支払い")
    for line in it.how_to_pay { block(above: 2.2mm, wrapped(line)) }
  }
  if it.boxes.len() > 0 {
    v(4mm)
    align(right, stack(dir: ltr, spacing: 3mm, ..it.boxes.map(caption => rect(
      width: 26mm, height: 30mm, stroke: 0.5pt + faint, align(center, text(size: 8pt, fill: faint, caption)),
    ))))
  }
  if it.slip != none {
    v(1fr)
    slip(it.slip, it)
  }
}

// A statement can take several sheets, which must find their way into one envelope.
#for (index, it) in pages.enumerate() {
  if it.listing == none {
    one(it)
    pagebreak(weak: true)
  } else {
    let end = label("end-" + str(index))
    let footer = context {
      let sheets = counter(page).at(end).first()
      if sheets > 1 {
        align(center, text(size: 7.5pt, fill: faint)[お客さま番号 #it.parties.account　#counter(page).display() / #sheets])
      }
    }
    page(footer: footer, [#counter(page).update(1)#one(it)#metadata(none)#end])
  }
}

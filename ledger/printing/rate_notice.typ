// Lays out the notice that ledger/printing/rate_notice.py describes. All text arrives as data.
#let notice = json(bytes(sys.inputs.pages))
#let (ink, accent, faint, line-colour, tint) = (
  rgb("1c2430"), rgb("1f4e79"), rgb("55606e"), rgb("c9d1db"), rgb("eef3f8"),
)

#set document(title: notice.title, date: none)
#set page(paper: "a4", margin: (x: 17mm, y: 16mm), footer: context {
  if counter(page).final().first() > 1 {
    align(center, text(size: 7.5pt, fill: faint, counter(page).display("1 / 1", both: true)))
  }
})
#set text(font: "Noto Sans JP", size: 9.2pt, lang: "ja", fill: ink, cjk-latin-spacing: none)
#set par(leading: 0.6em, spacing: 0.8em)
#show regex("[!-~]{25,}"): run => run.text.clusters().map(box).join()

#let strong-text(body, size: 1em, fill: ink) = text(size: size, fill: fill, stroke: 0.022em + fill, body)

// The first `labels` columns are words, and the column `marked` is what the reader came for.
#let listing(rows, labels, marked: none) = {
  set text(size: 8.4pt)
  let count = rows.first().len()
  grid(
    columns: (1fr,) * labels + (auto,) * (count - labels),
    inset: (x: 2.2mm, y: 1.6mm), stroke: (bottom: 0.3pt + line-colour),
    align: (x, _) => horizon + if x < labels { left } else { right },
    grid.header(..rows.first().map(each => grid.cell(fill: tint, text(size: 7.6pt, fill: faint, each)))),
    ..rows.slice(1).map(row => row.enumerate().map(((index, each)) => grid.cell(
      breakable: false, if index == marked { strong-text(each, fill: accent) } else { each },
    ))).flatten(),
  )
}

#strong-text(notice.title, size: 16pt, fill: accent)
#v(2mm)
#grid(columns: (1fr, 70mm), align: bottom, text(size: 11pt, "お客さま各位"), {
  strong-text(notice.issuer.first(), size: 10.5pt)
  for line in notice.issuer.slice(1) { block(above: 1.9mm, text(size: 8.3pt, line)) }
})
#v(3mm)
#notice.lead

#for part in notice.parts {
  block(above: 7mm, breakable: part.rates.len() + part.bills.len() + part.lines.len() > 20, {
    block(width: 100%, below: 2.5mm, inset: (bottom: 1.6mm), stroke: (bottom: 0.8pt + accent), sticky: true, {
      strong-text(part.title, size: 11pt, fill: accent)
      h(1fr)
      text(size: 8pt, fill: faint, part.units)
    })
    for line in part.lines { block(above: 1.9mm, text(size: 8.4pt, line)) }
    block(above: 2.5mm, listing(part.rates, 2, marked: part.rates.first().len() - 3))
    if part.bills.len() > 0 { block(above: 3mm, listing(part.bills, 1)) }
  })
}
#v(3mm)
#for note in notice.notes { block(above: 2.4mm, text(size: 8pt, fill: faint, "※ " + note)) }

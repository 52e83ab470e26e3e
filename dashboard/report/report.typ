// The layout of the report. All its words come from content.json as strings, which typst never reads as markup.
#let data = json("content.json")
#let accent = rgb("#1f5f7a")
#let sea = rgb("#d5e4ec")
#let rule = 0.4pt + luma(190)
#let small(body) = text(size: 8.5pt, fill: luma(70), body)
#let mm(point) = (point.at(0) * 1mm, point.at(1) * 1mm)

#set document(title: data.title + ": " + data.portfolio)
#set text(font: "Libertinus Serif", size: 10.5pt, ligatures: false, hyphenate: false)
#set page(paper: "a4", margin: (x: 20mm, top: 20mm, bottom: 22mm), footer: context small[
  #data.made #if data.warning != "" [· *Demonstration hazard*] #h(1fr) #counter(page).display("1 of 1", both: true)
])
#show heading: set text(fill: accent)
#show heading: set block(above: 1.3em, below: 0.7em)
// A very long word may break anywhere, so that it stays inside its cell.
#show regex("\S{28,}"): word => word.text.clusters().map(box).join()

#let callout(body) = block(width: 100%, inset: 7pt, fill: rgb("#fdf3dc"), stroke: (left: 2.5pt + rgb("#e69f00")), body)

#let pin(rank, level) = box(width: 4.8mm, height: 4.8mm, radius: 2.4mm, fill: rgb(data.colours.at(level)),
  stroke: (paint: luma(50), thickness: 0.5pt, dash: if level == 4 { "dashed" } else { "solid" }),
  align(center + horizon, text(size: if rank.len() > 3 { 5pt } else { 7.5pt }, weight: "bold", fill: if level < 2 { white } else { black }, rank)))

#let legend(title, entries) = block(above: 5pt, below: 5pt, small[*#title* #for (colour, words) in entries [
  #h(4pt) #box[#box(width: 7pt, height: 7pt, fill: rgb(colour), stroke: 0.3pt) #words]
]])

#let plain-table(rows) = table(columns: rows.first().map(_ => auto).enumerate().map(((i, _)) => if i == 0 { auto } else { 1fr }),
  stroke: (_, _) => (bottom: rule), inset: (left: 0pt, right: 10pt, y: 4pt),
  table.header(..rows.first().map(strong)), ..rows.slice(1).flatten())

#let map(m) = box(width: m.size.at(0) * 1mm, height: m.size.at(1) * 1mm, fill: sea, stroke: rule, clip: true, {
  for ring in m.land { place(polygon(fill: rgb("#f6f2e8"), stroke: 0.3pt + rgb("#93a3ab"), ..ring.map(mm))) }
  for ring in m.water { place(polygon(fill: sea, stroke: 0.3pt + rgb("#93a3ab"), ..ring.map(mm))) }
  if data.shaking != none {
    place(image("shaking.png", width: 100%, height: 100%, fit: "stretch"))
    for ring in m.land { place(polygon(stroke: 0.3pt + luma(70), ..ring.map(mm))) }
  }
  for (x, y, level) in m.dots {
    place(dx: (x - 0.6) * 1mm, dy: (y - 0.6) * 1mm, circle(radius: 0.6mm, fill: rgb(data.colours.at(level)), stroke: 0.15pt))
  }
  if m.epicentre != none {
    let (x, y) = mm(m.epicentre)
    let corner(k) = { let r = if calc.even(k) { 3mm } else { 1.2mm }; (x + r * calc.sin(k * 36deg), y - r * calc.cos(k * 36deg)) }
    place(polygon(fill: black, stroke: 0.5pt + white, ..range(10).map(corner)))
  }
  for each in m.pins { place(line(start: mm(each.at), end: mm(each.spot), stroke: 0.5pt)) }
  for each in m.pins { place(dx: (each.spot.at(0) - 2.4) * 1mm, dy: (each.spot.at(1) - 2.4) * 1mm, pin(each.rank, each.level)) }
  place(bottom + left, dx: 4mm, dy: -4mm, box(width: m.bar.length * 1mm, inset: 2.5pt, fill: white.transparentize(30%),
    stroke: (left: 0.8pt, right: 0.8pt, bottom: 0.8pt), align(center, text(size: 8pt, m.bar.label))))
  place(top + right, dx: -3mm, dy: 3mm, text(size: 9pt)[↑ N])
})

#let drawing(d) = box(width: 48mm, height: 68mm, {
  for stone in d.stones {
    place(polygon(fill: rgb("#e3d9c4"), stroke: 0.4pt + rgb("#7a6f58"), ..stone.map(((x, z)) => (24mm + x * 60mm, (1 - z) * 60mm))))
  }
  place(line(start: (2mm, 60mm), end: (46mm, 60mm), stroke: 0.8pt))
  place(bottom + center, dy: -3mm, small[To scale: #d.height tall])
})

#let plot(p) = {
  let (w, h) = (102mm, 56mm)
  let pen(i) = (paint: rgb(data.lines.at(i)), thickness: 1.2pt, dash: ("solid", "dashed", "dotted").at(i))
  pad(left: 10mm, {
    box(width: w, height: h + 10mm, {
      for share in (0, 25, 50, 75, 100) {
        place(dy: h * (1 - share / 100), line(length: w, stroke: rule))
        place(dx: -10mm, dy: h * (1 - share / 100) - 1mm, box(width: 9mm, align(right, small[#share%])))
      }
      for (x, label) in p.ticks {
        place(dx: w * x, line(angle: 90deg, length: h, stroke: rule))
        place(dx: w * x - 5mm, dy: h + 1.5mm, box(width: 10mm, align(center, small(label))))
      }
      for (i, each) in p.curves.enumerate() {
        let points = each.points.map(((x, y)) => (w * x, h * (1 - y)))
        place(curve(stroke: pen(i), curve.move(points.first()), ..points.slice(1).map(point => curve.line(point))))
      }
      if p.marked != none { place(dx: w * p.marked, line(angle: 90deg, length: h, stroke: 1pt + black)) }
      place(bottom + center, dy: -1mm, small(p.title))
    })
    block(above: 3pt, small(for (i, each) in p.curves.enumerate() [#box(baseline: -2.5pt, line(length: 6mm, stroke: pen(i))) #each.name #box(width: 4pt)]))
    if p.marked != none { block(above: 5pt, small[The upright line is the median shaking in this earthquake.]) }
  })
}

#text(size: 21pt, weight: "bold", fill: accent, data.title) \
#text(size: 13pt)[Portfolio: #data.portfolio]

#text(size: 11.5pt, data.summary)
#if data.warning != "" { callout(data.warning) }
#map(data.map)
#legend(data.legend.at(0), data.colours.zip(data.legend.at(1)))
#if data.shaking != none { legend("Median shaking (PGA), from g:", data.shaking) }
#small[#data.basis #if data.map.epicentre != none [The star is the epicentre.]]

= Ranking
#block(sticky: true)[#data.rule #data.partial]
#table(columns: (12mm, 1fr, 1.5fr, 37mm), stroke: (_, _) => (bottom: rule), inset: (left: 0pt, right: 7pt, y: 4.5pt),
  table.header(..data.header.map(strong)),
  ..data.rows.map(row => (pin(row.rank, row.level), row.name, [#row.headline \ #small(row.detail)],
    if row.urgent { strong(row.tag) } else { row.tag }).map(body => table.cell(breakable: false, body))).flatten())
#if data.findings != none [
  = What the teams found
  #plain-table(data.findings)
]

#if data.counts != none [
  #block(breakable: false)[
    = How many monuments
    #plain-table(data.counts)
  ]
]

#for asset in data.pages [
  #pagebreak()
  #heading[#if asset.rank != "–" [#asset.rank. ]#asset.name]
  #text(size: 11.5pt)[*#asset.tag.* #if asset.rank != "–" { data.page_prefix }#asset.headline] \
  #small(asset.detail)
  #plain-table(asset.table)
  #v(4mm)
  #grid(columns: (54mm, 1fr), [*The structure* #v(2mm) #drawing(asset.drawing)], [*Chance of each state, by strength of shaking* #v(2mm) #plot(asset.plot)])
  #table(columns: (28mm, 1fr), stroke: none, inset: (x: 0pt, y: 4pt), ..asset.facts.map(((name, value)) => (strong(name), value)).flatten())
  #if asset.notes.len() > 0 { callout(asset.notes.join(linebreak())) }
  #small(data.basis)
]

#pagebreak()
= What the limit states mean
#terms(..data.states.map(((name, meaning)) => terms.item(name, meaning)))
= Assumptions
#list(..data.assumptions)
#if data.notes.len() > 0 [
  = Cautions for this portfolio
  #list(..data.notes)
]
= Provenance
#list(..data.provenance)

// The layout of the report.
#import "paper.typ": *
#show: paper
#let sea = rgb("#d5e4ec")
#let mm(point) = (point.at(0) * 1mm, point.at(1) * 1mm)

#let legend(title, entries) = block(above: 5pt, below: 5pt, small[*#title* #for (colour, meaning) in entries [
  #h(4pt) #box[#box(width: 7pt, height: 7pt, fill: rgb(colour), stroke: 0.3pt) #meaning]
]])

#let plain-table(rows) = table(columns: rows.first().map(_ => auto).enumerate().map(((i, _)) => if i == 0 { auto } else { 1fr }),
  stroke: (_, _) => (bottom: rule), inset: (left: 0pt, right: 10pt, y: 4pt),
  table.header(..rows.first().map(strong)), ..rows.slice(1).flatten())

#let map(m, whole: true) = box(width: m.size.at(0) * 1mm, height: m.size.at(1) * 1mm, fill: sea, stroke: rule, clip: true, {
  for ring in m.land { place(polygon(fill: rgb("#f6f2e8"), stroke: 0.3pt + rgb("#93a3ab"), ..ring.map(mm))) }
  for ring in m.water { place(polygon(fill: sea, stroke: 0.3pt + rgb("#93a3ab"), ..ring.map(mm))) }
  if whole and data.shaking != none {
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
    place(dx: x - 4mm, dy: y - 4mm, circle(radius: 4mm, stroke: 1pt))
  }
  if m.inset != none { place(line(start: mm(m.inset.origin), end: mm(m.inset.corner), stroke: 0.5pt)) }
  for each in m.pins { place(dx: (each.at.at(0) - 2.4) * 1mm, dy: (each.at.at(1) - 2.4) * 1mm, pin(each.rank, each.level)) }
  for each in m.pins.filter(each => each.more > 0) {
    place(dx: (each.at.at(0) + 0.8) * 1mm, dy: (each.at.at(1) - 3.9) * 1mm,
      box(fill: luma(40), radius: 1mm, inset: 1.2pt, text(size: 6.5pt, fill: white, "+" + str(each.more))))
  }
  place(bottom + left, dx: 2mm, dy: -2mm, box(width: m.bar.length * 1mm, inset: 2.5pt, fill: white.transparentize(30%),
    stroke: (left: 0.8pt, right: 0.8pt, bottom: 0.8pt), align(center, text(size: 8pt, m.bar.label))))
  if whole { place(top + right, dx: -3mm, dy: 3mm, text(size: 9pt)[↑ #words.north]) }
  if m.inset != none { place(bottom + right, box(stroke: 1.2pt, inset: 0.6pt, map(m.inset, whole: false))) }
})

#let drawing(d) = box(width: 48mm, height: 52mm, {
  for stone in d.stones {
    place(polygon(fill: rgb("#e3d9c4"), stroke: 0.4pt + rgb("#7a6f58"), ..stone.map(((x, z)) => (24mm + x * 45mm, (1 - z) * 45mm))))
  }
  place(line(start: (2mm, 45mm), end: (46mm, 45mm), stroke: 0.8pt))
  place(bottom + center, dy: -3mm, small(d.height))
})

#let plot(p) = {
  let (w, h) = (102mm, 38mm)
  let pen(i) = (paint: rgb(data.lines.at(i)), thickness: 1.2pt, dash: ("solid", "dashed", "dotted").at(i))
  pad(left: 10mm, {
    box(width: w, height: h + 10mm, {
      for (share, label) in p.shares {
        place(dy: h * (1 - share), line(length: w, stroke: rule))
        place(dx: -10mm, dy: h * (1 - share) - 1mm, box(width: 9mm, align(right, small(label))))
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
    if p.marked != none { block(above: 5pt, small(words.median_line)) }
  })
}

// The most rows, from `count` down, that fit the room which is left.
#let fitted(count, make) = layout(room => {
  let n = count
  while n > 1 and measure(block(width: room.width, make(n))).height > room.height { n -= 1 }
  make(n)
})

// A page that never runs over: what does not fit is set smaller.
#let one-sheet(body) = layout(room => {
  let sheet = block(width: room.width, body)
  scale(calc.min(1, room.height / measure(sheet).height) * 100%, reflow: true, sheet)
})

#let signed(above, middle, below) = block(height: 100%, grid(rows: (auto, 1fr, auto), row-gutter: 3mm, above, middle, below))
#let lined(columns, inset, ..cells) = table(columns: columns, stroke: (_, _) => (bottom: rule), align: horizon,
  inset: (left: 0pt, right: 7pt, y: inset), ..cells)
#let verdict(row) = if row.urgent { strong(row.tag) } else { row.tag }

#let opening = [
  #text(size: 21pt, weight: "bold", fill: accent, data.title) \
  #text(size: 13pt)[#words.portfolio]

  #text(size: 11.5pt, data.summary)
  #if data.warning != "" { callout(data.warning) }
  #if data.danger != "" { callout(data.danger) }
  #map(data.map)
  #legend(data.legend.at(0), data.colours.zip(data.legend.at(1)))
  #if data.shaking != none { legend(words.shaking, data.shaking) }
  #small[#data.basis #if data.map.epicentre != none { words.epicentre }
    #if data.map.inset != none { words.crowd }]
]

#let brief(n) = {
  set text(size: 9pt)
  set par(leading: 0.45em)
  lined((8mm, 1.9fr, auto, 1fr, auto), 1.8pt,
    table.header(..("", words.monument, data.header.at(2), words.range, words.verdict).map(each => pad(y: 2pt, strong(each)))),
    ..data.brief.slice(0, n).map(row => (scale(85%, reflow: true, pin(row.rank, row.level)), [#row.name #if row.weight != "" { small[(#row.weight)] }], ..row.cells, verdict(row))).flatten())
  if n < data.monuments { block(above: 5pt, small[#counting(words.first_monuments, n, data.monuments) #if data.annex { words.annex_goes_on }]) }
}

// Without `details`, a row has only its cost beside its headline.
#let steps(title, rows, shown, count, details: true) = if count > 0 {
  set text(size: 9pt)
  block(above: 9pt, below: 4pt, text(size: 11pt, weight: "bold", fill: accent)[#title #if shown < count { small(counting(words.first_steps, shown, count)) }])
  let grey(body) = text(size: 8pt, fill: luma(70), body)
  let more(row) = if not details [#h(1fr) #box(grey(row.at("cost", default: "")))] else if row.detail != "" [\ #grey(row.detail)]
  lined((8mm, 1fr, 2.3fr), 3pt,
    ..rows.slice(0, shown).map(row => (pin(row.rank, row.level), row.name, [#row.headline #more(row)]).map(
      body => table.cell(breakable: false, body))).flatten())
}

// Every work that is signed for stands above the signature, on as many pages as that takes. Enquiries and
// details give way first, and the annex has them.
#let plan-page(plan) = {
  let above = [
    #text(size: 21pt, weight: "bold", fill: accent, words.plan)
    #if data.warning != "" { callout(data.warning) }
    #for (label, what, detail) in plan.lead { block[*#label. #what.* \ #detail] }

    #plan.summary
    #if plan.cautions.len() > 0 { callout(small(plan.cautions.join(linebreak()))) }
  ]
  let below = block(breakable: false)[
    #set par(spacing: 0.7em)
    #text(size: 11pt, weight: "bold", fill: accent, words.hinges)
    #for each in data.hinges { par(leading: 0.4em, text(size: 8pt, each)) }

    #text(size: 8pt, fill: luma(70))[#data.basis #data.rule #plan.basis]
    #v(9mm)
    #signature
  ]
  let make(enquiries, details) = {
    steps(plan.title, plan.works, plan.signed, plan.counts.at(0), details: details)
    steps(words.enquiries, plan.enquiries, enquiries, plan.counts.at(1), details: details)
  }
  let least = calc.min(3, plan.enquiries.len())
  layout(room => {
    let height(body) = measure(block(width: room.width, body)).height
    let fits(details) = height(above) + height(make(least, details)) + height(below) + 6mm <= room.height
    if fits(false) {
      let details = fits(true)
      signed(above, fitted(plan.enquiries.len(), n => make(n, details)), below)
    } else { above; make(least, false); v(3mm); below }
  })
}

#if data.plan == none { opening } else {
  signed(opening, fitted(data.brief.len(), brief), small(data.rule))
  pagebreak()
  plan-page(data.plan)
}

#if data.changes != none {
  let changes = data.changes
  pagebreak()
  signed([#heading(changes.title) #changes.summary], fitted(changes.table.len() - 1, n => if n > 0 {
    set text(size: 8.5pt)
    set par(leading: 0.45em)
    lined((1.1fr, 1fr, 1fr, 2.4fr), 2.5pt, table.header(..changes.table.first().map(strong)), ..changes.table.slice(1, n + 1).flatten())
    if n < changes.count { small(counting(words.first_monuments, n, changes.count)) }
  }), small(changes.basis))
}

// The bands are lines of equal letters, as a table of so many cells would treble a report's time and memory.
#let bands(rows) = {
  let widths = (19, 11, 12, 10)
  let line-of(row) = row.zip(widths).map(((cell, n)) => cell + "\u{a0}" * calc.max(1, n - cell.clusters().len())).join()
  grid(columns: widths.map(n => n * 0.602 * 7.5pt), inset: (right: 3pt), align: bottom, ..rows.first().map(strong))
  block(above: 4pt, stroke: (y: rule), inset: (y: 3pt),
    text(font: "DejaVu Sans Mono", size: 7.5pt, rows.slice(1).map(line-of).join("\n")))
}

#let behind(sum) = {
  set text(size: 8pt)
  set par(leading: 0.4em, spacing: 0.9em)
  let (header, ..inputs) = sum.inputs
  grid(columns: (84mm, 1fr), column-gutter: 3mm,
    [#text(size: 10.5pt, strong(words.sum)) #bands(sum.table) #sum.total],
    [#text(size: 10.5pt, strong(words.inputs))
      #lined((32mm, 17mm, 1fr), 1.5pt, ..header.map(strong), ..inputs.flatten()) #sum.grounds])
}

#let annex = [
  #if data.plan == none { heading(words.ranking) } else [#pagebreak() #heading(words.annex)]
  #block(sticky: true)[#data.rule #data.partial]
  #table(columns: (auto, 1fr, 1.5fr, 37mm), stroke: (_, _) => (bottom: rule), inset: (left: 0pt, right: 7pt, y: 4.5pt),
    table.header(..data.header.map(strong)),
    ..data.rows.map(row => (pin(row.rank, row.level), row.name, [#row.headline \ #small(row.detail)],
      verdict(row)).map(body => table.cell(breakable: false, body))).flatten())
  #if data.plan != none and data.plan.works.len() > 3 {
    steps(data.plan.title, data.plan.works, data.plan.works.len(), data.plan.counts.at(0))
  }
  #if data.findings != none [
    = #words.found
    #plain-table(data.findings)
  ]

  #if data.counts != none [
    #block(breakable: false)[
      = #words.how_many
      #plain-table(data.counts)
    ]
  ]

  #for asset in data.pages {
    pagebreak()
    one-sheet[
      #heading[#if asset.rank != "–" [#asset.rank. ]#asset.name]
      #text(size: 11.5pt)[#if asset.tag != "" [*#asset.tag.*] #if asset.rank != "–" { data.page_prefix }#asset.headline] \
      #small(asset.detail)
      #plain-table(asset.table)
      #grid(columns: (54mm, 1fr), [#strong(words.structure) #v(2mm) #drawing(asset.drawing)], [#strong(words.curves) #v(2mm) #plot(asset.plot)])
      #if asset.sum != none { behind(asset.sum) }
      #set text(size: 9pt)
      #set par(leading: 0.45em)
      #table(columns: (28mm, 1fr), stroke: none, inset: (left: 0pt, right: 4pt, y: 3pt), ..asset.facts.map(((name, value)) => (strong(name), value)).flatten())
      #if asset.notes.len() > 0 { callout(asset.notes.join(linebreak())) }
      #small(data.basis)
    ]
  }

  #pagebreak()
  = #words.states
  #terms(..data.states.map(((name, meaning)) => terms.item(name, meaning)))
  = #words.assumptions
  #list(..data.assumptions)
  #if data.notes.len() > 0 [
    = #words.cautions
    #list(..data.notes)
  ]
  = #words.provenance
  #list(..data.provenance)
]
#if data.annex { annex }

// The layout of the sheet for a round of looks.
#import "paper.typ": *
#show: paper

#text(size: 21pt, weight: "bold", fill: accent, data.title) \
#text(size: 13pt, words.portfolio)

#data.task
#if data.warning != "" { callout(data.warning) }
#grid(columns: (1fr, 1fr, 1fr), column-gutter: 5mm, row-gutter: 2mm,
  ..data.how.map(((name, _)) => image(name + ".svg", width: 42mm)), ..data.how.map(((_, how)) => small(how)))

#let ticks = small(data.grounds.map(each => [#box(width: 7pt, height: 7pt, stroke: 0.5pt) #each]).join(linebreak()))
#let cells(row) = (
  grid(columns: (7mm, 1fr), pin(row.rank, row.level), [#row.name \ #small[#row.tag \ #row.place]]),
  row.lean, row.loss, if row.ground == "" { ticks } else { small(row.ground) }, [],
).map(body => table.cell(breakable: false, body))

#table(columns: (1fr, 18mm, 21mm, 22mm, 36mm), stroke: rule, inset: 4pt,
  table.header(..data.header.map(strong)),
  ..data.stops.map(stop => (
    table.header(level: 2, table.cell(colspan: 5, fill: luma(235), strong(stop.title))), stop.rows.map(cells),
  )).flatten())

#block(breakable: false)[#small(data.basis) #v(9mm) #signature]

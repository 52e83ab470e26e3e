// The layout of the sheet on reopening after an earthquake.
#import "paper.typ": *
#show: paper

#text(size: 21pt, weight: "bold", fill: accent, data.title) \
#text(size: 13pt, words.portfolio) \
#data.earthquake

#text(size: 11.5pt, data.summary)
#if data.warning != "" { callout(data.warning) }
#callout(data.unseen)

#let cells((name, cordon, chances)) = (
  name, [#cordon #if chances != "" [\ #text(size: 8pt, fill: luma(70), chances)]],
).map(body => table.cell(breakable: false, body))

#if data.sites.len() > 0 {
  set text(size: 9.5pt)
  set par(leading: 0.45em)
  table(columns: (1fr, 2.6fr), stroke: (_, _) => (bottom: rule), inset: 3.5pt,
    ..data.sites.map(site => (
      table.header(..(strong(site.name), [#strong(site.advice). #site.until]).map(body => table.cell(fill: luma(235), body))),
      site.rows.map(cells),
    )).flatten())
}
#data.open

#block(breakable: false)[
  #strong(data.rests_on) \
  #text(size: 8pt, fill: luma(70), data.basis.join(" "))
  #v(9mm)
  #signature
]

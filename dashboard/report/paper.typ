// What every printed sheet shares. All words come from content.json as strings, which typst never reads as markup.
#let data = json("content.json")
#let words = data.words
#let grouped(n) = if n < 1000 { str(n) } else { grouped(calc.quo(n, 1000)) + data.thousands + str(n).slice(-3) }
#let counting(template, shown, total) = template.replace("{shown}", grouped(shown)).replace("{total}", grouped(total))
#let accent = rgb("#1f5f7a")
#let rule = 0.4pt + luma(190)
#let small(body) = text(size: 8.5pt, fill: luma(70), body)

#let paper(body) = [
  #set document(title: data.title + ": " + data.portfolio)
  #set text(font: "Libertinus Serif", size: 10.5pt, lang: data.language, ligatures: false, hyphenate: false)
  #set page(paper: "a4", margin: (x: 20mm, top: 20mm, bottom: 22mm), footer: context small[
    #data.made #if data.demonstration [· #strong(words.demonstration)] #h(1fr) #counting(words.page, here().page(), counter(page).final().first())
    #if data.sealed != "" [\ #text(size: 7.5pt, data.sealed)]
    #if data.translated != "" [\ #text(size: 7.5pt, data.translated)]
  ])
  #show heading: set text(fill: accent)
  #show heading: set block(above: 1.3em, below: 0.7em)
  // A very long word may break anywhere, so that it stays inside its cell.
  #show regex("\S{28,}"): word => word.text.clusters().map(box).join()
  #body
]

#let callout(body) = block(width: 100%, inset: 7pt, fill: rgb("#fdf3dc"), stroke: (left: 2.5pt + rgb("#e69f00")), body)

#let pin(rank, level) = box(width: 4.8mm, height: 4.8mm, radius: 2.4mm, fill: rgb(data.colours.at(level)),
  stroke: (paint: luma(50), thickness: 0.5pt, dash: if level == 4 { "dashed" } else { "solid" }),
  align(center + horizon, text(size: if rank.len() > 3 { 5pt } else { 7.5pt }, weight: "bold", fill: if level in (0, 1, 6) { white } else { black }, rank)))

#let signature = grid(columns: (1.4fr, 1.4fr, 1fr), gutter: 6mm, ..(words.name, words.signature, words.date).map(each =>
  block(width: 100%, stroke: (top: 0.6pt), inset: (top: 3pt), small(each))))

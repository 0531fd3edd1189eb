// The document comes as JSON, so that users' text is never read as markup.
#let report = json(bytes(sys.inputs.report))
#let (ink, soft, blue) = (rgb("#1f2933"), rgb("#52606d"), rgb("#0072b2"))
#let tones = (
  plain: ("#7b8794", "#f5f7fa"), good: ("#0072b2", "#eaf4fb"), caution: ("#e69f00", "#fff8e8"),
  alarm: ("#b23c00", "#fdeee6"), aside: ("#e69f00", "#fffcf4"),
)
#set document(title: report.title, author: report.author, date: none)
#set page(paper: "a4", margin: (x: 15mm, y: 16mm), footer: context text(size: 7pt, fill: soft, grid(
  columns: (1fr, auto), gutter: 12pt,
  if here().page() > 1 { (report.title, report.byline).filter(part => part != "").join(" · ") },
  counter(page).display("1 / 1", both: true),
)))
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink, lang: report.lang)
#show heading.where(level: 1): it => block(width: 100%, above: 18pt, stroke: (bottom: 1pt + ink), inset: (bottom: 4pt), sticky: true, it.body)

#let small(body) = text(size: 7pt, fill: soft, body)
#let picture(figure) = block(breakable: false)[#image(bytes(figure.svg), format: "svg", width: 100%) #v(-6pt) #small(figure.caption)]

#grid(
  columns: (1fr, auto), gutter: 12pt,
  [
    #text(size: 7pt, fill: blue, weight: "bold", upper(report.brand)) \
    #text(size: 17pt, weight: "bold", report.title) \
    #text(fill: soft, report.subtitle)
    #if report.byline != "" [\ #text(fill: soft, report.byline)]
  ],
  if report.logo.len() > 0 { box(width: 45mm, align(right, image(bytes(report.logo), width: 45mm, height: 15mm, fit: "contain"))) },
)

#for item in report.blocks {
  if item.kind == "Section" {
    heading(level: item.level, item.title)
  } else if item.kind == "Contents" {
    pagebreak(weak: true)
    outline(title: item.title, depth: 1)
  } else if item.kind == "Findings" {
    for (place, finding) in item.items.enumerate() {
      let (edge, wash) = tones.at(if finding.tone == "aside" { "plain" } else { finding.tone })
      block(breakable: false, above: 9pt, below: 9pt, grid(
        columns: (20pt, 1fr),
        pad(top: 4pt, text(size: 11pt, fill: soft, weight: "bold", str(item.first + place))),
        block(width: 100%, fill: if finding.tone == "alarm" { rgb(wash) }, stroke: (left: 3pt + rgb(edge)), inset: (x: 8pt, y: 4pt), {
          text(size: if finding.tone == "aside" { 9.5pt } else { 10.5pt }, weight: "bold", finding.headline)
          if finding.evidence != "" { block(above: 6pt, text(size: 9pt, finding.evidence)) }
          if finding.step != "" { block(above: 6pt, text(size: 9pt, fill: rgb("#005a8d"), "→ " + finding.step)) }
        }),
      ))
    }
  } else if item.kind == "Paragraph" {
    par(item.text)
  } else if item.kind == "Callout" {
    let (edge, wash) = tones.at(item.tone)
    block(width: 100%, breakable: item.lines.len() > 4, fill: rgb(wash), stroke: (left: 3pt + rgb(edge)), inset: 8pt, spacing: 7pt, {
      text(size: if item.tone == "aside" { 8.5pt } else { 11pt }, weight: "bold", item.headline)
      for line in item.lines { block(above: 6pt, line) }
    })
  } else if item.kind == "KeyFigures" {
    block(breakable: false, spacing: 7pt, grid(
      columns: (1fr,) * if item.figures.len() > 4 { 3 } else { item.figures.len() },
      gutter: 5pt, inset: 6pt,
      ..item.figures.map(key => grid.cell(stroke: 0.5pt + rgb("#d9dee3"))[
        #small(key.label) \ #text(size: 12pt, weight: "bold", key.value) \
        #if key.flag != "" [#text(size: 7pt, fill: rgb("#6b4a00"), weight: "bold", key.flag) \ ]
        #small(key.note)
      ]),
    ))
  } else if item.kind == "Figures" {
    grid(columns: if item.wide { (1fr,) } else { (1fr, 1fr) }, gutter: 8pt, ..item.figures.map(picture))
  } else {
    block(sticky: true, below: 4pt, small(item.caption))
    set text(size: if item.headers.len() > 7 { 6.3pt } else { 7.3pt })
    block(breakable: item.rows.len() > 16, table(
      columns: item.widths.map(width => width * 1fr),
      align: item.right.map(number => if number { right } else { left }),
      inset: (x: 3pt, y: 3pt),
      stroke: (_, y) => (bottom: if y == 0 { 0.8pt + soft } else { 0.3pt + rgb("#d9dee3") }),
      fill: (_, y) => if y - 1 in item.marked { rgb("#eaf4fb") },
      table.header(..item.headers.map(header => strong(header))),
      ..item.rows.flatten(),
    ))
  }
}

//! A suite's ratios, as a bar chart in SVG.

use super::report::Table;

const WIDTH: f64 = 720.0;
const LEFT: f64 = 120.0;
const RIGHT: f64 = 50.0;
const TOP: f64 = 60.0;
const BAR: f64 = 14.0;
const GAP: f64 = 7.0;
const COLOURS: [&str; 5] = ["#2f6fb0", "#e08a1e", "#3d9a5b", "#8e5bb5", "#777777"];

pub fn draw(table: &Table) -> String {
    let columns = &table.suite.columns;
    let ratios = |of: &dyn Fn(usize) -> Option<f64>| (1..columns.len()).map(of).collect::<Vec<_>>();
    let mut groups: Vec<_> =
        table.rows.iter().map(|row| (row.program.as_str(), ratios(&|index| row.ratio(index, 0)))).collect();
    groups.sort_by(|a, b| a.1[0].unwrap_or(0.0).total_cmp(&b.1[0].unwrap_or(0.0)));
    groups.push(("geometric mean", ratios(&|index| table.geometric_mean(index, 0))));
    let longest = groups.iter().flat_map(|(_, ratios)| ratios).flatten().copied().fold(1.0, f64::max);
    let scale = (WIDTH - LEFT - RIGHT) / longest;

    let title = format!("{}: time relative to {} (shorter is faster)", table.suite.title, columns[0].label);
    let mut shapes = vec![text(10.0, 20.0, r#"font-weight="bold""#, &title)];
    for (index, (column, colour)) in columns[1..].iter().zip(COLOURS.iter().cycle()).enumerate() {
        let x = LEFT + 120.0 * index as f64;
        shapes.extend([bar(x, 32.0, BAR, colour), text(x + BAR + 4.0, 43.0, "", &column.label)]);
    }
    let mut y = TOP;
    for (name, ratios) in &groups {
        shapes.push(text(
            LEFT - 8.0,
            y + BAR * ratios.len() as f64 / 2.0 + 4.0,
            r#"text-anchor="end""#,
            name,
        ));
        for (ratio, colour) in ratios.iter().zip(COLOURS.iter().cycle()) {
            let length = ratio.unwrap_or(0.0) * scale;
            let label = ratio.map_or("wrong".to_owned(), |ratio| format!("{ratio:.2}"));
            shapes
                .extend([bar(LEFT, y, length, colour), text(LEFT + length + 4.0, y + BAR - 3.0, "", &label)]);
            y += BAR;
        }
        y += GAP;
    }
    let parity = LEFT + scale;
    shapes.push(format!(
        r##"<path d="M{parity:.1} {}V{y}" stroke="#555" stroke-dasharray="4 3"/>"##,
        TOP - GAP
    ));
    shapes.push(text(parity, y + BAR, r#"text-anchor="middle""#, &columns[0].label));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{}\" font-family=\"sans-serif\" \
         font-size=\"12\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}\n</svg>\n",
        y + 2.0 * BAR,
        shapes.join("\n")
    )
}

fn bar(x: f64, y: f64, width: f64, colour: &str) -> String {
    format!(r#"<rect x="{x}" y="{y}" width="{width:.1}" height="{}" fill="{colour}"/>"#, BAR - 1.0)
}

fn text(x: f64, y: f64, attributes: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x:.1}" y="{y:.1}" {attributes}>{content}</text>"#)
}

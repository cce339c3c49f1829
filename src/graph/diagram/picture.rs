//! A diagram as a picture. A character of its text is one unit wide and two high.

use std::fmt::Write;

use super::{Bar, Diagram, Line};
use crate::graph::dot::{escaped, is_unprintable};

const MARGIN: usize = 2;
const INK: &str = "#222222";
const LAMBDA_INK: &str = "#1f63b5";
const REDEX_INK: &str = "#d9480f";
const REDEX_GROUND: &str = "#ffe8cc";
/// The most points on a side of a picture that Graphviz draws. It refuses a much larger one.
const LONGEST_SIDE: f64 = 4000.0;

/// From one point to another, which is either below it or to its right.
type Stroke = [usize; 4];

/// What a picture holds, in units from its top left corner.
#[derive(Default)]
struct Picture {
    size: (usize, usize),
    /// Two opposite corners of the ground behind the redex.
    ground: Option<Stroke>,
    /// Those of variables, applications and lambdas, and those of the redex.
    strokes: [Vec<Stroke>; 4],
    /// Each with its middle. They stand at the height of the first row.
    labels: Vec<(usize, String)>,
}

impl Diagram {
    fn picture(&self) -> Picture {
        let (columns, width) = self.columns();
        let (x, y) = (|line: usize| MARGIN + columns[line], |row: usize| MARGIN + 2 * row);
        let size = (width - 1 + 2 * MARGIN, y(self.rows - 1) + MARGIN);
        let mut picture = Picture { size, ..Picture::default() };
        for &Bar { row, first, last, is_lambda, is_marked } in &self.bars {
            let overhang = usize::from(is_lambda);
            let kind = if is_marked { 3 } else { 1 + overhang };
            picture.strokes[kind].push([x(first) - overhang, y(row), x(last) + overhang, y(row)]);
        }
        for (number, Line { label, top, bottom }) in self.lines.iter().enumerate() {
            let start = y(*top) + usize::from(label.is_some());
            picture.strokes[0].push([x(number), start, x(number), y(*bottom)]);
            let label = label.as_ref().map(|label| label.replace(is_unprintable, "\u{fffd}"));
            picture.labels.extend(label.map(|label| (x(number), label)));
        }
        picture.ground = self.redex.as_ref().map(|(lines, rows)| {
            [x(lines.start) - 2, y(rows.start) - 1, x(lines.end - 1) + 2, y(rows.end) - 1]
        });
        picture
    }

    /// Its variables and its rows.
    pub fn size(&self) -> (usize, usize) {
        (self.lines.len(), self.rows)
    }

    /// The part at its top left that has at most so many variables and so many rows.
    #[must_use]
    pub fn clipped(&self, variables: usize, rows: usize) -> Diagram {
        let (count, rows) = (variables.clamp(1, self.lines.len()), rows.clamp(1, self.rows));
        let line = |line: &Line| Line {
            label: line.label.clone(),
            top: line.top.min(rows - 1),
            bottom: line.bottom.min(rows - 1),
        };
        let bars = self.bars.iter().filter(|bar| bar.first < count && bar.row < rows);
        let redex = self.redex.as_ref().filter(|it| it.0.start < count && it.1.start < rows);
        Diagram {
            lines: self.lines[..count].iter().map(line).collect(),
            bars: bars.map(|&bar| Bar { last: bar.last.min(count - 1), ..bar }).collect(),
            rows,
            redex: redex
                .map(|it| (it.0.start..it.0.end.min(count), it.1.start..it.1.end.min(rows))),
        }
    }

    /// As an SVG picture, whose strokes have the classes `lambda`, `application` and `variable`. A
    /// redex that is marked has the class `redex`.
    pub fn to_svg(&self) -> String {
        let Picture { size: (width, height), ground, strokes, labels } = self.picture();
        let piece = |[x, y, to_x, to_y]: Stroke| match x == to_x {
            true => format!("M{x} {y}V{to_y}"),
            false => format!("M{x} {y}H{to_x}"),
        };
        let [variables, applications, lambdas, marked] =
            strokes.map(|all| String::from_iter(all.into_iter().map(piece)));
        let (ground, marked) = ground.map_or_else(Default::default, |[x, y, to_x, to_y]| {
            (
                format!("<path class=\"redex\" fill=\"{REDEX_GROUND}\" d=\"M{x} {y}H{to_x}V{to_y}H{x}Z\"/>\n"),
                format!("<path class=\"redex\" stroke=\"{REDEX_INK}\" d=\"{marked}\"/>\n"),
            )
        });
        let labels = String::from_iter(labels.into_iter().map(|(x, label)| {
            let label = label.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            format!("<text x=\"{x}\" y=\"{MARGIN}\">{label}</text>\n")
        }));
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{}" height="{}">
<rect width="{width}" height="{height}" fill="#ffffff"/>
{ground}<g fill="none" stroke="{INK}" stroke-width="0.6" stroke-linecap="square">
<path class="variable" d="{variables}"/>
<path class="application" d="{applications}"/>
<path class="lambda" stroke="{LAMBDA_INK}" d="{lambdas}"/>
{marked}</g>
<g font-family="monospace" font-size="1.6" text-anchor="middle" fill="{INK}">
{labels}</g>
</svg>
"##,
            12 * width,
            12 * height,
        )
    }

    /// The same picture in Graphviz's DOT language, for Graphviz to save as PNG or PDF. The
    /// strokes are a graph's background, the labels are its nodes, and an invisible node gives the size.
    pub fn to_dot(&self) -> String {
        let Picture { size, ground, strokes, labels } = self.picture();
        let unit = (LONGEST_SIDE / size.0.max(size.1) as f64).min(9.0);
        let (width, height) = (size.0 as f64 * unit, size.1 as f64 * unit);
        // Graphviz counts from the bottom. Each line is a quoted piece, as those have a longest length.
        let mut drawing = String::new();
        let mut fill = |colour: &str, corners: Stroke, spread: f64| {
            let [left, top, right, bottom] = corners.map(|at| at as f64 * unit);
            let (left, right) = (left - spread * unit, right + spread * unit);
            let (top, bottom) = (height - top + spread * unit, height - bottom - spread * unit);
            // Writing to a string cannot fail.
            let _ = writeln!(
                drawing,
                "+ \"c 9 -#ffffff00 C 7 -{colour} P 4 {left:.2} {top:.2} {right:.2} {top:.2} {right:.2} {bottom:.2} {left:.2} {bottom:.2} \""
            );
        };
        ground.into_iter().for_each(|corners| fill(REDEX_GROUND, corners, 0.0));
        for (all, colour) in strokes.into_iter().zip([INK, INK, LAMBDA_INK, REDEX_INK]) {
            all.into_iter().for_each(|stroke| fill(colour, stroke, 0.3));
        }
        for (number, (x, label)) in labels.into_iter().enumerate() {
            let (x, y) = (x as f64 * unit, height - (MARGIN as f64 - 0.5) * unit);
            let label = escaped(&label, "");
            let _ = writeln!(drawing, "{number} [label=\"{label}\", pos=\"{x:.2},{y:.2}\"]");
        }
        let (font, middle) = (1.6 * unit, format!("{:.2},{:.2}", width / 2.0, height / 2.0));
        let (width, height) = (width / 72.0, height / 72.0);
        format!(
            r#"digraph diagram {{
layout=nop pad=0
node [shape=plain, fontname=Courier, fontsize={font:.2}]
all [shape=box, style=invis, label="", pos="{middle}", width={width:.3}, height={height:.3}]
_background=""
{drawing}}}
"#
        )
    }
}

//! Tromp's lambda diagrams. `\f x. f (f x)` is
//!
//! ```text
//! ─┬───┬─────
//! ─┼───┼───┬─
//!  │   ├───┘
//!  ├───┘
//!  │
//! ```

use std::fmt::Write;

use crate::beta::{LambdaTerm, Node, Tree};
use crate::budget::{Budget, Meter, Stop};
use crate::error::{Error, ErrorKind, Result};
use crate::print::{shorten, spell_briefly};

/// The most characters of a free name or an integer.
const LONGEST_LABEL: usize = 16;

/// Tromp's diagram of a lambda term.
///
/// A lambda is a bar over its body, and a variable a line down from its lambda's bar. An
/// application joins the leftmost lines of its function and its argument. A free name or a constant
/// is a labelled line from the top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagram {
    /// From left to right.
    lines: Vec<Line>,
    bars: Vec<Bar>,
    rows: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Line {
    label: Option<String>,
    top: usize,
    bottom: usize,
}

/// A horizontal stroke from one vertical line to another. A lambda's bar reaches a little past
/// both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Bar {
    row: usize,
    first: usize,
    last: usize,
    is_lambda: bool,
}

/// The lines of a subterm, and the first row below it.
#[derive(Clone, Copy, Default)]
struct Extent {
    first: usize,
    last: usize,
    below: usize,
}

impl LambdaTerm {
    /// Its diagram, with every definition and combinator written out.
    ///
    /// ```
    /// use combo::{Compiler, NoStore, Source};
    ///
    /// let term = Compiler::new().lambda_term(&Source::text("input", "K"), &NoStore)?;
    /// assert_eq!(term.diagram()?.to_text(1000)?, "─┬─\n─┼─\n │\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the term is then too large.
    pub fn diagram(&self) -> Result<Diagram> {
        let drawn = self.diagram_within(&Budget::default())?;
        drawn.map_err(|stop| Error::new(ErrorKind::TooLarge, format!("{stop} while drawing")))
    }

    /// As [`LambdaTerm::diagram`], unless the budget runs out.
    ///
    /// # Errors
    /// If the term is too large.
    pub fn diagram_within(&self, budget: &Budget) -> Result<Result<Diagram, Stop>> {
        Ok(Diagram::of(&self.unfolded()?, &mut budget.meter()))
    }
}

impl Diagram {
    fn of(tree: &Tree, meter: &mut Meter) -> Result<Diagram, Stop> {
        let count = tree.root().range().len();
        let bytes = count * (size_of::<(&Node, usize)>() + size_of::<Line>());
        meter.spend(count, bytes)?;
        let nodes = Vec::from_iter(tree.root().walk().map(|(node, depth)| (node, depth as usize)));
        let has_labels = nodes.iter().any(|(node, _)| matches!(node, Node::Constant(_)));
        let first_row = usize::from(has_labels);
        let line = |&(node, depth): &(&Node, usize)| match node {
            Node::Variable(index) => {
                Some(Line { label: None, top: first_row + depth - 1 - *index as usize, bottom: 0 })
            }
            Node::Constant(leaf) => {
                let mut label = String::new();
                spell_briefly(leaf, &mut label);
                Some(Line { label: Some(shorten(label, LONGEST_LABEL)), top: 0, bottom: 0 })
            }
            _ => None,
        };
        let mut lines: Vec<Line> = nodes.iter().filter_map(line).collect();
        let (mut bars, mut extents, mut lines_left) = (Vec::new(), Vec::new(), lines.len());
        for &(node, depth) in nodes.iter().rev() {
            meter.tick(bytes)?;
            let mut take = || -> Extent { extents.pop().unwrap_or_default() };
            let extent = match node {
                Node::Apply => {
                    let (function, argument) = (take(), take());
                    let row = function.below.max(argument.below);
                    bars.push(Bar {
                        row,
                        first: function.first,
                        last: argument.first,
                        is_lambda: false,
                    });
                    lines[argument.first].bottom = row;
                    Extent { first: function.first, last: argument.last, below: row + 1 }
                }
                Node::Lambda(_) => {
                    let body @ Extent { first, last, .. } = take();
                    bars.push(Bar { row: first_row + depth, first, last, is_lambda: true });
                    body
                }
                _ => {
                    lines_left -= 1;
                    Extent { first: lines_left, last: lines_left, below: first_row + depth }
                }
            };
            extents.push(extent);
        }
        lines[0].bottom = extents[0].below;
        Ok(Diagram { lines, bars, rows: extents[0].below + 1 })
    }
}

const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;
/// The character for a cell, indexed by the directions in which strokes leave that cell.
const STROKES: [char; 16] =
    [' ', '│', '│', '│', '─', '┘', '┐', '┤', '─', '└', '┌', '├', '─', '┴', '┬', '┼'];

impl Diagram {
    /// Where each line stands, and the width of all, in characters.
    fn columns(&self) -> (Vec<usize>, usize) {
        let mut width = 0;
        let column = |line: &Line| {
            let own = line.label.as_ref().map_or(0, |label| label.chars().count()).max(3);
            width += own + 1;
            width - own - 1 + own / 2
        };
        (self.lines.iter().map(column).collect(), width - 1)
    }

    /// In box-drawing characters, with a line end after each row.
    ///
    /// # Errors
    /// If the text could have more than `most_bytes`.
    pub fn to_text(&self, most_bytes: u64) -> Result<String> {
        let (columns, width) = self.columns();
        if (width * '─'.len_utf8() + 1) as u64 * self.rows as u64 > most_bytes {
            let message =
                format!("the diagram is too large for text: {width} by {} characters", self.rows);
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let mut cells = vec![vec![0_u8; width]; self.rows];
        for (line, &column) in self.lines.iter().zip(&columns) {
            for row in line.top..line.bottom {
                cells[row][column] |= DOWN;
                cells[row + 1][column] |= UP;
            }
        }
        for &Bar { row, first, last, is_lambda } in &self.bars {
            let overhang = usize::from(is_lambda);
            for column in columns[first] - overhang..columns[last] + overhang {
                cells[row][column] |= RIGHT;
                cells[row][column + 1] |= LEFT;
            }
        }
        let strokes =
            |row: Vec<u8>| Vec::from_iter(row.into_iter().map(|cell| STROKES[cell as usize]));
        let mut text = String::new();
        for (number, mut row) in cells.into_iter().map(strokes).enumerate() {
            for (line, column) in self.lines.iter().zip(&columns).filter(|_| number == 0) {
                let label = Vec::from_iter(line.label.iter().flat_map(|label| label.chars()));
                row[column - label.len() / 2..][..label.len()].copy_from_slice(&label);
            }
            text.push_str(String::from_iter(row).trim_end());
            text.push('\n');
        }
        Ok(text)
    }

    /// As an SVG picture, whose strokes have the classes `lambda`, `application` and `variable`.
    pub fn to_svg(&self) -> String {
        // A character of the text is one unit wide and two high. A stroke is one unit thick.
        const MARGIN: usize = 2;
        let (columns, width) = self.columns();
        let (x, y) = (|line: usize| MARGIN + columns[line], |row: usize| MARGIN + 2 * row);
        let [mut lambdas, mut applications, mut variables, mut labels] =
            [const { String::new() }; 4];
        // Writing to a string cannot fail.
        for &Bar { row, first, last, is_lambda } in &self.bars {
            let (path, overhang) =
                if is_lambda { (&mut lambdas, 1) } else { (&mut applications, 0) };
            let _ = write!(path, "M{} {}H{}", x(first) - overhang, y(row), x(last) + overhang);
        }
        for (number, Line { label, top, bottom }) in self.lines.iter().enumerate() {
            let start = y(*top) + usize::from(label.is_some());
            let _ = write!(variables, "M{} {start}V{}", x(number), y(*bottom));
            if let Some(label) = label {
                let label = label.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
                let label = label.replace(super::dot::is_unprintable, "\u{fffd}");
                let _ = writeln!(labels, r#"<text x="{}" y="{MARGIN}">{label}</text>"#, x(number));
            }
        }
        let (width, height) = (width - 1 + 2 * MARGIN, y(self.rows - 1) + MARGIN);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{}" height="{}">
<rect width="{width}" height="{height}" fill="#ffffff"/>
<g fill="none" stroke="#222222" stroke-width="0.6" stroke-linecap="square">
<path class="variable" d="{variables}"/>
<path class="application" d="{applications}"/>
<path class="lambda" stroke="#1f63b5" d="{lambdas}"/>
</g>
<g font-family="monospace" font-size="1.6" text-anchor="middle" fill="#222222">
{labels}</g>
</svg>
"##,
            12 * width,
            12 * height,
        )
    }
}

//! Tromp's lambda diagrams. `\f x. f (f x)` is
//!
//! ```text
//! ─┬───┬─────
//! ─┼───┼───┬─
//!  │   ├───┘
//!  ├───┘
//!  │
//! ```

mod picture;

use std::ops::Range;

use crate::beta::{BetaReduction, LambdaTerm, Node, Tree};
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
    /// The lines and the rows of the redex that is marked.
    redex: Option<(Range<usize>, Range<usize>)>,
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
    /// Whether it is the application of the redex that is marked, or the lambda of that redex.
    is_marked: bool,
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
        Ok(Diagram::of(&self.unfolded()?, None, &mut budget.meter()))
    }
}

impl BetaReduction {
    /// The present term's [diagram](LambdaTerm::diagram), with the next redex marked: by double bars
    /// in text, and by colour in a picture.
    ///
    /// # Errors
    /// As [`LambdaTerm::diagram_within`].
    pub fn diagram(&self, budget: &Budget) -> Result<Result<Diagram, Stop>> {
        self.unfolded().map(|(tree, redex)| Diagram::of(&tree, redex, &mut budget.meter()))
    }

    /// The same, with the mark on the redex that has this index among the [`redexes`](Self::redexes).
    ///
    /// # Errors
    /// As [`LambdaTerm::diagram_within`].
    pub fn diagram_marking(&self, index: usize, budget: &Budget) -> Result<Result<Diagram, Stop>> {
        let (tree, redex) = self.unfolded_around(index)?;
        Ok(Diagram::of(&tree, redex, &mut budget.meter()))
    }
}

impl Diagram {
    fn of(tree: &Tree, marked: Option<usize>, meter: &mut Meter) -> Result<Diagram, Stop> {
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
        let mut redex = None;
        for (at, &(node, depth)) in nodes.iter().enumerate().rev() {
            let is_marked = marked.is_some_and(|start| {
                at == start
                    || at == start + 1
                        && matches!(nodes[start..], [(Node::Apply, _), (Node::Lambda(_), _), ..])
            });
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
                        is_marked,
                    });
                    lines[argument.first].bottom = row;
                    Extent { first: function.first, last: argument.last, below: row + 1 }
                }
                Node::Lambda(_) => {
                    let body @ Extent { first, last, .. } = take();
                    bars.push(Bar {
                        row: first_row + depth,
                        first,
                        last,
                        is_lambda: true,
                        is_marked,
                    });
                    body
                }
                _ => {
                    lines_left -= 1;
                    Extent { first: lines_left, last: lines_left, below: first_row + depth }
                }
            };
            if marked == Some(at) {
                redex = Some((extent.first..extent.last + 1, first_row + depth..extent.below));
            }
            extents.push(extent);
        }
        lines[0].bottom = extents[0].below;
        Ok(Diagram { lines, bars, rows: extents[0].below + 1, redex })
    }
}

const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;
const MARKED: u8 = 16;
/// The character for a cell, indexed by the directions in which strokes leave that cell, and by
/// whether its bar is marked.
const STROKES: [char; 32] = [
    ' ', '│', '│', '│', '─', '┘', '┐', '┤', '─', '└', '┌', '├', '─', '┴', '┬', '┼', //
    ' ', '│', '│', '│', '═', '╛', '╕', '╡', '═', '╘', '╒', '╞', '═', '╧', '╤', '╪',
];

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
        for &Bar { row, first, last, is_lambda, is_marked } in &self.bars {
            let (overhang, mark) = (usize::from(is_lambda), if is_marked { MARKED } else { 0 });
            for column in columns[first] - overhang..columns[last] + overhang {
                cells[row][column] |= RIGHT | mark;
                cells[row][column + 1] |= LEFT | mark;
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
}

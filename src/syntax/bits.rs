//! The binary formats.
//!
//! ```text
//! blc   00 M = \M     01 M N = M N     1…10, with n ones = the variable of the nth binder up
//! bcl   00 = K        01 = S           1 M N = M N
//! ```

use super::format::Format;
use super::lexer::{skip_blanks, stray};
use super::meter::SharedMeter;
use super::problem::{Problem, Setting, Warnings};
use super::span::Span;
use super::tree::{Node, NodeId, Symbol, Tree};
use crate::term::{Builtin, MAX_DUMMIES, TooLarge};

trait Bits {
    /// The next bit. Running out is an error, since a term is still open.
    fn next(&mut self) -> Result<bool, Problem>;

    /// A problem at the bit that was read last.
    fn problem(&self, message: String) -> Problem;
}

struct Digits<'a> {
    text: &'a str,
    end: usize,
}

impl Bits for Digits<'_> {
    fn next(&mut self) -> Result<bool, Problem> {
        let start = skip_blanks(self.text, self.end, Format::Blc);
        match self.text[start..].chars().next() {
            Some(digit @ ('0' | '1')) => {
                self.end = start + 1;
                Ok(digit == '1')
            }
            Some(letter) => Err(stray(letter, start, "`0` or `1`")),
            None => {
                let message = "expected `0` or `1`, found the end of the input";
                Err(Problem::new(Span::new(self.end, self.end), message).incomplete(true))
            }
        }
    }

    fn problem(&self, message: String) -> Problem {
        Problem::new(Span::new(self.end - 1, self.end), message)
    }
}

impl Digits<'_> {
    fn finish(&self, tree: Tree) -> Result<Tree, Problem> {
        let start = skip_blanks(self.text, self.end, Format::Blc);
        if start == self.text.len() {
            return Ok(tree);
        }
        let message = "expected the end of the input, since the term is complete";
        Err(Problem::new(Span::new(start, self.text.len()), message))
    }
}

/// Each byte's highest bit comes first.
struct Packed<'a> {
    bytes: &'a [u8],
    count: usize,
}

impl Bits for Packed<'_> {
    fn next(&mut self) -> Result<bool, Problem> {
        let Some(byte) = self.bytes.get(self.count / 8) else {
            return Err(self.problem("expected more bits, found the end of the input".into()));
        };
        let bit = byte << (self.count % 8) & 0x80 != 0;
        self.count += 1;
        Ok(bit)
    }

    fn problem(&self, message: String) -> Problem {
        Problem::general(format!("{message} (in byte {})", self.count.div_ceil(8).max(1)))
    }
}

pub(super) fn read_blc(text: &str, meter: &SharedMeter) -> Result<Tree, Problem> {
    let mut digits = Digits { text, end: 0 };
    let tree = read_term(&mut digits, meter, blc_code)?;
    digits.finish(tree)
}

pub(super) fn read_bcl(text: &str, meter: &SharedMeter) -> Result<Tree, Problem> {
    let mut digits = Digits { text, end: 0 };
    let tree = read_term(&mut digits, meter, bcl_code)?;
    digits.finish(tree)
}

pub(super) fn read_blc8(
    bytes: &[u8],
    meter: &SharedMeter,
    warnings: &mut Warnings,
) -> Result<Tree, Problem> {
    let mut packed = Packed { bytes, count: 0 };
    let tree = read_term(&mut packed, meter, blc_code)?;
    let (used, all) = (packed.count.div_ceil(8), bytes.len());
    if used < all {
        let message = format!("the term ends in byte {used} of {all}, and the rest is ignored");
        let remedy = "if the file holds the characters 0 and 1, use";
        warnings.push(
            "bytes-after-term",
            Problem::general(message).suggest(remedy, Setting::Format(Format::Blc)),
        );
    }
    Ok(tree)
}

enum Code {
    Lambda,
    Apply,
    /// Counts binders upwards from 1.
    Variable(usize),
    Combinator(Builtin),
}

fn blc_code(bits: &mut impl Bits) -> Result<Code, Problem> {
    let mut ones = 0;
    while bits.next()? {
        ones += 1;
    }
    Ok(match ones {
        0 if bits.next()? => Code::Apply,
        0 => Code::Lambda,
        _ => Code::Variable(ones),
    })
}

fn bcl_code(bits: &mut impl Bits) -> Result<Code, Problem> {
    if bits.next()? {
        return Ok(Code::Apply);
    }
    Ok(Code::Combinator(if bits.next()? { Builtin::S } else { Builtin::K }))
}

enum Frame {
    Lambda,
    Function,
    Argument(NodeId),
}

/// A binder is named by its depth, which is then also its symbol.
fn read_term<B: Bits>(
    bits: &mut B,
    meter: &SharedMeter,
    code: impl Fn(&mut B) -> Result<Code, Problem>,
) -> Result<Tree, Problem> {
    let (mut tree, mut frames, mut depth) = (Tree::default(), Vec::new(), 0);
    loop {
        meter.hold(tree.bytes() + size_of_val(&*frames))?;
        let mut node = match code(bits)? {
            Code::Lambda if depth == MAX_DUMMIES as usize => return Err(TooLarge::Dummies.into()),
            Code::Lambda => {
                if depth == tree.symbol_count() {
                    tree.nameless(depth);
                }
                depth += 1;
                frames.push(Frame::Lambda);
                continue;
            }
            Code::Apply => {
                Tree::check_size(frames.len())?;
                frames.push(Frame::Function);
                continue;
            }
            Code::Variable(index) if index > depth => {
                let message =
                    format!("expected a bound variable, found index {index} at depth {depth}");
                return Err(bits.problem(message));
            }
            Code::Variable(index) => {
                meter.spend(index, 0)?;
                Node::Name { name: Symbol::at(depth - index), span: Span::default(), quoted: false }
            }
            Code::Combinator(builtin) => Node::Builtin(builtin),
        };
        loop {
            meter.hold(tree.bytes() + size_of_val(&*frames))?;
            let last = tree.push(node)?;
            node = match frames.pop() {
                None => return Ok(tree),
                Some(Frame::Function) => break frames.push(Frame::Argument(last)),
                Some(Frame::Argument(function)) => Node::Apply(function, last),
                Some(Frame::Lambda) => {
                    depth -= 1;
                    Node::Lambda { name: Symbol::at(depth), start: 0, body: last }
                }
            };
        }
    }
}

//! Lazy K, whose four notations mix freely.
//!
//! ```text
//! combinators   S K I, in either case, applied to the left and grouped by ( ). Nothing at all is I
//! Unlambda      `a b = a b
//! Iota          *a b = a b, where an operand `i` is \x. x S K
//! Jot           the longest run of digits, from I:   F 0 = F S K    F 1 = \x y. F (x y)
//! ```
//!
//! Programs are machine-made, long and repetitive, so the term is built with sharing as it is read.

use super::format::Format;
use super::lexer::{skip_blanks, stray};
use super::meter::SharedMeter;
use super::problem::Problem;
use super::span::Span;
use super::tree::{Node, Tree};
use crate::term::{Builder, Builtin, HashCons, Id};

const S: Id = Builtin::S.id();
const K: Id = Builtin::K.id();
const I: Id = Builtin::I.id();

/// A construct that has begun at `start`, with the function that it has so far.
#[derive(Clone, Copy)]
struct Frame {
    opener: u8,
    start: u32,
    function: Id,
}

/// Stands for the opener of the program as a whole.
const PROGRAM: u8 = 0;

pub(super) fn read(text: &str, meter: &SharedMeter) -> Result<Tree, Problem> {
    let mut builder = Builder::default();
    let mut outer = Vec::new();
    let mut open = Frame { opener: PROGRAM, start: 0, function: Id::NONE };
    let mut at = 0;
    while let Some(&byte) = text.as_bytes().get(at) {
        meter.hold(builder.bytes() + size_of_val(&*outer))?;
        let start = at;
        at += 1;
        let mut term = match byte {
            b'`' | b'*' | b'(' => {
                Tree::check_size(outer.len())?;
                outer.push(open);
                open =
                    Frame { opener: byte, start: Span::new(start, at).start, function: Id::NONE };
                continue;
            }
            b's' | b'S' => S,
            b'k' | b'K' => K,
            b'i' if open.opener == b'*' => iota(&mut builder)?,
            b'i' | b'I' => I,
            b')' if open.opener == b'(' => {
                let inside = open.term();
                open = outer.pop().unwrap_or(open);
                inside
            }
            b')' => return Err(open.unfinished(Span::new(start, at), "`)`")),
            b'0' | b'1' => {
                at = start;
                jot(text, &mut at, &mut builder, meter)?
            }
            _ => {
                at = skip_blanks(text, start, Format::LazyK);
                match text[start..].chars().next() {
                    Some(letter) if at == start => {
                        return Err(stray(letter, start, "one of S K I ( ) ` * 0 1"));
                    }
                    _ => continue,
                }
            }
        };
        while open.function != Id::NONE {
            meter.hold(builder.bytes() + size_of_val(&*outer))?;
            term = builder.apply(open.function, term)?;
            if matches!(open.opener, b'(' | PROGRAM) {
                break;
            }
            open = outer.pop().unwrap_or(open);
        }
        open.function = term;
    }
    if open.opener != PROGRAM {
        let end = text.trim_end().len();
        return Err(open.unfinished(Span::new(end, end), "the end of the input").incomplete(true));
    }
    let mut tree = Tree::default();
    tree.terms.push(builder.term(open.term()));
    tree.push(Node::Term(0))?;
    Ok(tree)
}

impl Frame {
    fn term(self) -> Id {
        if self.function == Id::NONE { I } else { self.function }
    }

    fn unfinished(self, span: Span, found: &str) -> Problem {
        let expected = |wanted| Problem::new(span, format!("expected {wanted}, found {found}"));
        let opener = Span { start: self.start, end: self.start + 1 };
        match self.opener {
            PROGRAM => expected("the end of the input").help("no bracket is open here"),
            b'(' => expected("`)`").related(opener, "the bracket opens"),
            _ => expected("a term").related(opener, "the application, which takes two, starts"),
        }
    }
}

/// `\x. x S K`
fn iota(builder: &mut Builder) -> Result<Id, Problem> {
    let first = builder.apply(Builtin::T.id(), S)?;
    let first = builder.apply(Builtin::C.id(), first)?;
    Ok(builder.apply(first, K)?)
}

/// Reads the digits from `at` on. Blanks and comments do not end them.
fn jot(
    text: &str,
    at: &mut usize,
    builder: &mut Builder,
    meter: &SharedMeter,
) -> Result<Id, Problem> {
    let mut term = I;
    loop {
        meter.hold(builder.bytes())?;
        term = match text.as_bytes().get(*at) {
            Some(b'0') => builder.apply(term, S).and_then(|first| builder.apply(first, K))?,
            Some(b'1') => builder.apply(Builtin::B.id(), term)?,
            _ => return Ok(term),
        };
        *at = skip_blanks(text, *at + 1, Format::LazyK);
    }
}

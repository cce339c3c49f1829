//! A [`LambdaTerm`] as text, with its own names and nothing shared.

use std::{fmt, ops::Range};

use super::leaf::is_numeric;
use super::{Form, Spine, Syntax, leaf_form, spell, write};
use crate::beta::{BetaReduction, LambdaTerm, Node, Part, Shape};
use crate::syntax::{has_subscripts, is_pure_name};
use crate::term::{Builtin, Leaf};

struct Written<'a> {
    term: &'a LambdaTerm,
    binders: Vec<usize>,
    marked: Option<usize>,
    /// Where the marked subterm starts and ends in the text.
    marks: Vec<usize>,
    has_numeric_constant: bool,
    scratch: String,
}

impl<'a> Written<'a> {
    fn text(term: &'a LambdaTerm, marked: Option<usize>) -> (String, Option<Range<usize>>) {
        let (binders, mut text) = (term.tree.binders(), String::new());
        let is_numeric_constant =
            |node: &Node| matches!(node, Node::Constant(leaf) if is_numeric(leaf));
        let has_numeric_constant = term.tree.nodes().iter().any(is_numeric_constant);
        let (marks, scratch) = Default::default();
        let mut written = Written { term, binders, marked, marks, has_numeric_constant, scratch };
        write(&mut written, term.tree.root(), &mut text, usize::MAX);
        (text, written.marks.as_array().map(|&[start, end]| start..end))
    }

    /// The name of a lambda's variable, or of a definition.
    fn push_name(&mut self, at: usize) {
        let (name, is_defined) = match &self.term.tree.nodes()[at] {
            Node::Lambda(name) => (name, false),
            Node::Defined(index) => (&self.term.definitions[*index].name, true),
            _ => return,
        };
        let leaf = Leaf::Name(name.clone());
        if is_defined && is_numeric(&leaf) && !self.has_numeric_constant {
            self.scratch.push_str(name);
        } else {
            self.push_leaf(&leaf);
        }
    }

    fn push_leaf(&mut self, leaf: &Leaf) {
        match leaf {
            Leaf::Name(name) if has_subscripts(name) || self.term.is_pure && is_pure_name(name) => {
                self.scratch.push_str(name)
            }
            _ => spell(leaf, &mut self.scratch),
        }
    }
}

impl<'a> Spine for Written<'a> {
    type Node = Part<'a>;

    fn parts(&self, part: Part<'a>) -> Option<(Part<'a>, Part<'a>)> {
        let Shape::Apply(function, argument) = part.shape() else { return None };
        Some((function, argument))
    }

    fn builtin(&self, part: Part<'a>) -> Option<Builtin> {
        let Shape::Constant(Leaf::Builtin(builtin)) = part.shape() else { return None };
        Some(*builtin)
    }
}

impl<'a> Syntax for Written<'a> {
    type Node = Part<'a>;

    fn form(&mut self, mut part: Part<'a>) -> Form<'_, Part<'a>> {
        self.scratch.clear();
        match part.shape() {
            Shape::Apply(function, argument) => {
                return Form::Compound(self.compound(function, argument));
            }
            Shape::Lambda(..) => {
                while let Shape::Lambda(_, body) = part.shape() {
                    self.scratch.push(if self.scratch.is_empty() { '\\' } else { ' ' });
                    self.push_name(part.at);
                    part = body;
                    if self.is_marked(part) {
                        break;
                    }
                }
                self.scratch.push_str(". ");
                return Form::Prefixed(&self.scratch, part);
            }
            Shape::Variable(_) => self.push_name(self.binders[part.at]),
            Shape::Defined(_) => self.push_name(part.at),
            Shape::Constant(leaf) => self.push_leaf(leaf),
        }
        // In pure input, `-` is a name and starts no negative integer.
        if self.term.is_pure { Form::Atom(&self.scratch) } else { leaf_form(&self.scratch) }
    }

    fn is_marked(&self, part: Part<'a>) -> bool {
        self.marked == Some(part.at)
    }

    fn mark(&mut self, offset: usize) {
        self.marks.push(offset);
    }
}

impl fmt::Display for LambdaTerm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&Written::text(self, None).0)
    }
}

impl BetaReduction {
    /// The term as text, and the bytes of it that are the next redex, or a name that hides it.
    pub fn marked(&self) -> (String, Option<Range<usize>>) {
        Written::text(self.term(), self.next_redex_at())
    }
}

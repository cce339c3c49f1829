//! A [`LambdaTerm`] as text, with its own names and nothing shared.

use std::{fmt, ops::Range};

use super::leaf::is_numeric;
use super::{Form, Spine, Syntax, leaf_form, spell, write};
use crate::beta::{BetaReduction, LambdaTerm, Node, Part, Shape, Tree};
use crate::syntax::{has_subscripts, is_pure_name};
use crate::term::{Builtin, Leaf};

struct Written<'a> {
    term: &'a LambdaTerm,
    tree: &'a Tree,
    binders: Vec<usize>,
    /// A lambda that keeps a backslash of its own, so that its text is one piece.
    apart: Option<usize>,
    /// For each node, its bytes of the text. It is empty if those are not wanted.
    spans: Vec<Range<usize>>,
    /// The binders whose text is about to start, each with its offset from there. A subterm that is
    /// no lambda is its own only entry.
    starting: Vec<(usize, usize)>,
    /// The rows of binders, and the other subterms, whose text has started and not ended.
    open: Vec<Range<usize>>,
    has_numeric_constant: bool,
    scratch: String,
}

impl<'a> Written<'a> {
    /// `tree` is the term's own, or one that has the same definitions.
    fn new(term: &'a LambdaTerm, tree: &'a Tree) -> Written<'a> {
        let is_numeric_constant =
            |node: &Node| matches!(node, Node::Constant(leaf) if is_numeric(leaf));
        let has_numeric_constant = tree.nodes().iter().any(is_numeric_constant);
        let (binders, (apart, spans, starting, open, scratch)) =
            (tree.binders(), Default::default());
        Written { term, tree, binders, apart, spans, starting, open, has_numeric_constant, scratch }
    }

    fn text(&mut self, root: Part<'a>) -> String {
        let mut text = String::new();
        write(self, root, &mut text, usize::MAX);
        text
    }

    /// The term's text, and the bytes of it that each of its nodes starts.
    fn with_spans(term: &'a LambdaTerm, apart: Option<usize>) -> (String, Vec<Range<usize>>) {
        let spans = vec![0..0; term.tree.nodes().len()];
        let mut written = Written { apart, spans, ..Written::new(term, &term.tree) };
        (written.text(term.tree.root()), written.spans)
    }

    /// The name of a lambda's variable, or of a definition.
    fn push_name(&mut self, at: usize) {
        let (name, is_defined) = match &self.tree.nodes()[at] {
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
        self.starting.clear();
        self.starting.push((part.at, 0));
        match part.shape() {
            Shape::Apply(function, argument) => {
                return Form::Compound(self.compound(function, argument));
            }
            Shape::Lambda(..) => {
                while let Shape::Lambda(_, body) = part.shape() {
                    self.scratch.push(if self.scratch.is_empty() { '\\' } else { ' ' });
                    self.push_name(part.at);
                    part = body;
                    if self.apart == Some(part.at) {
                        break;
                    } else if let Shape::Lambda(..) = part.shape() {
                        self.starting.push((part.at, self.scratch.len() + 1));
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

    fn is_marked(&self, _: Part<'a>) -> bool {
        !self.spans.is_empty()
    }

    fn mark(&mut self, offset: usize) {
        if let Some(&(first, _)) = self.starting.first() {
            self.open.push(first..first + self.starting.len());
            self.starting.drain(..).for_each(|(at, after)| self.spans[at].start = offset + after);
        } else if let Some(nodes) = self.open.pop() {
            self.spans[nodes].iter_mut().for_each(|span| span.end = offset);
        }
    }
}

impl fmt::Display for LambdaTerm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.text_of(self.tree.root()))
    }
}

impl LambdaTerm {
    /// The text of a part of this term, of one of its definitions, or of another term with those.
    pub(crate) fn text_of(&self, part: Part<'_>) -> String {
        Written::new(self, part.tree).text(part)
    }
}

impl BetaReduction {
    /// The term as text, and the bytes of it that are the next redex, or a name that hides it. An
    /// eta redex gets a backslash of its own: `\x. \y. f y`.
    pub fn marked(&self) -> (String, Option<Range<usize>>) {
        self.marked_at(self.next_redex_at())
    }

    /// As [`marked`](Self::marked), for the redex that starts at this node.
    pub(crate) fn marked_at(&self, start: Option<usize>) -> (String, Option<Range<usize>>) {
        let (text, spans) = Written::with_spans(self.term(), start);
        (text, start.map(|at| spans[at].clone()))
    }

    /// As [`marked`](Self::marked), with exactly the text that the term prints as. An eta redex in a
    /// row of binders then starts at its variable.
    pub(crate) fn text_and_redex(&self) -> (String, Option<Range<usize>>) {
        let (text, spans) = Written::with_spans(self.term(), None);
        (text, self.next_redex_at().map(|at| spans[at].clone()))
    }

    /// Every redex, and every name that hides one, as bytes of the term's text. They come in the order
    /// in which they start, and an outer one before those inside it.
    ///
    /// ```
    /// use combo::{BetaReduction, Compiler, NoStore, Source, Strategy};
    ///
    /// let term = Compiler::new().lambda_term(&Source::text("input", r"(\x. x x) (I a)"), &NoStore)?;
    /// let mut reduction = BetaReduction::new(term, Strategy::Normal);
    /// assert_eq!(reduction.redexes(), [0..15, 11..14]);
    /// reduction.contract(1)?;
    /// assert_eq!(reduction.term().to_string(), r"(\x. x x) a");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn redexes(&self) -> Vec<Range<usize>> {
        let (_, spans) = Written::with_spans(self.term(), None);
        self.redex_starts().into_iter().map(|at| spans[at].clone()).collect()
    }
}

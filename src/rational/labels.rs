//! A rational term as text. Each node is written once: a finite one that is used again gets a
//! definition, and an infinite one a label where it first appears.

use std::fmt;

use super::{Node, RationalTerm};
use crate::budget::{Budget, Stop};
use crate::print::{Dag, Form, SharedForm, Spine, Syntax, push_number, shorten, write_within};
use crate::term::{Builtin, Id, Leaf, View};

impl Spine for RationalTerm {
    type Node = Id;

    fn parts(&self, id: Id) -> Option<(Id, Id)> {
        match self.node(id) {
            Node::Apply(left, right) => Some((left, right)),
            Node::Leaf(_) | Node::Bottom => None,
        }
    }

    fn builtin(&self, id: Id) -> Option<Builtin> {
        match self.leaf_at(id) {
            Some(Leaf::Builtin(builtin)) => Some(*builtin),
            _ => None,
        }
    }
}

struct FinitePart<'a>(&'a RationalTerm);

impl Dag for FinitePart<'_> {
    fn len(&self) -> usize {
        self.0.finite_count
    }

    fn node(&self, id: Id) -> View<'_> {
        match self.0.node(id) {
            Node::Leaf(index) => View::Leaf(&self.0.leaves[index as usize]),
            Node::Apply(left, right) => View::Apply(left, right),
            // Bottom is never among the finite nodes.
            Node::Bottom => View::Leaf(&Leaf::Dummy(0)),
        }
    }

    fn leaves(&self) -> &[Leaf] {
        &self.0.leaves
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Label {
    Unused,
    NotNeeded,
    Needed,
    Written(u32),
}

#[derive(Clone, Copy)]
enum Position {
    Use(Id),
    AfterLabel(Id),
}

struct Labelled<'a> {
    term: &'a RationalTerm,
    finite: SharedForm<'a, FinitePart<'a>>,
    labels: Vec<Label>,
    label_count: u32,
    scratch: String,
}

impl Syntax for Labelled<'_> {
    type Node = Position;

    fn form(&mut self, position: Position) -> Form<'_, Position> {
        let (Position::Use(id) | Position::AfterLabel(id)) = position;
        if self.term.is_finite(id) {
            return self.finite.form(id).map(Position::Use);
        }
        self.scratch.clear();
        match (self.labels[id.index()], position, self.term.parts(id)) {
            (Label::NotNeeded, _, Some((left, right)))
            | (_, Position::AfterLabel(_), Some((left, right))) => {
                Form::Compound(self.term.compound(left, right).map(Position::Use))
            }
            (Label::Written(number), ..) => {
                push_number(&mut self.scratch, "goto L", number);
                Form::Phrase(&self.scratch)
            }
            _ => {
                push_number(&mut self.scratch, "L", self.label_count);
                self.scratch.push_str(": ");
                self.labels[id.index()] = Label::Written(self.label_count);
                self.label_count += 1;
                Form::Prefixed(&self.scratch, Position::AfterLabel(id))
            }
        }
    }
}

impl RationalTerm {
    /// Finds which infinite nodes need labels, and lists the finite nodes that the infinite part
    /// refers to, once for each reference.
    fn count_uses(&self) -> (Vec<Label>, Vec<Id>) {
        let mut labels = vec![Label::Unused; self.nodes.len()];
        let mut finite_uses = Vec::new();
        let mut waiting = vec![self.root()];
        while let Some(id) = waiting.pop() {
            let label = &mut labels[id.index()];
            match self.parts(id) {
                _ if self.is_finite(id) => finite_uses.push(id),
                Some((left, right)) if *label == Label::Unused => {
                    *label = Label::NotNeeded;
                    waiting.extend(self.compound(left, right).operands());
                }
                _ => *label = Label::Needed,
            }
        }
        (labels, finite_uses)
    }

    /// What `to_string` gives, unless the budget runs out.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn to_string_within(&self, budget: &Budget) -> Result<String, Stop> {
        let (labels, finite_uses) = self.count_uses();
        let (finite_part, meter) = (FinitePart(self), &mut budget.meter());
        let mut text = String::new();
        let finite = SharedForm::define(&finite_part, finite_uses, &mut text, meter)?;
        let mut syntax =
            Labelled { term: self, finite, labels, label_count: 0, scratch: String::new() };
        write_within(&mut syntax, Position::Use(self.root()), &mut text, usize::MAX, meter)?;
        Ok(text)
    }
}

/// The form with labels. With a precision, as in `{:.40}`, a longer text ends early in `…`.
impl fmt::Display for RationalTerm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.to_string_within(&Budget::default()).map_err(|_| fmt::Error)?;
        match formatter.precision() {
            Some(most) => formatter.pad(&shorten(text, most)),
            None => formatter.pad(&text),
        }
    }
}

//! The shared form: `_0 = x y, f _0 _0`.
//!
//! Uses are counted over what is written. In `f (x + 1) (x + 2)` the node `(+) x` is shared but
//! never written, so it gets no name, and `x` counts twice.

use std::fmt;

use super::leaf::definition_numbers;
use super::{Form, Spine, Syntax, leaf_form, push_number, spell, write_within};
use crate::budget::{Meter, Stop};
use crate::term::{Builtin, Id, Leaf, Term, View};

/// Finite terms whose nodes count from 0, children before parents.
pub(crate) trait Dag {
    fn len(&self) -> usize;

    fn node(&self, id: Id) -> View<'_>;

    fn leaves(&self) -> &[Leaf];
}

impl Dag for Term {
    fn len(&self) -> usize {
        self.node_count()
    }

    #[inline]
    fn node(&self, id: Id) -> View<'_> {
        self.view(id)
    }

    fn leaves(&self) -> &[Leaf] {
        self.distinct_leaves()
    }
}

/// It is zero so that the pages of a large term that has few names are never written.
const UNNAMED: u32 = 0;

/// Writes the nodes of a [`Dag`], with the names of those that it has defined.
pub(crate) struct SharedForm<'a, D> {
    dag: &'a D,
    /// For an application one more than the number in its name, and for a leaf its index in `spellings`.
    numbers: Vec<u32>,
    spellings: Vec<String>,
}

impl<'a, D: Dag> SharedForm<'a, D> {
    /// Appends a definition of each application that writing all of `roots` would repeat.
    pub(crate) fn define(
        dag: &'a D,
        roots: impl IntoIterator<Item = Id>,
        text: &mut String,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut form = SharedForm { dag, numbers: vec![UNNAMED; dag.len()], spellings: Vec::new() };
        let uses = form.count_uses(roots);
        let mut names = definition_numbers(dag.leaves());
        let (mut leaf_count, mut spelled) = (0, 0);
        for (id, uses) in (0..).map(Id).zip(uses) {
            match dag.node(id) {
                View::Leaf(leaf) => {
                    let mut spelling = String::new();
                    spell(leaf, &mut spelling);
                    spelled += spelling.len();
                    meter.spend(spelling.len(), spelled)?;
                    form.spellings.push(spelling);
                    form.numbers[id.index()] = leaf_count;
                    leaf_count += 1;
                }
                View::Apply(..) if uses > 1 => {
                    let Some(number) = names.next() else { continue };
                    push_number(text, "_", number);
                    text.push_str(" = ");
                    write_within(&mut form, id, text, usize::MAX, meter)?;
                    text.push_str(", ");
                    form.numbers[id.index()] = number + 1;
                }
                View::Apply(..) => {}
            }
        }
        Ok(form)
    }

    fn count_uses(&self, roots: impl IntoIterator<Item = Id>) -> Vec<u8> {
        let mut uses = vec![0_u8; self.dag.len()];
        let count = |uses: &mut [u8], id: Id| uses[id.index()] = uses[id.index()].saturating_add(1);
        roots.into_iter().for_each(|root| count(&mut uses, root));
        for id in (0..u32::try_from(uses.len()).unwrap_or(u32::MAX)).rev().map(Id) {
            if uses[id.index()] > 0
                && let View::Apply(left, right) = self.dag.node(id)
            {
                self.compound(left, right).operands().for_each(|part| count(&mut uses, part));
            }
        }
        uses
    }
}

impl<D: Dag> Spine for SharedForm<'_, D> {
    type Node = Id;

    #[inline]
    fn parts(&self, id: Id) -> Option<(Id, Id)> {
        match self.dag.node(id) {
            View::Apply(left, right) => Some((left, right)),
            View::Leaf(_) => None,
        }
    }

    #[inline]
    fn builtin(&self, id: Id) -> Option<Builtin> {
        match self.dag.node(id) {
            View::Leaf(Leaf::Builtin(builtin)) => Some(*builtin),
            _ => None,
        }
    }
}

impl<D: Dag> Syntax for SharedForm<'_, D> {
    type Node = Id;

    #[inline(always)]
    fn form(&mut self, id: Id) -> Form<'_, Id> {
        match (self.dag.node(id), self.numbers[id.index()]) {
            (View::Leaf(_), index) => leaf_form(&self.spellings[index as usize]),
            (View::Apply(left, right), UNNAMED) => Form::Compound(self.compound(left, right)),
            (View::Apply(..), number) => Form::Defined(number - 1),
        }
    }
}

impl Term {
    pub(super) fn shared_form(&self) -> String {
        // Nothing stops the default meter.
        self.shared_form_within(&mut Meter::default()).unwrap_or_default()
    }

    pub(super) fn shared_form_within(&self, meter: &mut Meter) -> Result<String, Stop> {
        let mut text = String::with_capacity(4 * self.node_count());
        let mut form = SharedForm::define(self, [self.root()], &mut text, meter)?;
        write_within(&mut form, self.root(), &mut text, usize::MAX, meter)?;
        Ok(text)
    }
}

/// The shared form. With a precision, as in `{:.40}`, it is [`Term::clipped`].
impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match formatter.precision() {
            Some(most) => formatter.pad(&self.clipped(most)),
            None => formatter.pad(&self.shared_form()),
        }
    }
}

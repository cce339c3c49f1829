//! Looking inside a [`Term`].

use std::fmt;

use num_bigint::BigInt;

use super::{Builtin, Id, Leaf, Term, View};

/// A part of a [`Term`]. It borrows the term, and costs nothing to copy.
///
/// Two are equal when their structure is. Within one term, that takes no time to find.
#[derive(Clone, Copy)]
pub struct Subterm<'a> {
    term: &'a Term,
    id: Id,
}

/// The top of a term, to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TermView<'a> {
    /// A function and its argument.
    Apply(Subterm<'a>, Subterm<'a>),
    /// A combinator, a primitive, `true` or `false`.
    Builtin(Builtin),
    /// A free name.
    Name(&'a str),
    /// An integer.
    Integer(&'a BigInt),
    /// A dummy variable, as in a trace or a learned rule. They count from 0.
    Dummy(u32),
}

impl<'a> Subterm<'a> {
    /// Its top.
    pub fn inspect(self) -> TermView<'a> {
        let part = |id: Id| Subterm { id, ..self };
        match self.term.view(self.id) {
            View::Apply(function, argument) => TermView::Apply(part(function), part(argument)),
            View::Leaf(Leaf::Builtin(builtin)) => TermView::Builtin(*builtin),
            View::Leaf(Leaf::Name(name)) => TermView::Name(name),
            View::Leaf(Leaf::Integer(value)) => TermView::Integer(value),
            View::Leaf(Leaf::Dummy(number)) => TermView::Dummy(*number),
        }
    }

    /// Its leftmost leaf, and the arguments of that, from the left.
    pub fn spine(self) -> (Subterm<'a>, Vec<Subterm<'a>>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let TermView::Apply(function, argument) = head.inspect() {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// Its position in [`Term::subterms`], by which a walk can remember what it has seen.
    pub fn index(self) -> usize {
        self.id.index()
    }

    /// A copy that stands alone.
    pub fn to_term(self) -> Term {
        Term::copy_of(self.id, |id| self.term.view(id))
    }
}

impl PartialEq for Subterm<'_> {
    fn eq(&self, other: &Subterm<'_>) -> bool {
        if std::ptr::eq(self.term, other.term) {
            return self.id == other.id;
        }
        self.to_term() == other.to_term()
    }
}

impl Eq for Subterm<'_> {}

impl fmt::Debug for Subterm<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Subterm").field(&self.to_term()).finish()
    }
}

impl Term {
    /// Its top, to match on.
    ///
    /// ```
    /// use combo::{Builtin, Term, TermView};
    ///
    /// let term: Term = "K a".parse()?;
    /// let TermView::Apply(function, argument) = term.inspect() else { panic!("it is no leaf") };
    /// assert_eq!(function.inspect(), TermView::Builtin(Builtin::K));
    /// assert_eq!(argument.inspect(), TermView::Name("a"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn inspect(&self) -> TermView<'_> {
        self.as_subterm().inspect()
    }

    /// The whole term, as a part of itself.
    pub fn as_subterm(&self) -> Subterm<'_> {
        Subterm { term: self, id: self.root() }
    }

    /// Each distinct subterm once, after its parts. The term itself is last.
    ///
    /// A term that is written out in full can be exponentially longer than this list, and a
    /// million deep. So a fold over the list is safe where recursion is not.
    pub fn subterms(&self) -> impl DoubleEndedIterator<Item = Subterm<'_>> {
        self.ids().map(|id| Subterm { term: self, id })
    }

    /// The subterm with that [index](Subterm::index), if there is one.
    pub fn subterm(&self, index: usize) -> Option<Subterm<'_>> {
        (index < self.node_count()).then_some(Subterm { term: self, id: Id(index as u32) })
    }

    /// The most applications on a path from its top to a leaf.
    pub fn depth(&self) -> usize {
        let mut depths: Vec<usize> = Vec::with_capacity(self.node_count());
        for id in self.ids() {
            depths.push(match self.view(id) {
                View::Leaf(_) => 0,
                View::Apply(left, right) => 1 + depths[left.index()].max(depths[right.index()]),
            });
        }
        depths[self.root().index()]
    }
}

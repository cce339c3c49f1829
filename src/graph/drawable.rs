//! What a drawing asks of the terms that it shows.

use num_traits::Zero;

use crate::term::{Builtin, Id, Leaf};

/// One node of a graph of terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Leaf(Leaf),
    /// A part that is no older than its parent closes a loop, as only a rational term can.
    Apply(Id, Id),
    /// A rational term's part that has no head at all.
    Bottom,
}

/// How far a link takes its term. A later kind says more than an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LinkKind {
    /// Part of the way to a head normal form.
    Step,
    Head,
    Normal,
}

/// What a term is known to reduce to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) target: Id,
    pub(crate) kind: LinkKind,
}

/// A borrowed graph of terms. It is asked only about the nodes in and near the picture.
pub(crate) trait Drawable {
    type Error;

    /// Where the picture starts, most wanted first. It is read only until the picture is full.
    fn roots(&self) -> impl Iterator<Item = Id>;

    fn shape(&self, id: Id) -> Result<Shape, Self::Error>;

    /// Whether the term is known to be a normal form.
    fn is_normal(&self, id: Id) -> Result<bool, Self::Error>;

    /// The lines that say whose term this is, if it is a job's and the picture is to show that.
    fn job(&self, _id: Id) -> Vec<String> {
        Vec::new()
    }

    /// A link to the term itself is drawn only if it is a step.
    fn links(&self, _id: Id) -> Result<Vec<Link>, Self::Error> {
        Ok(Vec::new())
    }

    /// Whether a rule applies to the term as a whole, with no argument left over.
    fn is_redex(&self, id: Id) -> Result<bool, Self::Error> {
        let (mut head, mut arguments, mut count) = (id, [id; 3], 0);
        let builtin = loop {
            match self.shape(head)? {
                Shape::Apply(function, argument) if count < arguments.len() => {
                    (head, arguments[count]) = (function, argument);
                    count += 1;
                }
                Shape::Leaf(Leaf::Builtin(builtin)) if count > 0 && builtin.arity() == count => {
                    break builtin;
                }
                _ => return Ok(false),
            }
        };
        if builtin.is_combinator() {
            return Ok(true);
        }
        let Shape::Leaf(last) = self.shape(arguments[0])? else { return Ok(false) };
        Ok(match (builtin, last) {
            (Builtin::If, Leaf::Integer(_) | Leaf::Builtin(Builtin::True | Builtin::False)) => true,
            (Builtin::Divide | Builtin::Remainder, Leaf::Integer(value)) if value.is_zero() => {
                false
            }
            (_, Leaf::Integer(_)) => {
                matches!(self.shape(arguments[1])?, Shape::Leaf(Leaf::Integer(_)))
            }
            _ => false,
        })
    }
}

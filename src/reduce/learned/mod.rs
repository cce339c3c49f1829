//! Learned rules: the paper's section 8.1.
//!
//! A *composite* is a term made of combinators that acts as a larger combinator. A rule says what
//! one becomes once it has enough arguments. `B C T`, the pair, needs three:
//! `B C T #0 #1 #2 → #2 #0 #1`. Until then `B C T h t` is left as it is. The composite is the
//! rule's *head*, the left side is its *pattern*, and the right side is its *template*.
//!
//! - A *general* rule has holes for the parts of the composite that deriving it never looked
//!   into, so `C (T h) t` has one rule for every h and t. [`matcher`] finds it.
//! - An *exact* rule is for one very term that is used often. It needs no matching, and it can
//!   see through what is a hole to the general rule, such as a recursive call.
//!
//! [`derive`] works a rule out, [`program`] compiles it, [`rulebook`] decides which to learn,
//! and [`step`] is the part of head reduction that uses them.

mod derive;
mod matcher;
mod program;
mod rulebook;
mod scratch;
mod step;

pub(super) use derive::MOST_NODES;
pub(crate) use derive::derive_rule;
pub(super) use rulebook::RuleNumber;
pub(crate) use rulebook::Rulebook;

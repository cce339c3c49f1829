//! A proof as data. Every type that is archived here is part of the formats of stores and packs.

use num_bigint::{BigInt, Sign};
use rkyv::{Archive, Deserialize, Serialize, rancor};

use crate::term::{Builtin, Leaf, Mode, Term, View};

/// Names a leaf, or a part of a proof. The builtins come first, in their order; then [`ANY`] and
/// [`VARIABLE`]; then each [distinct leaf](Term::distinct_leaves) of the term; and then the parts.
pub(super) type Number = u16;

/// In a pattern, it stands for any term.
pub(super) const ANY: Number = Builtin::COUNT as Number;
/// What a function is applied to, in order to look inside it. No rule compares two variables, so
/// one serves for all.
pub(super) const VARIABLE: Number = ANY + 1;
pub(super) const FIRST_OWN_LEAF: Number = VARIABLE + 1;

/// A proof that a term has no normal form in one mode. It prints as an argument for a person to follow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof {
    pub(super) term: Term,
    pub(super) mode: Mode,
    pub(super) evidence: Box<Evidence>,
}

/// How a [`Proof`] argues.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ProofKind {
    /// Every term of some form reduces to a term that needs another of that form.
    Loop,
    /// The terms that can arise fall into finitely many sets, and the term's own set leads to no normal form.
    Grammar,
    /// In a finite table that obeys the rule for S, no normal form has the term's value.
    Model,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Evidence {
    pub(super) lead: Lead,
    /// Why the term that the lead comes to has no normal form.
    pub(super) reason: Reason,
}

#[derive(Clone, Debug, PartialEq, Eq, Archive, Serialize, Deserialize)]
pub(super) struct Lead {
    /// Whether the proof is about weak normal forms. If the term can erase nothing, such a proof
    /// holds in every mode.
    pub(super) is_weak: bool,
    pub(super) moves: Vec<Move>,
}

/// Goes from a term to another that it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Archive, Serialize, Deserialize)]
pub(super) enum Move {
    /// Contracts the combinator at the head, or an `if` whose condition is a constant.
    Step,
    /// Replaces this argument, counted from 0, by its weak normal form.
    Simplify(Number),
    /// Goes to this argument of a head normal form.
    Argument(Number),
    /// Drops the last argument.
    Function,
    /// Applies a combinator that lacks arguments to [`VARIABLE`].
    Variable,
}

#[derive(Clone, Debug, PartialEq, Eq, Archive, Serialize, Deserialize)]
pub(super) enum Reason {
    /// The moves lead from the pattern to an instance of it. The pattern is the last of its
    /// applications, each of which joins two leaves or earlier applications.
    Loop {
        pattern: Vec<[Number; 2]>,
        moves: Vec<Move>,
    },
    Grammar(Grammar),
    /// A square table. Row f, column a is the value of `f a`, and S has the value 0.
    Model(Vec<Vec<u8>>),
}

/// Sets of terms, and what head reduction can make of them. Each leaf is in the set of its own number.
#[derive(Clone, Debug, PartialEq, Eq, Archive, Serialize, Deserialize)]
pub(super) struct Grammar {
    /// `[f, a, set]` says that a term of the set f, applied to one of a, is in `set`.
    pub(super) productions: Vec<[Number; 3]>,
    pub(super) claims: Vec<Claim>,
}

/// A set applied to any number of others. It stands for all the terms of that form.
pub(super) type Spine = Vec<Number>;

/// What can become of the terms of one spine.
#[derive(Clone, Debug, PartialEq, Eq, Archive, Serialize, Deserialize)]
pub(super) struct Claim {
    pub(super) spine: Spine,
    /// Each head normal form that they can have and that lacks arguments: a builtin, and then the sets
    /// of its arguments.
    pub(super) functions: Vec<Spine>,
    /// Whether one of them can have a normal form that is stuck, such as `x a`.
    pub(super) can_stick: bool,
    /// Whether it is claimed that none of them has a normal form.
    pub(super) diverges: bool,
}

impl Proof {
    /// The term that has no normal form.
    pub fn term(&self) -> &Term {
        &self.term
    }

    /// The mode in which it has none.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// How it argues.
    pub fn kind(&self) -> ProofKind {
        match self.evidence.reason {
            Reason::Loop { .. } => ProofKind::Loop,
            Reason::Grammar(_) => ProofKind::Grammar,
            Reason::Model(_) => ProofKind::Model,
        }
    }

    /// The proof as a term, which a store holds and sends as it does any other. That is one integer
    /// for the lead, applied to one for the reason, so that proofs with the same reason share it.
    /// `None` if either is too large for an integer.
    pub(crate) fn to_stored(&self) -> Option<Term> {
        let integer = |archive: Result<rkyv::util::AlignedVec, rancor::Error>| {
            // The last byte keeps the archive's own last zeros from being lost.
            let bytes = [&archive.ok()?[..], &[1]].concat();
            Term::integer(BigInt::from_bytes_le(Sign::Plus, &bytes)).ok()
        };
        let Evidence { lead, reason } = &*self.evidence;
        Some(integer(rkyv::to_bytes(lead))?.apply(&integer(rkyv::to_bytes(reason))?))
    }

    /// Reads what [`Proof::to_stored`] wrote. `None` if it is malformed. The proof is not checked.
    pub(crate) fn from_stored(term: Term, mode: Mode, stored: &Term) -> Option<Proof> {
        let archive = |part| match stored.view(part) {
            View::Leaf(Leaf::Integer(value)) if value.sign() == Sign::Plus => {
                let mut bytes = value.to_bytes_le().1;
                (bytes.pop() == Some(1)).then_some(bytes)
            }
            _ => None,
        };
        let View::Apply(lead, reason) = stored.view(stored.root()) else { return None };
        let lead = rkyv::from_bytes::<_, rancor::Error>(&archive(lead)?).ok()?;
        let reason = rkyv::from_bytes::<_, rancor::Error>(&archive(reason)?).ok()?;
        Some(Proof { term, mode, evidence: Box::new(Evidence { lead, reason }) })
    }
}

//! The 24 bytes of a node.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::term::{Builtin, Id, Mode};

/// Ids leave their top bit free for a flag.
pub(crate) const MAX_NODES: u32 = (1 << 31) - 1;
pub(crate) const TOP_BIT: u32 = 1 << 31;

/// A little-endian word that a reader may see change.
///
/// No ordering is needed, because a reader ignores every word that points past its commit.
#[repr(transparent)]
pub(crate) struct Word(AtomicU32);

impl Word {
    #[inline(always)]
    pub(crate) fn get(&self) -> u32 {
        u32::from_le(self.0.load(Relaxed))
    }

    #[inline(always)]
    pub(crate) fn set(&self, value: u32) {
        self.0.store(value.to_le(), Relaxed);
    }
}

#[repr(C)]
pub(crate) struct Node {
    /// The function, or a leaf's kind under [`TOP_BIT`].
    pub(crate) left: Word,
    /// The argument, or a leaf's value.
    pub(crate) right: Word,
    pub(crate) link: Word,
    pub(crate) attributes: Word,
    /// The first node in the list of parents that hangs from this one. [`TOP_BIT`] marks a list that
    /// has overflowed.
    pub(crate) first: Word,
    /// The next node in the list that this one is in.
    pub(crate) next: Word,
}

// SAFETY: it is `repr(C)`, and holds six transparent wrappers of `AtomicU32`.
#[allow(unsafe_code)]
unsafe impl crate::platform::Plain for Node {}

impl Node {
    #[inline(always)]
    pub(crate) fn attributes(&self) -> Attributes {
        Attributes(self.attributes.get())
    }

    /// The function and the argument, or a leaf's kind and value.
    pub(crate) fn words(&self) -> [u32; 2] {
        [self.left.get(), self.right.get()]
    }

    /// The link as it is stored. Unlike [`super::Arena::link`], it may point past the store.
    #[inline(always)]
    pub(crate) fn link(&self) -> Link {
        Link(self.link.get())
    }

    /// The function and argument, unless this node, whose id is `id`, is a leaf or is damaged.
    #[inline(always)]
    pub(crate) fn parts(&self, id: Id) -> Option<(Id, Id)> {
        let (left, right) = (self.left.get(), self.right.get());
        (left.max(right) < id.0).then_some((Id(left), Id(right)))
    }
}

/// A head link: the term reduces to the target by weak steps, at least one of them at its head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link(pub(crate) u32);

impl Link {
    pub(crate) const NONE: Link = Link(0);

    /// To the result of one step, whose own reduction is under way.
    #[inline(always)]
    pub(crate) fn step(target: Id) -> Link {
        Link(target.0)
    }

    /// To a value: a head normal form, or a learned rule's head that lacks arguments.
    #[inline(always)]
    pub(crate) fn finished(target: Id) -> Link {
        Link(target.0 | TOP_BIT)
    }

    #[inline(always)]
    pub(crate) fn target(self) -> Id {
        Id(self.0 & !TOP_BIT)
    }

    #[inline(always)]
    pub(crate) fn is_finished(self) -> bool {
        self.0 & TOP_BIT != 0
    }

    /// A link of the same kind.
    pub(crate) fn to(self, target: Id) -> Link {
        Link(target.0 | self.0 & TOP_BIT)
    }
}

/// The paper's arity, as far as the machine tells arities apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arity {
    /// A redex with further arguments: the paper's "application".
    Over,
    Redex,
    One,
    Two,
    Three,
    /// A primitive that lacks one operand: `if`, or `(+) 1`.
    StrictOne,
    /// A primitive that lacks two, such as `(+)`.
    StrictTwo,
    /// Headed by a name, a value, or a primitive that cannot go on: the paper's infinite arity.
    Stuck,
}

impl Arity {
    #[inline(always)]
    const fn of_bits(bits: u32) -> Arity {
        match bits & 7 {
            0 => Arity::Over,
            1 => Arity::Redex,
            2 => Arity::One,
            3 => Arity::Two,
            4 => Arity::Three,
            5 => Arity::StrictOne,
            6 => Arity::StrictTwo,
            _ => Arity::Stuck,
        }
    }

    /// With one more argument. A primitive's operands may yet make its redex stuck.
    const fn applied(self) -> Arity {
        match self {
            Arity::Over | Arity::Redex => Arity::Over,
            Arity::One | Arity::StrictOne => Arity::Redex,
            Arity::Two => Arity::One,
            Arity::Three => Arity::Two,
            Arity::StrictTwo => Arity::StrictOne,
            Arity::Stuck => Arity::Stuck,
        }
    }
}

/// What is known of a term as it is made: its arity, whether it is normal, its highest dummy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Attributes(pub(crate) u32);

const HEAD_NORMAL: u32 = 0b110;
const WEAK_NORMAL: u32 = 1 << 3;
const STRONG_NORMAL: u32 = 1 << 4;
const NORMAL: u32 = WEAK_NORMAL | STRONG_NORMAL;
/// The bits of a function and an argument that determine the attributes of their application.
const INHERITED: u32 = 0b1_1111;
const HAS_RULE: u32 = 1 << 5;
const TOOK_SHORTCUT: u32 = 1 << 6;
const IN_CENSUS: u32 = 1 << 7;
/// The bits that steer the machine or a prune, and that may have any value.
const HINTS: u32 = HAS_RULE | TOOK_SHORTCUT | IN_CENSUS;
const DUMMY_SHIFT: u32 = 8;

/// [`born`] for each pair of inherited bits.
const BIRTHS: [u8; 1024] = {
    let mut births = [0; 1024];
    let mut pair = 0;
    while pair < 1024 {
        let arity = Arity::of_bits(pair >> 5).applied();
        births[pair as usize] = born(arity, pair >> 5, pair & INHERITED) as u8;
        pair += 1;
    }
    births
};

/// The arity and marks of a new application, from the attributes of its two parts. It is marked as
/// normal where the paper's sufficient conditions hold.
const fn born(arity: Arity, left: u32, right: u32) -> u32 {
    let inherits = match (arity, Arity::of_bits(right)) {
        (Arity::Over | Arity::Redex, _) => 0,
        (Arity::Stuck, _) | (_, Arity::Stuck) => NORMAL,
        _ => WEAK_NORMAL,
    };
    arity as u32 | left & right & inherits
}

impl Attributes {
    pub(super) fn of_builtin(builtin: Builtin) -> Attributes {
        let arity = match (builtin.is_combinator(), builtin.arity()) {
            (_, 0) => Arity::Stuck,
            (true, 1) => Arity::One,
            (true, 2) => Arity::Two,
            (true, _) => Arity::Three,
            (false, 1) => Arity::StrictOne,
            (false, _) => Arity::StrictTwo,
        };
        // Abstraction never gives `F`, so `F` is only weakly normal.
        Attributes(arity as u32 | if builtin == Builtin::F { WEAK_NORMAL } else { NORMAL })
    }

    /// Of a name, an integer or a dummy.
    pub(super) fn of_atom(dummy_bound: u32) -> Attributes {
        Attributes(Arity::Stuck as u32 | NORMAL | dummy_bound << DUMMY_SHIFT)
    }

    #[inline(always)]
    pub(crate) fn of_application(left: Attributes, right: Attributes) -> Attributes {
        let low = BIRTHS[((left.0 & INHERITED) << 5 | right.0 & INHERITED) as usize];
        Attributes(u32::from(low) | left.0.max(right.0) >> DUMMY_SHIFT << DUMMY_SHIFT)
    }

    pub(super) fn of_stuck_primitive(left: Attributes, right: Attributes) -> Attributes {
        let dummy_bound = left.dummy_bound().max(right.dummy_bound());
        Attributes(born(Arity::Stuck, left.0, right.0) | dummy_bound << DUMMY_SHIFT)
    }

    #[inline(always)]
    pub(crate) fn arity(self) -> Arity {
        Arity::of_bits(self.0)
    }

    #[inline(always)]
    pub(crate) fn is_head_normal(self) -> bool {
        self.0 & HEAD_NORMAL != 0
    }

    /// Beta mode has no bit of its own. A strong normal form is a beta normal form too, and the
    /// others are in that mode's column of verdicts.
    #[inline(always)]
    pub(crate) fn is_normal(self, mode: Mode) -> bool {
        self.0 & if mode == Mode::Weak { WEAK_NORMAL } else { STRONG_NORMAL } != 0
    }

    /// A hint that a rule was learned for this very term.
    #[inline(always)]
    pub(crate) fn has_rule(self) -> bool {
        self.0 & HAS_RULE != 0
    }

    /// A hint that strong normalisation went on from this term with its argument's normal form.
    pub(crate) fn took_shortcut(self) -> bool {
        self.0 & TOOK_SHORTCUT != 0
    }

    /// A hint that a census has counted this term, so that its verdicts are wanted.
    pub(crate) fn is_in_census(self) -> bool {
        self.0 & IN_CENSUS != 0
    }

    pub(super) fn in_census(self) -> Attributes {
        Attributes(self.0 | IN_CENSUS)
    }

    /// One more than the highest dummy variable in the term, or 0 if it has none.
    #[inline(always)]
    pub(crate) fn dummy_bound(self) -> u32 {
        self.0 >> DUMMY_SHIFT
    }

    pub(crate) fn strongly_normal(self) -> Attributes {
        Attributes(self.0 | STRONG_NORMAL)
    }

    pub(super) fn not_strongly_normal(self) -> Attributes {
        Attributes(self.0 & !STRONG_NORMAL)
    }

    pub(super) fn with_hints_of(self, other: Attributes) -> Attributes {
        Attributes(self.0 | other.0 & HINTS)
    }

    /// Whether a node that was made with the attributes `born` can come to have these.
    pub(crate) fn can_follow(self, born: Attributes, is_leaf: bool) -> bool {
        // That an application is strongly normal may be found out later, as for its parts.
        let late = if born.is_normal(Mode::Weak) && !is_leaf { STRONG_NORMAL } else { 0 };
        (self.0 ^ born.0) & !(HINTS | late) == 0
    }

    pub(crate) fn with_shortcut(self) -> Attributes {
        Attributes(self.0 | TOOK_SHORTCUT)
    }

    pub(crate) fn with_rule(self, has_rule: bool) -> Attributes {
        Attributes(if has_rule { self.0 | HAS_RULE } else { self.0 & !HAS_RULE })
    }
}

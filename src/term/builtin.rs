//! The table of combinators, primitives and constants.

use super::Id;

/// A combinator, a primitive or a constant.
// Every arena holds these from the start. Their order is part of the store's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Builtin {
    /// `I x → x`
    I,
    /// `K x y → x`
    K,
    /// `D x → x x`
    D,
    /// `T x y → y x`
    T,
    /// `W x y → x y y`
    W,
    /// `U x y → y (x y)`
    U,
    /// `B x y z → x (y z)`
    B,
    /// `C x y z → x z y`
    C,
    /// `S x y z → x z (y z)`
    S,
    /// `F x y z → x y (y z)`
    F,
    /// `if c` is `K I` if `c` is 0 or `false`, and `K` if it is another integer or `true`.
    If,
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `%`
    Remainder,
    /// `==`
    Equal,
    /// `!=`
    Unequal,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
    /// `true`
    True,
    /// `false`
    False,
}

/// Each builtin with its spelling and the arguments that it takes (0 for a constant).
const TABLE: [(Builtin, &str, usize); Builtin::COUNT] = [
    (Builtin::I, "I", 1),
    (Builtin::K, "K", 2),
    (Builtin::D, "D", 1),
    (Builtin::T, "T", 2),
    (Builtin::W, "W", 2),
    (Builtin::U, "U", 2),
    (Builtin::B, "B", 3),
    (Builtin::C, "C", 3),
    (Builtin::S, "S", 3),
    (Builtin::F, "F", 3),
    (Builtin::If, "if", 1),
    (Builtin::Add, "+", 2),
    (Builtin::Subtract, "-", 2),
    (Builtin::Multiply, "*", 2),
    (Builtin::Divide, "/", 2),
    (Builtin::Remainder, "%", 2),
    (Builtin::Equal, "==", 2),
    (Builtin::Unequal, "!=", 2),
    (Builtin::Less, "<", 2),
    (Builtin::AtMost, "<=", 2),
    (Builtin::Greater, ">", 2),
    (Builtin::AtLeast, ">=", 2),
    (Builtin::True, "true", 0),
    (Builtin::False, "false", 0),
];

impl Builtin {
    pub(crate) const COUNT: usize = 24;

    /// Each of them, the ten combinators first.
    pub fn all() -> impl Iterator<Item = Builtin> {
        TABLE.iter().map(|row| row.0)
    }

    #[inline]
    pub(crate) const fn at(index: usize) -> Option<Builtin> {
        if index < Self::COUNT { Some(TABLE[index].0) } else { None }
    }

    /// The builtin that a name stands for. Operators are not names.
    pub(crate) fn named(name: &str) -> Option<Builtin> {
        Self::all().find(|builtin| !builtin.is_operator() && builtin.spelling() == name)
    }

    /// Its id in a store and in a [`super::Builder`].
    pub(crate) const fn id(self) -> Id {
        Id(self as u32 + 1)
    }

    #[inline]
    pub(crate) const fn with_id(id: Id) -> Option<Builtin> {
        Self::at((id.0 as usize).wrapping_sub(1))
    }

    /// How it is written.
    pub const fn spelling(self) -> &'static str {
        TABLE[self as usize].1
    }

    /// The arguments that make it a redex, or 0 for `true` and `false`.
    #[inline]
    pub const fn arity(self) -> usize {
        TABLE[self as usize].2
    }

    /// Whether it is one of the ten combinators.
    #[inline]
    pub const fn is_combinator(self) -> bool {
        (self as u8) < Builtin::If as u8
    }

    /// Whether it is a combinator that still lacks arguments when it has been given so many.
    pub(crate) fn is_function_with(self, given: usize) -> bool {
        self.is_combinator() && given < self.arity()
    }

    pub(crate) fn is_operator(self) -> bool {
        self.precedence().is_some()
    }

    /// Whether it is an operator that gives `true` or `false`.
    pub(crate) fn is_comparison(self) -> bool {
        (Builtin::Equal..=Builtin::AtLeast).contains(&self)
    }

    /// How tightly an operator binds, as in C. All associate to the left.
    pub(crate) fn precedence(self) -> Option<u8> {
        match self {
            Builtin::Multiply | Builtin::Divide | Builtin::Remainder => Some(4),
            Builtin::Add | Builtin::Subtract => Some(3),
            Builtin::Less | Builtin::AtMost | Builtin::Greater | Builtin::AtLeast => Some(2),
            Builtin::Equal | Builtin::Unequal => Some(1),
            _ => None,
        }
    }

    /// A combinator's contractum, built with `apply`; `None` for any other builtin.
    /// Arguments past its arity are ignored.
    #[inline(always)]
    #[rustfmt::skip]
    pub(crate) fn contract<T: Copy, E>(
        self,
        [x, y, z]: [T; 3],
        mut apply: impl FnMut(T, T) -> Result<T, E>,
    ) -> Result<Option<T>, E> {
        let (function, argument) = match self {
            Builtin::I => return Ok(Some(x)),           // I x     → x
            Builtin::K => return Ok(Some(x)),           // K x y   → x
            Builtin::D => (x, x),                       // D x     → x x
            Builtin::T => (y, x),                       // T x y   → y x
            Builtin::W => (apply(x, y)?, y),            // W x y   → x y y
            Builtin::U => (y, apply(x, y)?),            // U x y   → y (x y)
            Builtin::B => (x, apply(y, z)?),            // B x y z → x (y z)
            Builtin::C => (apply(x, z)?, y),            // C x y z → x z y
            Builtin::S => (apply(x, z)?, apply(y, z)?), // S x y z → x z (y z)
            Builtin::F => (apply(x, y)?, apply(y, z)?), // F x y z → x y (y z)
            _ => return Ok(None),
        };
        apply(function, argument).map(Some)
    }
}

//! Making a [`Term`] without text.

use std::borrow::Borrow;

use num_bigint::BigInt;

use super::{
    Builder, Builtin, HashCons, Leaf, MAX_INTEGER_BITS, Mode, Term, TooLarge, View, abstract_dummy,
};

/// Why there is no such [`Term`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadTerm {
    /// The name holds this character, and so would not read back when it is printed.
    #[error("a name cannot hold {0:?}")]
    Name(char),
    /// The integer has this many bits.
    #[error("an integer of {0} bits is too large: the most is {MAX_INTEGER_BITS}")]
    Integer(u64),
    /// The term would have too many nodes.
    #[error("the term needs more than {} nodes", Builder::MAX_NODES)]
    TooLarge,
}

impl From<Builtin> for Term {
    fn from(builtin: Builtin) -> Term {
        Term::of_leaf(Leaf::Builtin(builtin))
    }
}

impl From<i64> for Term {
    fn from(value: i64) -> Term {
        Term::of_leaf(Leaf::Integer(value.into()))
    }
}

impl Leaf {
    /// Refuses a name with a `"` or a control character. Such a name would not read back when it is
    /// printed, and could command a terminal.
    pub(crate) fn checked_name(name: &str) -> Result<Leaf, BadTerm> {
        let is_barred = |letter: &char| *letter == '"' || letter.is_control() && *letter != '\t';
        name.chars()
            .find(is_barred)
            .map_or_else(|| Ok(Leaf::named(name)), |c| Err(BadTerm::Name(c)))
    }

    pub(crate) fn checked_integer(value: BigInt) -> Result<Leaf, BadTerm> {
        match value.bits() {
            ..=MAX_INTEGER_BITS => Ok(Leaf::Integer(value)),
            bits => Err(BadTerm::Integer(bits)),
        }
    }
}

impl Term {
    /// A free name. As in text, `K` or `true` is the builtin of that name.
    ///
    /// # Errors
    /// If it holds a `"`, or a control character other than a tab.
    pub fn name(name: &str) -> Result<Term, BadTerm> {
        Leaf::checked_name(name).map(Term::of_leaf)
    }

    /// An integer of any size. `Term::from` takes an `i64`, and cannot fail.
    ///
    /// # Errors
    /// If it has more than 4,194,304 bits.
    pub fn integer(value: impl Into<BigInt>) -> Result<Term, BadTerm> {
        Leaf::checked_integer(value.into()).map(Term::of_leaf)
    }

    /// The term applied to an argument. It takes time in proportion to the nodes of both.
    ///
    /// ```
    /// use combo::{Builtin, Term};
    ///
    /// let [s, k] = [Builtin::S, Builtin::K].map(Term::from);
    /// assert_eq!(s.apply(&k).apply_all([k, Term::name("x")?]), "S K K x".parse()?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn apply(&self, argument: &Term) -> Term {
        self.apply_all([argument])
    }

    /// The term applied to each argument in turn, with each of them copied only once.
    #[must_use]
    pub fn apply_all(&self, arguments: impl IntoIterator<Item: Borrow<Term>>) -> Term {
        self.clone().applied(arguments)
    }

    /// Makes many applications in one pass, and gives the last. Each is a pair of numbers: the `terms`
    /// are numbered from 0, and the applications come after them.
    ///
    /// ```
    /// let [f, x]: [combo::Term; 2] = ["f".parse()?, "x".parse()?];
    /// let twice = combo::Term::assemble([f, x], &[(0, 1), (0, 2)]);
    /// assert_eq!(twice, Some("f (f x)".parse()?));
    /// # Ok::<(), combo::SourceError>(())
    /// ```
    ///
    /// It is `None` if a number is that of nothing made so far, or there are over 100 million nodes.
    pub fn assemble(
        terms: impl IntoIterator<Item: Borrow<Term>>,
        applications: &[(usize, usize)],
    ) -> Option<Term> {
        let mut builder = Builder::default();
        let insert = |term| builder.insert(Borrow::borrow(&term)).ok();
        let mut ids: Vec<_> = terms.into_iter().map(insert).collect::<Option<_>>()?;
        for &(function, argument) in applications {
            ids.push(builder.apply(*ids.get(function)?, *ids.get(argument)?).ok()?);
        }
        Some(builder.term(*ids.last()?))
    }

    /// `\name. term`, by the bracket abstraction that compiles text for weak and strong mode.
    ///
    /// ```
    /// let body: combo::Term = "f (f x)".parse()?;
    /// assert_eq!(body.bind("x")?.bind("f")?.to_string(), "W B");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such name, or the result would have over 100 million nodes.
    pub fn bind(&self, name: &str) -> Result<Term, BadTerm> {
        let variable = Leaf::checked_name(name)?;
        self.abstracted(&variable).map_err(|_| BadTerm::TooLarge)
    }

    fn abstracted(&self, variable: &Leaf) -> Result<Term, TooLarge> {
        let bound = |leaf: &Leaf| if let Leaf::Dummy(number) = leaf { number + 1 } else { 0 };
        let dummy = self.distinct_leaves().iter().map(bound).max().unwrap_or(0);
        let (mut builder, mut ids) = (Builder::default(), Vec::with_capacity(self.node_count()));
        for id in self.ids() {
            ids.push(match self.view(id) {
                View::Leaf(leaf) if leaf == variable => builder.leaf(&Leaf::Dummy(dummy))?,
                View::Leaf(leaf) => builder.leaf(leaf)?,
                View::Apply(left, right) => builder.apply(ids[left.index()], ids[right.index()])?,
            });
        }
        let root = abstract_dummy(&mut builder, dummy, ids[self.root().index()], Mode::Strong)?;
        Ok(builder.term(root))
    }
}

//! The rules of bracket abstraction for each basis. The first that fits is used.
//!
//! In a body, `x` is the variable, `a` and `b` are terms without it, and `u` and `v` are any terms.
//! A result is written in prefix order, with a backquote for each application, as in Unlambda. In a
//! result, `u` and `v` stand for the abstractions of those parts.

use std::{borrow::Cow, fmt};

use rustc_hash::FxHashMap;

use crate::term::{
    Builder, Builtin, Dependence, HashCons, Id, Mode, TooLarge, abstraction_rule, kept_eta_redex,
};

/// A set of combinators that can express every lambda term. It prints as its letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Basis {
    /// `S`, `K` and `I`, by the textbook's algorithm with its eta rule.
    Ski,
    /// The same, with `S K K` for `I`.
    Sk,
    /// Curry's `B`, `C`, `K` and `W`.
    Bckw,
}

/// A body, and what its abstraction is.
pub(super) struct Rule(Cow<'static, str>, Cow<'static, str>);

type Table = &'static [(&'static str, &'static str)];

const SKI: Table = &[("x", "I"), ("a", "`Ka"), ("a x", "a"), ("u v", "``Suv")];

const SK: Table = &[("x", "``SKK"), SKI[1], SKI[2], SKI[3]];

const BCKW: Table = &[
    ("x", "`WK"),
    ("a", "`Ka"),
    ("a x", "a"),
    ("u x", "`Wu"),
    ("a v", "``Bav"),
    ("u b", "``Cub"),
    ("u v", "`W``B`Cuv"),
];

/// One letter of a rule's result. The numbers are those of the body's parts.
pub(super) enum Token {
    Apply,
    Combinator(Builtin),
    Copy(usize),
    Abstract(usize),
}

impl Rule {
    /// `parts` are the two sides of an application that holds the variable, or else the body itself.
    pub(super) fn find(basis: Option<Basis>, parts: &[Dependence]) -> Rule {
        let rules = match basis {
            None => return Rule::of_compiler(parts),
            Some(Basis::Ski) => SKI,
            Some(Basis::Sk) => SK,
            Some(Basis::Bckw) => BCKW,
        };
        let fits = |(letter, part): (u8, &Dependence)| match letter {
            b'x' => *part == Dependence::IsVariable,
            b'a' | b'b' => *part == Dependence::Free,
            _ => true,
        };
        let found = rules.iter().find(|(body, _)| {
            let letters = body.bytes().step_by(2);
            letters.len() == parts.len() && letters.zip(parts).all(fits)
        });
        let &(body, result) = found.expect("each table has a rule for every body");
        Rule(body.into(), result.into())
    }

    /// Spells the rule that [`abstraction_rule`] gives.
    fn of_compiler(parts: &[Dependence]) -> Rule {
        let letter = |(side, part): (usize, &Dependence)| match part {
            Dependence::IsVariable => "x",
            Dependence::Free => ["a", "b"][side],
            Dependence::HoldsVariable => ["u", "v"][side],
        };
        let letters = Vec::from_iter(parts.iter().enumerate().map(letter));
        let head = abstraction_rule(parts).map(Builtin::spelling);
        let result =
            String::from_iter(head.into_iter().chain(letters.iter().copied())).replace('x', "");
        Rule(letters.join(" ").into(), ("`".repeat(result.len() - 1) + &result).into())
    }

    pub(super) fn result(&self) -> impl DoubleEndedIterator<Item = Token> {
        self.1.split_inclusive(|_| true).map(|letter| match Builtin::named(letter) {
            Some(combinator) => Token::Combinator(combinator),
            None if letter == "`" => Token::Apply,
            None if "ab".contains(letter) => Token::Copy((letter == "b").into()),
            None => Token::Abstract((letter == "v").into()),
        })
    }
}

/// `\x. u v = S (\x. u) (\x. v)`
impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts: Vec<String> = Vec::new();
        for letter in self.1.chars().rev() {
            let part = match letter {
                '`' => match [parts.pop(), parts.pop()].map(Option::unwrap_or_default) {
                    [function, argument] if argument.len() == 1 || argument.starts_with('(') => {
                        format!("{function} {argument}")
                    }
                    [function, argument] => format!("{function} ({argument})"),
                },
                'u' | 'v' => format!(r"(\x. {letter})"),
                _ => letter.into(),
            };
            parts.push(part);
        }
        write!(formatter, r"\x. {} = {}", self.0, parts.concat())
    }
}

impl Basis {
    /// Every basis.
    pub const ALL: &[Basis] = &[Self::Ski, Self::Sk, Self::Bckw];

    /// Its letters, such as `SKI`.
    pub fn name(self) -> &'static str {
        match self {
            Basis::Ski => "SKI",
            Basis::Sk => "SK",
            Basis::Bckw => "BCKW",
        }
    }

    pub(crate) fn has(self, combinator: Builtin) -> bool {
        self.name().contains(combinator.spelling())
    }

    /// `\x. body`, where `x` is dummy number `dummy` and `body` holds no higher one.
    pub(crate) fn abstract_dummy(
        self,
        builder: &mut Builder,
        dummy: u32,
        body: Id,
        mode: Mode,
    ) -> Result<Id, TooLarge> {
        let keeps_eta_redex = kept_eta_redex(builder, dummy, body, mode)?.is_some();
        let mut done: FxHashMap<Id, Id> = FxHashMap::default();
        let (mut waiting, mut results) = (vec![body], Vec::new());
        while let Some(&id) = waiting.last() {
            let dependence = |id| Dependence::of(builder, id, dummy);
            let (parts, sides): ([Id; 2], &[Dependence]) =
                match (dependence(id)?, builder.parts(id)?) {
                    (_, Some(parts)) if id == body && keeps_eta_redex => {
                        (parts.into(), &[Dependence::Free, Dependence::HoldsVariable])
                    }
                    (Dependence::HoldsVariable, Some((left, right))) => {
                        ([left, right], &[dependence(left)?, dependence(right)?])
                    }
                    (whole, _) => ([id; 2], &[whole]),
                };
            let rule = Rule::find(Some(self), sides);
            let missing = rule.result().find_map(|token| match token {
                Token::Abstract(side) if !done.contains_key(&parts[side]) => Some(parts[side]),
                _ => None,
            });
            if let Some(part) = missing {
                waiting.push(part);
                continue;
            }
            for token in rule.result().rev() {
                let mut take = || results.pop().unwrap_or_default();
                let result = match token {
                    Token::Apply => builder.apply(take(), take())?,
                    Token::Combinator(combinator) => combinator.id(),
                    Token::Copy(side) => parts[side],
                    Token::Abstract(side) => done[&parts[side]],
                };
                results.push(result);
            }
            done.extend(waiting.pop().zip(results.pop()));
        }
        Ok(done[&body])
    }
}

impl fmt::Display for Basis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

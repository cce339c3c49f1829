//! Which redex comes next.

use std::fmt;

use num_bigint::BigInt;
use num_traits::Zero;

use super::term::combinator;
use super::{LambdaTerm, Node, Part, Shape};
use crate::term::{Builtin, Leaf, truth};

/// The order in which redexes are contracted. It prints as its name in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// The leftmost outermost redex. This finds the normal form if there is one.
    #[default]
    Normal,
    /// The leftmost innermost redex.
    Applicative,
    /// Call by name: the leftmost outermost redex that is in no lambda and no argument.
    Name,
    /// Call by value: the leftmost innermost redex that is in no lambda.
    Value,
}

impl Strategy {
    /// Every strategy.
    pub const ALL: &[Strategy] = &[Self::Normal, Self::Applicative, Self::Name, Self::Value];

    /// Its name, such as `applicative`.
    pub fn name(self) -> &'static str {
        match self {
            Strategy::Normal => "normal",
            Strategy::Applicative => "applicative",
            Strategy::Name => "name",
            Strategy::Value => "value",
        }
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// What there is to do at one subterm.
pub(super) enum Redex<'a> {
    Beta {
        body: Part<'a>,
        argument: Part<'a>,
    },
    Eta {
        function: Part<'a>,
    },
    /// A combinator with as many arguments as its rule takes. If that is fewer than three, the rest
    /// of the array is filler.
    Combinator(Builtin, [Part<'a>; 3]),
    Operation(Builtin, &'a BigInt, &'a BigInt),
    /// A conditional, with the branch that it takes.
    Branch(Part<'a>),
    /// `if` with a condition, and without both branches.
    Condition(bool),
    /// The definition at `at` is the function of a redex, or holds one.
    Folded {
        at: usize,
        definition: usize,
    },
}

/// The redexes that a search looks for. Those of operators and conditionals go with all but `Eta`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sought {
    Beta,
    Eta,
    /// Those of the combinators' own rules, in a term that has no lambdas.
    Combinator,
}

/// Finds redexes as if every definition were unfolded.
#[derive(Clone, Debug)]
pub(super) struct Search {
    strategy: Strategy,
    pub(super) sought: Sought,
    /// For each definition, whether the strategy finds a redex in its value.
    pub(super) holds_redex: Vec<bool>,
}

impl Search {
    pub(super) fn new(term: &LambdaTerm, strategy: Strategy, sought: Sought) -> Search {
        let mut search = Search { strategy, sought, holds_redex: Vec::new() };
        for definition in term.definitions.iter() {
            let found = search.first(term, definition.value.root());
            search.holds_redex.push(found.is_some());
        }
        search
    }

    /// The next redex below `root`, and where it starts.
    pub(super) fn first<'a>(
        &self,
        term: &'a LambdaTerm,
        root: Part<'a>,
    ) -> Option<(usize, Redex<'a>)> {
        let is_outermost = matches!(self.strategy, Strategy::Normal | Strategy::Name);
        let enters_lambdas = matches!(self.strategy, Strategy::Normal | Strategy::Applicative);
        let mut waiting = vec![(root, false)];
        while let Some((part, parts_are_done)) = waiting.pop() {
            match self.redex(term, part) {
                // Under no strategy is the branch that is not taken reduced first.
                Some(redex)
                    if is_outermost || parts_are_done || matches!(redex, Redex::Branch(_)) =>
                {
                    return Some((part.at, redex));
                }
                Some(_) => waiting.push((part, true)),
                None => {}
            }
            match part.shape() {
                Shape::Lambda(_, body) if enters_lambdas => waiting.push((body, false)),
                Shape::Apply(function, argument) => {
                    if self.strategy != Strategy::Name || term.needs_operand(function) {
                        waiting.push((argument, false));
                    }
                    waiting.push((function, false));
                }
                _ => {}
            }
        }
        None
    }

    /// What there is to do at `part` itself.
    pub(super) fn redex<'a>(&self, term: &'a LambdaTerm, part: Part<'a>) -> Option<Redex<'a>> {
        match part.shape() {
            Shape::Defined(definition) if self.holds_redex[definition] => {
                Some(Redex::Folded { at: part.at, definition })
            }
            _ if self.sought == Sought::Eta => {
                part.eta_reduct().map(|function| Redex::Eta { function })
            }
            Shape::Apply(function, argument) if self.sought == Sought::Combinator => {
                combinator_redex(part).or_else(|| term.primitive_redex(function, argument))
            }
            Shape::Apply(function, argument) => {
                match (term.behind_names(function).shape(), function.shape()) {
                    (Shape::Lambda(..), Shape::Defined(definition)) => {
                        Some(Redex::Folded { at: function.at, definition })
                    }
                    (Shape::Lambda(_, body), _) => Some(Redex::Beta { body, argument }),
                    _ => term.primitive_redex(function, argument),
                }
            }
            _ => None,
        }
    }
}

fn combinator_redex(part: Part<'_>) -> Option<Redex<'_>> {
    let count = part.nodes().iter().take(4).take_while(|node| **node == Node::Apply).count();
    let mut last = part.tree.part(part.at + count);
    let Shape::Defined(index) = last.shape() else { return None };
    let builtin = combinator(index).filter(|builtin| builtin.arity() == count)?;
    // In prefix order the arguments follow the combinator, one after another.
    let argument = |number| {
        if number < count {
            last = part.tree.part(last.range().end);
        }
        last
    };
    Some(Redex::Combinator(builtin, std::array::from_fn(argument)))
}

impl LambdaTerm {
    fn parts_behind<'a>(&'a self, part: Part<'a>) -> Option<(Part<'a>, Part<'a>)> {
        let Shape::Apply(function, argument) = self.behind_names(part).shape() else { return None };
        Some((function, argument))
    }

    fn constant_behind<'a>(&'a self, part: Part<'a>) -> Option<&'a Leaf> {
        let Shape::Constant(leaf) = self.behind_names(part).shape() else { return None };
        Some(leaf)
    }

    fn builtin_behind(&self, part: Part<'_>) -> Option<Builtin> {
        let Leaf::Builtin(builtin) = self.constant_behind(part)? else { return None };
        Some(*builtin)
    }

    /// Whether the next argument of `function` is a condition or an operand.
    fn needs_operand(&self, function: Part<'_>) -> bool {
        let (head, given) = self.parts_behind(function).map_or((function, 0), |parts| (parts.0, 1));
        self.builtin_behind(head).is_some_and(|primitive| given < primitive.arity())
    }

    fn primitive_redex<'a>(&'a self, function: Part<'a>, last: Part<'a>) -> Option<Redex<'a>> {
        let condition = |head, operand| match self.builtin_behind(head)? {
            Builtin::If => truth(self.constant_behind(operand)?),
            _ => None,
        };
        let Some((head, previous)) = self.parts_behind(function) else {
            return condition(function, last).map(Redex::Condition);
        };
        if let Some((head, operand)) = self.parts_behind(head) {
            return Some(Redex::Branch(if condition(head, operand)? { previous } else { last }));
        }
        let operator = self.builtin_behind(head).filter(|builtin| builtin.is_operator())?;
        let divides = matches!(operator, Builtin::Divide | Builtin::Remainder);
        match (self.constant_behind(previous)?, self.constant_behind(last)?) {
            (Leaf::Integer(a), Leaf::Integer(b)) if !(divides && b.is_zero()) => {
                Some(Redex::Operation(operator, a, b))
            }
            _ => None,
        }
    }
}

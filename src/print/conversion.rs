//! A combinator term as a [`LambdaTerm`], or in another basis. Both undo its bracket abstraction.

use super::inversion::{Lambdas, Node};
use super::notation::Refusal;
use super::{DEFAULT_MAX_OUTPUT, Names, Notation, RenderError, clipped};
use crate::beta::{self, Basis, LambdaTerm, check_size, variable_name};
use crate::budget::{Budget, Meter};
use crate::term::{Builder, HashCons, Id, Leaf, Mode, Term};

impl Term {
    /// The lambda term that [`Notation::Lambda`] writes, with nothing shared.
    ///
    /// # Errors
    /// If that is too large, or the budget runs out.
    pub fn to_lambda_term(&self, budget: &Budget) -> Result<LambdaTerm, RenderError> {
        self.to_named_lambda_term(&Names::default(), budget)
    }

    /// The same, with a free name for each part that has one of `names`.
    ///
    /// # Errors
    /// If that is too large, or the budget runs out.
    pub fn to_named_lambda_term(
        &self,
        names: &Names,
        budget: &Budget,
    ) -> Result<LambdaTerm, RenderError> {
        let lambdas = Lambdas::named(self, names, DEFAULT_MAX_OUTPUT, &budget.meter());
        (lambdas.and_then(|lambdas| unshare(&lambdas)))
            .map_err(|refusal| refusal.into_error(self, Notation::Lambda, DEFAULT_MAX_OUTPUT))
    }

    /// An equal term whose only combinators are those of `basis`: the term itself if it is one, or
    /// else what the basis's rules make of its lambda term.
    ///
    /// ```
    /// use combo::{Basis, Budget, Term};
    ///
    /// let term: Term = "B f g".parse()?;
    /// assert_eq!(term.in_basis(Basis::Ski, &Budget::default())?.to_string(), "S (K f) g");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If that is too large, or the budget runs out.
    pub fn in_basis(&self, basis: Basis, budget: &Budget) -> Result<Term, RenderError> {
        self.in_basis_for(Mode::Strong, basis, budget)
    }

    /// As [`Term::in_basis`], but for [`Mode::Beta`] the term is equal without any eta step.
    ///
    /// # Errors
    /// If that is too large, or the budget runs out.
    pub fn in_basis_for(
        &self,
        mode: Mode,
        basis: Basis,
        budget: &Budget,
    ) -> Result<Term, RenderError> {
        let is_foreign = |leaf: &Leaf| matches!(leaf, Leaf::Builtin(found) if found.is_combinator() && !basis.has(*found));
        if !self.distinct_leaves().iter().any(is_foreign) {
            return Ok(self.clone());
        }
        let lambdas = Lambdas::of(self, u64::MAX, &budget.meter());
        (lambdas.and_then(|lambdas| abstract_again(&lambdas, basis, mode, budget.meter())))
            .map_err(|refusal| refusal.into_error(self, Notation::Combinators, u64::MAX))
    }

    /// The combinators written out in full, with no definitions.
    ///
    /// # Errors
    /// If the text would have more than `most_bytes`.
    pub fn render_unshared(&self, most_bytes: u64) -> Result<String, RenderError> {
        clipped::whole(self, most_bytes).ok_or(RenderError::TooLarge {
            notation: Notation::Combinators,
            bytes: None,
            most_bytes,
        })
    }
}

fn unshare(lambdas: &Lambdas) -> Result<LambdaTerm, Refusal> {
    let mut binder_depths = vec![0; lambdas.binder_count as usize];
    let (mut nodes, mut waiting) = (Vec::new(), vec![(lambdas.root(), 0)]);
    while let Some((id, depth)) = waiting.pop() {
        nodes.extend(match lambdas.nodes[id.index()] {
            Node::Apply(function, argument) => {
                waiting.extend([(argument, depth), (function, depth)]);
                Some(beta::Node::Apply)
            }
            Node::Lambda { binder, body } => {
                binder_depths[binder as usize] = depth;
                waiting.push((body, depth + 1));
                Some(beta::Node::Lambda(variable_name(depth).into()))
            }
            Node::Variable(binder) => {
                Some(beta::Node::Variable(depth - 1 - binder_depths[binder as usize]))
            }
            Node::Constant(_) => lambdas.constant(id).map(beta::Node::of_leaf),
        });
        check_size(nodes.len()).map_err(|error| Refusal::WrongShape(error.to_string()))?;
    }
    Ok(LambdaTerm::new(nodes))
}

fn abstract_again(
    lambdas: &Lambdas,
    basis: Basis,
    mode: Mode,
    meter: Meter,
) -> Result<Term, Refusal> {
    // A lambda's dummy is higher than that of every other variable in it.
    let mut dummies = vec![0; lambdas.binder_count as usize];
    for id in lambdas.ids().rev() {
        if let (Node::Lambda { binder, .. }, Some(outer)) =
            (lambdas.nodes[id.index()], lambdas.scopes[id.index()])
        {
            dummies[binder as usize] = dummies[outer as usize] + 1;
        }
    }
    let mut builder = Builder::metered(meter);
    let mut results: Vec<Id> = Vec::with_capacity(lambdas.nodes.len());
    for id in lambdas.ids() {
        results.push(match lambdas.nodes[id.index()] {
            Node::Apply(function, argument) => {
                builder.apply(results[function.index()], results[argument.index()])?
            }
            Node::Lambda { binder, body } => basis.abstract_dummy(
                &mut builder,
                dummies[binder as usize],
                results[body.index()],
                mode,
            )?,
            Node::Variable(binder) => builder.leaf(&Leaf::Dummy(dummies[binder as usize]))?,
            Node::Constant(_) => {
                lambdas.constant(id).map_or(Ok(Id::NONE), |leaf| builder.leaf(leaf))?
            }
        });
    }
    Ok(builder.term(results[lambdas.root().index()]))
}

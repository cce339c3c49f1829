//! Contracting one redex.

use super::redex::{Redex, Search, Sought, Strategy};
use super::term::builtin_contractum;
use super::{LambdaTerm, Node, Part, Shape, Tree, check_size};
use crate::error::Result;
use crate::term::{Builtin, Leaf, operate};

/// What [`BetaReduction::advance`](super::BetaReduction::advance) did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Contraction {
    /// It put an argument for a lambda's variable.
    Beta,
    /// It turned `\x. f x` into `f`.
    Eta,
    /// It applied an operator to integers, or `if` to a condition.
    Primitive,
    /// It put a definition's value for its name. That is not a step.
    Unfolding,
    /// It applied the rule of this combinator.
    Combinator(Builtin),
}

/// The kinds of redex that a reduction contracts, and the order in which it takes them.
#[derive(Clone, Debug)]
pub(super) struct Redexes {
    strategy: Strategy,
    /// For each kind, the strategy's search, and one that looks everywhere. A later kind is taken
    /// only when no earlier one is left.
    searches: Vec<[Search; 2]>,
}

impl Redexes {
    pub(super) fn new(term: &LambdaTerm, strategy: Strategy, sought: Sought) -> Redexes {
        Redexes { strategy, searches: Vec::new() }.and(term, sought)
    }

    pub(super) fn and(mut self, term: &LambdaTerm, sought: Sought) -> Redexes {
        let strategies = [self.strategy, Strategy::Normal];
        self.searches.push(strategies.map(|strategy| Search::new(term, strategy, sought)));
        self
    }

    /// The strategy's next redex, and where it starts.
    pub(super) fn next<'a>(&self, term: &'a LambdaTerm) -> Option<(usize, Redex<'a>)> {
        self.searches.iter().find_map(|[search, _]| search.first(term, term.tree.root()))
    }

    fn at<'a>(&self, term: &'a LambdaTerm, at: usize) -> Option<Redex<'a>> {
        self.searches.iter().find_map(|[_, search]| search.redex(term, term.tree.part(at)))
    }

    /// Where each redex starts, or a name that hides some, from left to right.
    pub(super) fn all(&self, term: &LambdaTerm) -> Vec<usize> {
        let nodes = term.tree.nodes();
        let is_redex = |&at: &usize| match self.at(term, at) {
            // In `if c a b` the whole conditional is the redex, so `if c` is not listed as well.
            Some(Redex::Condition(_)) => !nodes[..at].ends_with(&[Node::Apply, Node::Apply]),
            redex => redex.is_some(),
        };
        (0..nodes.len()).filter(is_redex).collect()
    }

    pub(super) fn is_hiding_redex(&self, definition: usize) -> bool {
        self.searches.iter().any(|[_, search]| search.holds_redex[definition])
    }

    /// Takes the strategy's next step, or unfolds the definition that hides it.
    pub(super) fn advance(&self, term: &mut LambdaTerm) -> Result<Option<Contraction>> {
        let Some((at, redex)) = self.next(term) else { return Ok(None) };
        let Some((contraction, at, nodes)) = self.contractum(term, at, redex)? else {
            return Ok(None);
        };
        term.replace(at, &nodes).map(|()| Some(contraction))
    }

    /// Contracts the redex at `at`, after unfolding its function. A name there is only unfolded.
    pub(super) fn contract_at(
        &self,
        term: &mut LambdaTerm,
        at: usize,
    ) -> Result<Option<Contraction>> {
        while let Some(redex) = self.at(term, at)
            && let Some((contraction, changed, nodes)) = self.contractum(term, at, redex)?
        {
            term.replace(changed, &nodes)?;
            if changed == at {
                return Ok(Some(contraction));
            }
        }
        Ok(None)
    }

    /// What kind of step it is, where the subterm that changes starts, and what that becomes.
    fn contractum(
        &self,
        term: &LambdaTerm,
        at: usize,
        redex: Redex<'_>,
    ) -> Result<Option<(Contraction, usize, Vec<Node>)>> {
        let combinator = |builtin| Node::of_leaf(&Leaf::Builtin(builtin));
        let (contraction, nodes) = match redex {
            Redex::Beta { body, argument } => (Contraction::Beta, substitute(body, argument)?),
            Redex::Eta { function } => (Contraction::Eta, function.shifted(-1).collect()),
            Redex::Combinator(builtin, arguments) => {
                let nodes = builtin_contractum(builtin, arguments.map(Part::nodes));
                (Contraction::Combinator(builtin), nodes)
            }
            Redex::Operation(operator, a, b) => {
                let Some(result) = operate(operator, a, b)? else { return Ok(None) };
                (Contraction::Primitive, vec![Node::of_leaf(&result)])
            }
            Redex::Branch(taken) => (Contraction::Primitive, taken.nodes().to_vec()),
            Redex::Condition(holds) if self.searches[0][0].sought == Sought::Combinator => {
                let (k, i) = (combinator(Builtin::K), combinator(Builtin::I));
                (Contraction::Primitive, if holds { vec![k] } else { vec![Node::Apply, k, i] })
            }
            Redex::Condition(holds) => {
                let [x, y] = ["x", "y"].map(|name| Node::Lambda(name.into()));
                (Contraction::Primitive, vec![x, y, Node::Variable(holds.into())])
            }
            Redex::Folded { at, definition } => {
                let nodes = term.definitions[definition].value.nodes.clone();
                return Ok(Some((Contraction::Unfolding, at, nodes)));
            }
        };
        Ok(Some((contraction, at, nodes)))
    }
}

/// A lambda's `body`, with `argument` for its variable.
fn substitute(body: Part<'_>, argument: Part<'_>) -> Result<Vec<Node>> {
    let mut nodes = Vec::new();
    for (node, depth) in body.walk() {
        match *node {
            Node::Variable(index) if index == depth => {
                check_size(nodes.len() + argument.range().len())?;
                nodes.extend(argument.shifted(depth.cast_signed()));
            }
            Node::Variable(index) if index > depth => nodes.push(Node::Variable(index - 1)),
            _ => nodes.push(node.clone()),
        }
    }
    Ok(nodes)
}

impl Tree {
    /// Where each beta redex that is written out starts, from left to right.
    pub(crate) fn beta_redexes(&self) -> impl Iterator<Item = usize> {
        let is_redex = |&at: &usize| matches!(self.nodes[at..], [Node::Apply, Node::Lambda(_), ..]);
        (0..self.nodes.len()).filter(is_redex)
    }

    /// Where each eta redex starts, from left to right.
    pub(crate) fn eta_redexes(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&at| self.part(at).eta_reduct().is_some())
    }

    /// The tree after a step at the beta or eta redex at `at`. No lambda is renamed, so the names
    /// may now read as another term.
    pub(crate) fn contracted(&self, at: usize) -> Result<Tree> {
        let part = self.part(at);
        let nodes = match (part.shape(), part.eta_reduct()) {
            (Shape::Apply(function, argument), _) => {
                substitute(self.part(function.at + 1), argument)?
            }
            (_, Some(function)) => function.shifted(-1).collect(),
            _ => part.nodes().to_vec(),
        };
        self.replaced(at, &nodes)
    }
}

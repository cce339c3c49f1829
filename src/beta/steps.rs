//! Reduction by substitution.

use rustc_hash::FxHashSet;

use super::contract::{Contraction, Redexes};
use super::read::push_term;
use super::redex::{Sought, Strategy};
use super::{LambdaTerm, Node, Tree};
use crate::error::Result;
use crate::term::{Address, Term};

/// A lambda term on its way to a normal form.
///
/// ```
/// use combo::{BetaReduction, Compiler, NoStore, Source, Strategy};
///
/// let source = Source::text("input", r"(\x y. x y) y");
/// let term = Compiler::new().lambda_term(&source, &NoStore)?;
/// let mut reduction = BetaReduction::new(term, Strategy::Normal);
/// while reduction.advance()?.is_some() {}
/// assert_eq!((reduction.term().to_string().as_str(), reduction.steps()), (r"\y'. y y'", 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct BetaReduction {
    term: LambdaTerm,
    pub(super) rules: Redexes,
    steps: u64,
    seen: FxHashSet<blake3::Hash>,
    is_cyclic: bool,
}

impl BetaReduction {
    /// Starts on a term.
    pub fn new(term: LambdaTerm, strategy: Strategy) -> BetaReduction {
        BetaReduction::seeking(term, strategy, Sought::Beta)
    }

    /// Starts on a term of combinators, with nothing shared. Each step is then one use of a
    /// combinator's own rule, so `S K K x` takes two.
    ///
    /// # Errors
    /// If the term is too large without sharing.
    pub fn of_combinators(term: &Term, strategy: Strategy) -> Result<BetaReduction> {
        let mut nodes = Vec::new();
        push_term(term, &mut nodes, 0, Node::of_leaf)?;
        Ok(BetaReduction::seeking(LambdaTerm::new(nodes), strategy, Sought::Combinator))
    }

    fn seeking(term: LambdaTerm, strategy: Strategy, sought: Sought) -> BetaReduction {
        let rules = Redexes::new(&term, strategy, sought);
        let seen = FxHashSet::from_iter([fingerprint(&term.tree)]);
        BetaReduction { term, rules, steps: 0, seen, is_cyclic: false }
    }

    /// Also takes eta steps, when no other is left.
    #[must_use]
    pub fn with_eta(mut self) -> BetaReduction {
        self.rules = self.rules.and(&self.term, Sought::Eta);
        self
    }

    /// The term as it is now.
    pub fn term(&self) -> &LambdaTerm {
        &self.term
    }

    /// The steps so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Whether a step has given a term that was there before, but for the names of its variables.
    pub fn is_cyclic(&self) -> bool {
        self.is_cyclic
    }

    /// Whether the strategy has no step left.
    pub fn is_finished(&self) -> bool {
        self.next_redex_at().is_none()
    }

    /// Contracts the next redex, or unfolds the definition that hides it. `None` if there is none.
    ///
    /// # Errors
    /// If the term or an integer would outgrow its limit. The term then stays as it is.
    pub fn advance(&mut self) -> Result<Option<Contraction>> {
        let done = self.rules.advance(&mut self.term)?;
        Ok(self.count(done))
    }

    /// Contracts the redex with this index among the [`redexes`](Self::redexes), whatever the strategy
    /// is. A name that hides redexes is unfolded. `None` if there are not so many.
    ///
    /// # Errors
    /// As [`advance`](Self::advance).
    pub fn contract(&mut self, index: usize) -> Result<Option<Contraction>> {
        let Some(&at) = self.redex_starts().get(index) else { return Ok(None) };
        let mut term = self.term.clone();
        let done = self.rules.contract_at(&mut term, at)?;
        self.term = term;
        Ok(self.count(done))
    }

    fn count(&mut self, done: Option<Contraction>) -> Option<Contraction> {
        if done? != Contraction::Unfolding {
            self.steps += 1;
            self.is_cyclic |= !self.seen.insert(fingerprint(&self.term.tree));
        }
        done
    }

    /// Where the next redex starts, or the name that hides it.
    pub(crate) fn next_redex_at(&self) -> Option<usize> {
        self.rules.next(&self.term).map(|found| found.0)
    }

    pub(crate) fn redex_starts(&self) -> Vec<usize> {
        self.rules.all(&self.term)
    }

    /// The term with every definition written out, and where its next redex starts.
    pub(crate) fn unfolded(&self) -> Result<(Tree, Option<usize>)> {
        let whole = self.term.with_tree(self.term.unfolded()?);
        let next = self.rules.next(&whole).map(|found| found.0);
        Ok((whole.tree, next))
    }

    /// The term with every definition written out, and where the redex with this index then starts.
    pub(crate) fn unfolded_around(&self, index: usize) -> Result<(Tree, Option<usize>)> {
        let mut sizes = Vec::new();
        for definition in self.term.definitions.iter() {
            sizes.push(definition.value.size_with(&sizes));
        }
        let whole = self.term.unfolded()?;
        let size = |node: &Node| if let Node::Defined(at) = node { sizes[*at] as usize } else { 1 };
        let start = |&at: &usize| self.term.tree.nodes[..at].iter().map(size).sum();
        Ok((whole, self.redex_starts().get(index).map(start)))
    }
}

/// A hash that leaves out the names of variables.
pub(crate) fn fingerprint(tree: &Tree) -> blake3::Hash {
    // The hasher is far faster on one long text than on many short ones.
    let mut bytes = Vec::with_capacity(2 * tree.nodes.len());
    for node in &tree.nodes {
        match node {
            Node::Apply => bytes.push(0),
            Node::Lambda(_) => bytes.push(1),
            Node::Variable(index) => bytes.extend([2].into_iter().chain(index.to_le_bytes())),
            Node::Defined(index) => bytes.extend([3].into_iter().chain(index.to_le_bytes())),
            Node::Constant(leaf) => {
                bytes.extend([4].iter().chain(Address::of_leaf(leaf).as_bytes()))
            }
        }
    }
    blake3::hash(&bytes)
}

//! The graph of all the ways in which a term reduces.

use rustc_hash::FxHashMap;

use super::steps::fingerprint;
use super::{BetaReduction, LambdaTerm, Node};
use crate::budget::{Budget, Stop};
use crate::error::Result;

/// The terms that a term reduces to, nearest first, and the steps between them.
///
/// Terms that differ only in the names of their variables, or in which definitions are folded, are
/// one term. All the other fields hold indices into `terms`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReductionGraph {
    /// The first is the term itself, with the definitions that hold redexes written out.
    pub terms: Vec<LambdaTerm>,
    /// Each pair of terms that one step joins. Two redexes that give the same term make one edge.
    pub edges: Vec<(usize, usize)>,
    /// The terms that have no redex.
    pub normal: Vec<usize>,
    /// The strategy's way from the first term, until it ends, comes back or leaves the graph.
    pub path: Vec<usize>,
    /// The terms that have steps to terms which are left out.
    pub cut: Vec<usize>,
}

impl BetaReduction {
    /// The graph of all reductions from the present term, up to `most_terms` terms.
    ///
    /// ```
    /// use combo::{BetaReduction, Budget, Compiler, NoStore, Source, Strategy};
    ///
    /// let term = Compiler::new().lambda_term(&Source::text("input", "f (I a) (I b)"), &NoStore)?;
    /// let diamond = BetaReduction::new(term, Strategy::Normal).graph(50, &Budget::default())??;
    /// assert_eq!(diamond.edges, [(0, 1), (0, 2), (1, 3), (2, 3)]);
    /// assert_eq!((diamond.path, diamond.normal), (vec![0, 1, 3], vec![3]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If a term would outgrow its limit. The inner error is the budget's.
    pub fn graph(
        &self,
        most_terms: usize,
        budget: &Budget,
    ) -> Result<Result<ReductionGraph, Stop>> {
        let (mut graph, mut meter, mut bytes) = (ReductionGraph::default(), budget.meter(), 0);
        let mut first = self.term().clone();
        first.tree = first.unfolded_where(|definition| self.rules.is_hiding_redex(definition))?;
        first.rename();
        let mut indices = FxHashMap::from_iter([(fingerprint(&first.unfolded()?), 0)]);
        graph.terms.push(first);
        // For each term, where the strategy goes from it.
        let mut chosen: Vec<Option<usize>> = Vec::new();
        while let Some(term) = graph.terms.get(chosen.len()).cloned() {
            let (from, first_edge) = (chosen.len(), graph.edges.len());
            let (redexes, next) = (self.rules.all(&term), self.rules.next(&term).map(|it| it.0));
            graph.normal.extend(redexes.is_empty().then_some(from));
            chosen.push(None);
            for at in redexes {
                let mut reduct = term.clone();
                self.rules.contract_at(&mut reduct, at)?;
                let whole = reduct.unfolded()?;
                if let Err(stop) = meter.spend(whole.nodes.len() + term.tree.nodes.len(), bytes) {
                    return Ok(Err(stop));
                }
                let key = fingerprint(&whole);
                if !indices.contains_key(&key) && graph.terms.len() < most_terms {
                    bytes += reduct.tree.nodes.len() * (size_of::<Node>() + size_of::<usize>());
                    indices.insert(key, graph.terms.len());
                    graph.terms.push(reduct);
                }
                match indices.get(&key) {
                    Some(&to) => {
                        chosen[from] = chosen[from].or((next == Some(at)).then_some(to));
                        if !graph.edges[first_edge..].contains(&(from, to)) {
                            graph.edges.push((from, to));
                        }
                    }
                    None => graph.cut.extend((graph.cut.last() != Some(&from)).then_some(from)),
                }
            }
        }
        // Each choice is removed as it is followed, so the path ends if it comes back to a term.
        graph.path = std::iter::successors(Some(0), |&from| chosen[from].take()).collect();
        Ok(Ok(graph))
    }
}

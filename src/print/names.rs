//! The names under which parts of a term may be shown.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::term::{Id, Leaf, Piece, Term, View};

/// Definitions, each with the terms that are known to equal it. A [`Namer`](crate::Namer) finds
/// them; the default has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    /// A number for each subterm of those terms.
    leaves: FxHashMap<Leaf, usize>,
    applications: FxHashMap<(usize, usize), usize>,
    /// By that number, the most wanted first.
    named: FxHashMap<usize, Vec<Name>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Name {
    pub(crate) text: Arc<str>,
    pub(crate) used: Use,
}

/// How an input's term uses a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    /// Its own text has the name.
    Direct,
    /// Through other definitions.
    Indirect,
    Unused,
}

/// What [`Names::of`] has found for the nodes of one graph.
pub(crate) type Matches = FxHashMap<Id, Option<usize>>;

impl Names {
    /// Whether no term has a name.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.named.is_empty()
    }

    pub(crate) fn node_count(&self) -> usize {
        self.leaves.len() + self.applications.len()
    }

    /// Earlier names are preferred.
    pub(crate) fn add(&mut self, name: Name, term: &Term) {
        let mut numbers: Vec<usize> = Vec::with_capacity(term.node_count());
        for id in term.ids() {
            let next = self.node_count();
            numbers.push(match term.view(id) {
                View::Leaf(leaf) => *self.leaves.entry(leaf.clone()).or_insert(next),
                View::Apply(function, argument) => {
                    let parts = (numbers[function.index()], numbers[argument.index()]);
                    *self.applications.entry(parts).or_insert(next)
                }
            });
        }
        self.named.entry(numbers[term.root().index()]).or_default().push(name);
    }

    /// The names of a whole term, the most wanted first.
    pub(crate) fn of_whole(&self, term: &Term) -> Vec<String> {
        let piece = |id| match term.view(id) {
            View::Leaf(leaf) => Some(Piece::Leaf(leaf.clone())),
            View::Apply(function, argument) => Some(Piece::Apply(function, argument)),
        };
        distinct(self.of(term.root(), &mut Matches::default(), piece).iter())
    }

    /// The other names of the term that has this name.
    pub(crate) fn synonyms(&self, name: &str) -> Vec<String> {
        let has_name = |names: &&Vec<Name>| names.iter().any(|own| *own.text == *name);
        // A definition's normal form has all the names that its compiled term has.
        let most = self.named.values().filter(has_name).max_by_key(|names| names.len());
        distinct(most.into_iter().flatten().filter(|other| *other.text != *name))
    }

    /// The names of the term at `root`. It has none if `piece` gives up on a part of it.
    pub(crate) fn of(
        &self,
        root: Id,
        matches: &mut Matches,
        mut piece: impl FnMut(Id) -> Option<Piece>,
    ) -> &[Name] {
        if self.is_empty() {
            return &[];
        }
        let mut waiting = Vec::from_iter((!matches.contains_key(&root)).then_some(root));
        while let Some(&id) = waiting.last() {
            let number = match piece(id) {
                None => None,
                Some(Piece::Leaf(leaf)) => self.leaves.get(&leaf).copied(),
                Some(Piece::Apply(function, argument)) => {
                    match [function, argument].map(|part| matches.get(&part).copied()) {
                        [Some(None), _] | [_, Some(None)] => None,
                        [Some(Some(a)), Some(Some(b))] => self.applications.get(&(a, b)).copied(),
                        [of_function, _] => {
                            waiting.push(if of_function.is_none() { function } else { argument });
                            continue;
                        }
                    }
                }
            };
            matches.insert(id, number);
            waiting.pop();
        }
        matches[&root].and_then(|number| self.named.get(&number)).map_or(&[], Vec::as_slice)
    }
}

/// A definition that is its own normal form is listed twice in a row.
fn distinct<'a>(names: impl Iterator<Item = &'a Name>) -> Vec<String> {
    let mut texts = Vec::from_iter(names.map(|name| name.text.to_string()));
    texts.dedup();
    texts
}

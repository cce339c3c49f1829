//! The search's own terms and rules. Nothing here needs to be right, since the checker decides.

use rustc_hash::FxHashMap;

use crate::{
    prove::proof::{ANY, FIRST_OWN_LEAF},
    term::{Builtin, Leaf, Term, View, truth},
};

/// A term in a [`Heap`]. A leaf has the [number](crate::prove::proof::Number) that a proof gives it.
pub(super) type Ref = u32;

pub(super) const IF: Ref = Builtin::If as Ref;

/// The work that simplifying one term gets. It also bounds the depth of the recursion.
const FUEL: u32 = 64;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) parts: Option<(Ref, Ref)>,
    pub(super) head: Ref,
    pub(super) arguments: u32,
    /// Its leaves, when it is written out in full.
    pub(super) size: u32,
    pub(super) is_normal: bool,
    pub(super) has_wildcard: bool,
    /// For a constant, whether it is true. The same for the condition of an `if` at the head.
    truth: Option<bool>,
}

impl Node {
    /// The arguments that its head takes, if that is a combinator or an `if` that can choose.
    pub(super) fn arity(self) -> Option<u32> {
        let chooses = self.head == IF && self.truth.is_some();
        combinator(self.head).map(|it| it.arity() as u32).or(chooses.then_some(1))
    }

    pub(super) fn can_step(self) -> bool {
        self.arity().is_some_and(|arity| self.arguments >= arity)
    }
}

pub(super) fn combinator(leaf: Ref) -> Option<Builtin> {
    Builtin::at(leaf as usize).filter(|it| it.is_combinator())
}

/// A combinator's contractum, as a head and its arguments. `apply` builds an argument.
pub(super) fn contractum(
    head: Builtin,
    [x, y, z]: [u32; 3],
    apply: impl FnOnce(u32, u32) -> u32,
) -> (u32, impl Iterator<Item = u32>) {
    let (head, first, second) = match head {
        Builtin::D => (x, Some(x), None),
        Builtin::T => (y, Some(x), None),
        Builtin::W => (x, Some(y), Some(y)),
        Builtin::U => (y, Some(apply(x, y)), None),
        Builtin::B => (x, Some(apply(y, z)), None),
        Builtin::C => (x, Some(z), Some(y)),
        Builtin::S => (x, Some(z), Some(apply(y, z))),
        Builtin::F => (x, Some(y), Some(apply(y, z))),
        _ => (x, None, None),
    };
    (head, first.into_iter().chain(second))
}

/// Holds each term once. Parts come before the terms that hold them.
pub(super) struct Heap {
    nodes: Vec<Node>,
    pub(super) leaves: Ref,
    /// The applications that have been made or looked up.
    pub(super) work: usize,
    applications: FxHashMap<(Ref, Ref), Ref>,
    /// `None` where simplifying has run out of fuel.
    normal_forms: FxHashMap<Ref, Option<Ref>>,
}

impl std::ops::Index<Ref> for Heap {
    type Output = Node;

    fn index(&self, term: Ref) -> &Node {
        &self.nodes[term as usize]
    }
}

impl Heap {
    pub(super) fn with(term: &Term) -> (Heap, Ref) {
        let leaves = Ref::from(FIRST_OWN_LEAF) + term.distinct_leaves().len() as Ref;
        let leaf = |head| {
            let has_wildcard = head == Ref::from(ANY);
            let builtin = Builtin::at(head as usize).map(Leaf::Builtin);
            let own = (head as usize)
                .checked_sub(FIRST_OWN_LEAF.into())
                .map(|it| &term.distinct_leaves()[it]);
            let truth = builtin.as_ref().or(own).and_then(truth);
            Node { parts: None, truth, head, arguments: 0, size: 1, is_normal: true, has_wildcard }
        };
        let (nodes, (applications, normal_forms)) = ((0..leaves).map(leaf), Default::default());
        let mut heap = Heap { nodes: nodes.collect(), leaves, work: 0, applications, normal_forms };
        // A term's nodes name its distinct leaves in their order.
        let (mut copies, mut own_leaf) = (Vec::<Ref>::new(), Ref::from(FIRST_OWN_LEAF));
        for id in term.ids() {
            copies.push(match term.view(id) {
                View::Apply(left, right) => heap.apply(copies[left.index()], copies[right.index()]),
                View::Leaf(Leaf::Builtin(builtin)) => *builtin as Ref,
                View::Leaf(_) => own_leaf,
            });
            own_leaf += Ref::from(matches!(term.view(id), View::Leaf(_)));
        }
        (heap, copies[term.root().index()])
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn apply(&mut self, function: Ref, argument: Ref) -> Ref {
        self.work += 1;
        let (left, right, nodes) = (self[function], self[argument], &mut self.nodes);
        *self.applications.entry((function, argument)).or_insert_with(|| {
            let node = Node {
                parts: Some((function, argument)),
                head: left.head,
                truth: if function == IF {
                    right.truth.filter(|_| right.parts.is_none())
                } else {
                    left.truth
                },
                arguments: left.arguments + 1,
                size: left.size.saturating_add(right.size),
                is_normal: left.is_normal && right.is_normal,
                has_wildcard: left.has_wildcard || right.has_wildcard,
            };
            nodes.push(Node { is_normal: node.is_normal && !node.can_step(), ..node });
            nodes.len() as Ref - 1
        })
    }

    pub(super) fn applied(&mut self, head: Ref, arguments: impl IntoIterator<Item = Ref>) -> Ref {
        arguments.into_iter().fold(head, |function, argument| self.apply(function, argument))
    }

    /// From the left.
    pub(super) fn arguments(&self, term: Ref) -> Vec<Ref> {
        let spine = std::iter::successors(self[term].parts, |parts| self[parts.0].parts);
        let mut arguments = Vec::from_iter(spine.map(|parts| parts.1));
        arguments.reverse();
        arguments
    }

    /// The term with only so many of its arguments.
    pub(super) fn shortened(&self, mut term: Ref, arguments: u32) -> Ref {
        while let Some(parts) = self[term].parts.filter(|_| self[term].arguments > arguments) {
            term = parts.0;
        }
        term
    }

    /// The applications in a term, parts first.
    pub(super) fn applications_in(&self, term: Ref) -> Vec<(Ref, (Ref, Ref))> {
        let (mut found, mut waiting) = (FxHashMap::default(), vec![term]);
        while let Some(term) = waiting.pop() {
            if let Some(parts) = self[term].parts
                && found.insert(term, parts).is_none()
            {
                waiting.extend([parts.0, parts.1]);
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found
    }

    /// The term after a step at its head, if it can take one.
    pub(super) fn step(&mut self, term: Ref) -> Option<Ref> {
        if let Node { head: IF, truth: Some(is_true), .. } = self[term] {
            let rest = self.arguments(term).into_iter().skip(1);
            let second = (!is_true).then_some(Builtin::I as Ref);
            return Some(self.applied(Builtin::K as Ref, second.into_iter().chain(rest)));
        }
        let head = combinator(self[term].head).filter(|_| self[term].can_step())?;
        let (mut own, mut arguments) = ([0; 3], self.arguments(term).into_iter());
        own[..head.arity()].iter_mut().zip(&mut arguments).for_each(|(place, it)| *place = it);
        let (head, first) = contractum(head, own, |left, right| self.apply(left, right));
        let first = Vec::from_iter(first);
        Some(self.applied(head, first.into_iter().chain(arguments)))
    }

    /// The term's weak normal form, if that is quickly found and is no larger. Otherwise the term.
    pub(super) fn simplified(&mut self, term: Ref) -> Ref {
        let form = self.normal_form(term, &mut { FUEL });
        if form.is_none() {
            self.normal_forms.insert(term, None);
        }
        form.filter(|&form| self[form].size <= self[term].size).unwrap_or(term)
    }

    fn normal_form(&mut self, term: Ref, fuel: &mut u32) -> Option<Ref> {
        if self[term].is_normal {
            return Some(term);
        } else if let Some(&known) = self.normal_forms.get(&term) {
            return known;
        }
        let mut form = term;
        *fuel = fuel.checked_sub(1)?;
        while let Some(next) = self.step(form) {
            (form, *fuel) = (next, fuel.checked_sub(1 + self[next].arguments / 8)?);
        }
        if let Some((left, right)) = self[form].parts {
            let parts = (self.normal_form(left, fuel)?, self.normal_form(right, fuel)?);
            form = self.apply(parts.0, parts.1);
        }
        self.normal_forms.insert(term, Some(form));
        Some(form)
    }
}

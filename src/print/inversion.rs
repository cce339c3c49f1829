//! Undoes bracket abstraction: a combinator that lacks arguments becomes a lambda.
//!
//! Each rule of abstraction is read backwards, so `S u v` is `\x. u' v'`, where `u'` and `v'` are
//! the bodies of `u` and `v`. A strong or beta normal form thus gives the normal lambda term that
//! it stands for. No argument is ever substituted for a variable, so any other term keeps its
//! redexes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Matches, Names};
use super::notation::Refusal;
use crate::budget::Meter;
use crate::term::{
    Builder, Builtin, Dependence, HashCons, Id, Leaf, Piece, Term, TooLarge, View, sides_for,
};

/// One node of a lambda term. The ids are indices in [`Lambdas::nodes`].
#[derive(Clone, Copy, Debug)]
pub(super) enum Node {
    /// A free name, an integer or a primitive, by its id in the arena.
    Constant(Id),
    /// The variable of the lambda with this number.
    Variable(u32),
    Apply(Id, Id),
    Lambda {
        binder: u32,
        body: Id,
    },
}

/// A lambda term in which equal parts are shared if their variables have the same binders.
pub(super) struct Lambdas {
    arena: Builder,
    /// Children first, and the root last.
    pub(super) nodes: Vec<Node>,
    /// For each node, the innermost lambda whose variable it holds.
    pub(super) scopes: Vec<Option<u32>>,
    pub(super) binder_count: u32,
}

impl Lambdas {
    /// Gives up once the work is out of proportion both to the term and to `most_bytes`.
    pub(super) fn of(term: &Term, most_bytes: u64, meter: &Meter) -> Result<Lambdas, Refusal> {
        Lambdas::named(term, &Names::default(), most_bytes, meter)
    }

    /// The same, with a constant for each part that has one of `names`.
    pub(super) fn named(
        term: &Term,
        names: &Names,
        most_bytes: u64,
        meter: &Meter,
    ) -> Result<Lambdas, Refusal> {
        // The term's combinators do not appear in the lambda form, so they do not keep a definition
        // called `K` from being named.
        let is_written =
            |leaf: &&Leaf| !matches!(leaf, Leaf::Builtin(found) if found.is_combinator());
        let taken = term
            .distinct_leaves()
            .iter()
            .filter(|leaf| !names.is_empty() && is_written(leaf))
            .collect();
        let fuel = (most_bytes / 4).saturating_add(32 * term.node_count() as u64 + (1 << 16));
        let mut inverter = Inverter {
            lambdas: Lambdas {
                arena: Builder::default(),
                nodes: Vec::new(),
                scopes: Vec::new(),
                binder_count: 0,
            },
            fuel: fuel.min(u32::MAX.into()),
            meter: meter.clone(),
            bodies: ByTerm::default(),
            converted: ByTerm::default(),
            binders: Vec::new(),
            shadowed: Vec::new(),
            names,
            matches: Matches::default(),
            taken,
        };
        let root = inverter.lambdas.arena.insert(term)?;
        inverter.invert(root)?;
        Ok(inverter.lambdas)
    }

    pub(super) fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (0..=self.root().0).map(Id)
    }

    pub(super) fn root(&self) -> Id {
        // The fuel keeps the count within an id.
        Id(u32::try_from(self.nodes.len() - 1).unwrap_or(u32::MAX))
    }

    pub(super) fn constant(&self, id: Id) -> Option<&Leaf> {
        let Node::Constant(leaf) = self.nodes[id.index()] else { return None };
        match self.arena.view(leaf) {
            View::Leaf(leaf) => Some(leaf),
            View::Apply(..) => None,
        }
    }
}

impl From<TooLarge> for Refusal {
    fn from(error: TooLarge) -> Refusal {
        match error {
            TooLarge::Stopped(stop) => Refusal::Stopped(stop),
            _ => Refusal::WrongShape(error.to_string()),
        }
    }
}

/// A term of the arena, and the lambda that binds its highest dummy.
type Scoped = (Id, Option<u32>);

enum Task {
    Visit(Id),
    /// Makes the node for an application whose parts are done.
    Apply(Id),
    /// The same for the innermost of the open lambdas.
    Bind(Id),
}

/// One side of a body: how it has the variable, and the term, or for a side that holds the
/// variable, its abstraction.
type Side = (Dependence, Id);

/// A map keyed by a term and a number. Most terms have only one entry, which is kept in a vector by
/// the term's id, since a hash table of millions of entries would miss the cache at each lookup.
#[derive(Default)]
struct ByTerm {
    /// The vector is in pages, since the ids of a long body that is only on the way get no entries.
    first: Vec<Vec<(u32, Id)>>,
    slots: usize,
    others: FxHashMap<(Id, u32), Id>,
}

const PAGE: usize = 1 << 20;
const VACANT: (u32, Id) = (0, Id(u32::MAX));

impl ByTerm {
    #[inline(always)]
    fn get(&self, key: (Id, u32)) -> Option<Id> {
        let page = self.first.get(key.0.index() / PAGE)?;
        let (held, value) = *page.get(key.0.index() % PAGE).filter(|it| it.1 != VACANT.1)?;
        if held == key.1 { Some(value) } else { self.others.get(&key).copied() }
    }

    /// The key must be new.
    #[inline(always)]
    fn insert(&mut self, key: (Id, u32), value: Id) {
        let (page, slot) = (key.0.index() / PAGE, key.0.index() % PAGE);
        if self.first.get(page).is_none_or(|page| page.len() <= slot) {
            self.make_slot(page, slot);
        }
        match &mut self.first[page][slot] {
            vacant @ &mut VACANT => *vacant = (key.1, value),
            _ => drop(self.others.insert(key, value)),
        }
    }

    #[cold]
    fn make_slot(&mut self, page: usize, slot: usize) {
        self.first.resize_with(self.first.len().max(page + 1), Vec::new);
        // A small term needs only the start of the first page.
        let slots = if page == 0 { (slot + 1).next_power_of_two() } else { PAGE };
        self.slots += slots - self.first[page].len();
        self.first[page].resize(slots, VACANT);
    }

    fn bytes(&self) -> usize {
        // A table holds its old entries too while it doubles.
        self.slots * size_of_val(&VACANT)
            + 2 * self.others.capacity() * size_of::<((Id, u32), Id)>()
    }
}

/// A scoped term, as a key of [`ByTerm`].
fn key((term, binder): Scoped) -> (Id, u32) {
    (term, binder.unwrap_or(u32::MAX))
}

struct Inverter<'a> {
    lambdas: Lambdas,
    fuel: u64,
    meter: Meter,
    /// The results of `body`, keyed by its two arguments.
    bodies: ByTerm,
    converted: ByTerm,
    /// For each dummy, the lambda that binds it here.
    binders: Vec<Option<u32>>,
    /// For each open lambda, what `binders` had for its dummy before.
    shadowed: Vec<Option<u32>>,
    names: &'a Names,
    matches: Matches,
    /// The term's own leaves. A definition with the same spelling as one of them is not named,
    /// since the reader could not tell the two apart.
    taken: FxHashSet<&'a Leaf>,
}

impl Inverter<'_> {
    #[inline]
    fn name(&mut self, id: Id) -> Option<Leaf> {
        if self.names.is_empty() {
            return None;
        }
        let piece = |id| match self.lambdas.arena.view(id) {
            View::Leaf(leaf) => Some(Piece::Leaf(leaf.clone())),
            View::Apply(function, argument) => Some(Piece::Apply(function, argument)),
        };
        let mut names = self.names.of(id, &mut self.matches, piece).iter();
        let name = names.find(|name| !self.taken.contains(&Leaf::named(&name.text)))?;
        Some(Leaf::Name(name.text.clone()))
    }

    #[inline(always)]
    fn spend(&mut self) -> Result<(), Refusal> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Refusal::TooLarge(None))?;
        let tables = self.bodies.bytes() + self.converted.bytes();
        let nodes = self.lambdas.nodes.len() * size_of::<(Node, Option<u32>)>();
        let bytes = self.lambdas.arena.bytes() + nodes + tables;
        Ok(self.meter.tick(bytes)?)
    }

    /// The combinator at the head and its arguments, last first, if it needs more of them.
    #[inline(always)]
    fn unsaturated(&self, id: Id) -> Option<(Builtin, [Id; 2], usize)> {
        let (mut head, mut arguments, mut count) = (id, [Id::NONE; 2], 0);
        while let View::Apply(function, argument) = self.lambdas.arena.view(head) {
            *arguments.get_mut(count)? = argument;
            (head, count) = (function, count + 1);
        }
        let combinator = Builtin::with_id(head).filter(|builtin| builtin.is_combinator())?;
        // `F a b` would copy `b`, which is a step of reduction: only a bare `F` is opened.
        let least_saturating = if combinator == Builtin::F { 1 } else { combinator.arity() };
        (count < least_saturating).then_some((combinator, arguments, count))
    }

    /// The function, if there is one, and the argument in the body of `id`.
    #[inline(always)]
    fn sides(&mut self, id: Id) -> Result<(Option<Side>, Side), TooLarge> {
        use Dependence::{Free, HoldsVariable, IsVariable};
        if id == Builtin::F.id() {
            // F = B W (B B)
            let composer = self.lambdas.arena.apply(Builtin::B.id(), Builtin::B.id())?;
            return Ok((Some((Free, Builtin::W.id())), (HoldsVariable, composer)));
        }
        let lacks_one = self.unsaturated(id).filter(|(head, _, count)| count + 1 == head.arity());
        let Some((head, arguments, count)) = lacks_one else {
            return Ok((Some((Free, id)), (IsVariable, id)));
        };
        // The combinator's arguments are the sides other than the variable, from the left.
        let mut arguments = arguments[..count].iter().rev().copied();
        let mut side = |dependence| match dependence {
            IsVariable => (dependence, id),
            _ => (dependence, arguments.next().unwrap_or(id)),
        };
        Ok(match sides_for(head) {
            Some([function, argument]) => (Some(side(function)), side(argument)),
            None => (None, side(if count == 0 { IsVariable } else { Free })),
        })
    }

    /// A term that equals `abstraction variable`.
    fn body(&mut self, abstraction: Id, variable: Id) -> Result<Id, Refusal> {
        let mut waiting = Vec::new();
        let mut current = abstraction;
        loop {
            let (function, argument) = self.sides(current)?;
            // The error is the abstraction whose body must be found first.
            let known = |(dependence, id): Side| match dependence {
                Dependence::IsVariable => Ok(variable),
                Dependence::Free => Ok(id),
                Dependence::HoldsVariable => self.bodies.get((id, variable.0)).ok_or(id),
            };
            let body = match (function.map(known).transpose(), known(argument)) {
                (Err(first), _) | (_, Err(first)) => {
                    waiting.push(std::mem::replace(&mut current, first));
                    continue;
                }
                (Ok(None), Ok(argument)) => argument,
                (Ok(Some(function)), Ok(argument)) => {
                    self.lambdas.arena.apply(function, argument)?
                }
            };
            self.spend()?;
            let Some(parent) = waiting.pop() else { return Ok(body) };
            self.bodies.insert((current, variable.0), body);
            current = parent;
        }
    }

    fn invert(&mut self, root: Id) -> Result<(), Refusal> {
        let mut tasks = vec![Task::Visit(root)];
        let mut done: Vec<Id> = Vec::new();
        while let Some(task) = tasks.pop() {
            let mut take = || done.pop().unwrap_or_default();
            let (term, node) = match task {
                Task::Visit(id) => {
                    let term = self.scoped(id)?;
                    if let Some(id) = self.converted.get(key(term)) {
                        done.push(id);
                        continue;
                    } else if let Some(name) = self.name(id) {
                        (term, Node::Constant(self.lambdas.arena.leaf(&name)?))
                    } else if self.unsaturated(id).is_some() {
                        tasks.extend([Task::Bind(id), Task::Visit(self.enter(id)?)]);
                        continue;
                    } else if let Some((function, argument)) = self.lambdas.arena.parts(id)? {
                        tasks.extend([
                            Task::Apply(id),
                            Task::Visit(argument),
                            Task::Visit(function),
                        ]);
                        continue;
                    } else {
                        (term, term.1.map_or(Node::Constant(id), Node::Variable))
                    }
                }
                Task::Apply(id) => {
                    let argument = take();
                    (self.scoped(id)?, Node::Apply(take(), argument))
                }
                Task::Bind(id) => {
                    let bound = &mut self.binders[self.lambdas.arena.dummy_bound(id)? as usize];
                    let binder = std::mem::replace(bound, self.shadowed.pop().flatten());
                    let binder = binder.unwrap_or_default();
                    (self.scoped(id)?, Node::Lambda { binder, body: take() })
                }
            };
            self.spend()?;
            self.lambdas.nodes.push(node);
            self.lambdas.scopes.push(term.1);
            self.converted.insert(key(term), self.lambdas.root());
            done.push(self.lambdas.root());
        }
        Ok(())
    }

    #[inline(always)]
    fn scoped(&self, id: Id) -> Result<Scoped, TooLarge> {
        let highest = self.lambdas.arena.dummy_bound(id)?.checked_sub(1);
        Ok((id, highest.and_then(|dummy| *self.binders.get(dummy as usize)?)))
    }

    /// Opens a lambda, and gives its body. As in the machine, its variable is the lowest dummy above all
    /// those in the term, so that equal terms have equal bodies wherever they stand.
    fn enter(&mut self, id: Id) -> Result<Id, Refusal> {
        let dummy = self.lambdas.arena.dummy_bound(id)?;
        let variable = self.lambdas.arena.leaf(&Leaf::Dummy(dummy))?;
        let body = self.body(id, variable)?;
        let binder = self.lambdas.binder_count;
        self.lambdas.binder_count += 1;
        self.binders.resize(self.binders.len().max(dummy as usize + 1), None);
        self.shadowed.push(self.binders[dummy as usize].replace(binder));
        Ok(body)
    }
}

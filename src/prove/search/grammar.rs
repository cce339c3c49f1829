//! Finds a grammar for the terms that reduction can meet, by a flow analysis.
//!
//! Terms that have the same *shape*, which is their top few levels, go in one set. So there are
//! finitely many sets, and we can reduce all the terms of a set at once. That finds every head normal
//! form that the real reduction can come to, and perhaps some more. If even so no normal form turns
//! up, there is none.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::heap::{Heap, IF, Ref, combinator, contractum};
use crate::{
    prove::proof::{ANY, Claim, Grammar, Number, Spine, VARIABLE},
    term::Builtin,
};

/// Simplifying a shape can take far more [work](Heap::work) than the rest of a task, so that is bounded too.
const WORK_FOR_A_TASK: usize = 6;

/// How finely terms are sorted into sets.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// The levels of a shape.
    pub(super) depth: u32,
    /// A term of up to this many leaves is never cut short. Nor is any part of the first term.
    pub(super) exact_size: u32,
    /// Whether a shape is simplified, so that `K a b` goes in the set of `a`.
    pub(super) simplifies: bool,
    /// The tasks after which the analysis gives up.
    pub(super) most_tasks: usize,
}

/// A shape, and whether it was simplified. The terms that only simplify to `K a` are kept apart from
/// `K a` itself, so that a proof can write that out.
pub(super) type Shape = (Ref, bool);

/// The place in [`Flow::groups`] of a set, or of a longer spine.
type Place = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    /// A builtin that has been given so many of these sets as arguments.
    Function(Ref, u8, [Place; 2]),
    /// A stuck term that may have a normal form.
    Stuck,
}

/// What is done with each value of a group.
#[derive(Clone, Copy)]
enum Listener {
    CopyTo(Place),
    Apply { argument: Place, into: Place },
    Normalise(Place),
}

#[derive(Clone, Copy)]
enum Task {
    Tell(Listener, Value),
    Listen(Place, Listener),
    Give(Place, Value),
    /// The group may have a normal form.
    End(Place),
    /// The second group may have a normal form if the first may.
    EndWith(Place, Place),
}

/// A set, or a spine of several.
#[derive(Default)]
struct Group {
    /// Only a set has one.
    shape: Option<Shape>,
    members: Vec<(Place, Place)>,
    values: Vec<Value>,
    /// A group is reduced only once it has a listener.
    listeners: Vec<Listener>,
    may_end: bool,
    /// What follows if it turns out that it may have a normal form. `None` until that is asked.
    if_it_ends: Option<Vec<Task>>,
}

#[derive(Default)]
struct Tables {
    sets_by_shape: FxHashMap<Shape, Place>,
    sets_by_parts: FxHashMap<(Place, Place), Place>,
    spines: FxHashMap<(Place, Place), Place>,
    values: FxHashSet<(Place, Value)>,
    copies: FxHashSet<(Place, Place)>,
    /// By a term and a depth. The parts of the first term are here at every depth.
    shapes: FxHashMap<(Ref, u32), Ref>,
}

struct Flow<'a> {
    heap: &'a mut Heap,
    precision: Precision,
    is_weak: bool,
    merges: &'a Merges,
    groups: Vec<Group>,
    tasks: VecDeque<Task>,
    known: Tables,
}

/// Puts the terms of some shapes in the sets of others.
pub(super) type Merges = FxHashMap<Shape, Shape>;

/// An analysis that has found no normal form.
pub(super) struct Success {
    pub(super) grammar: Grammar,
    /// Those of the sets that were reduced, oldest first.
    pub(super) shapes: Vec<Shape>,
    pub(super) tasks: usize,
}

pub(super) fn analyse(
    heap: &mut Heap,
    (term, is_weak): (Ref, bool),
    precision: Precision,
    merges: &Merges,
) -> Option<Success> {
    let (groups, tasks, known) = Default::default();
    let most_work = heap.work + precision.most_tasks * WORK_FOR_A_TASK;
    let mut flow = Flow { heap, precision, is_weak, merges, groups, tasks, known };
    let root = flow.enter(term);
    flow.once_it_ends(root, Task::End(root));
    let mut tasks = 0;
    while let Some(task) = flow.tasks.pop_front() {
        flow.perform(task);
        tasks += 1;
        flow.heap.work += 1;
        let is_spent =
            tasks + flow.tasks.len() > precision.most_tasks || flow.heap.work > most_work;
        if is_spent || flow.groups[root as usize].may_end {
            return None;
        }
    }
    let reduced = flow.groups.iter().filter(|group| !group.listeners.is_empty());
    let shapes = reduced.filter_map(|group| group.shape).collect();
    Some(Success { grammar: flow.grammar()?, shapes, tasks })
}

impl Flow<'_> {
    /// Gives each leaf and each part of the first term a set of its own.
    fn enter(&mut self, term: Ref) -> Place {
        for leaf in 0..self.heap.leaves {
            self.set_with_shape((leaf, false));
            let takes_arguments = combinator(leaf).is_some() || leaf == IF;
            self.give(
                leaf,
                if takes_arguments { Value::Function(leaf, 0, [0; 2]) } else { Value::Stuck },
            );
        }
        for (part, (left, right)) in self.heap.applications_in(term) {
            self.known.shapes.extend((0..=self.precision.depth).map(|depth| ((part, depth), part)));
            let parts = (self.set_with_shape((left, false)), self.set_with_shape((right, false)));
            self.add_member(parts, (part, false));
        }
        self.set_with_shape((term, false))
    }

    fn set_with_shape(&mut self, shape: Shape) -> Place {
        *self.known.sets_by_shape.entry(shape).or_insert_with(|| {
            self.groups.push(Group { shape: Some(shape), ..Group::default() });
            self.groups.len() as Place - 1
        })
    }

    fn add_member(&mut self, parts @ (function, argument): (Place, Place), shape: Shape) -> Place {
        let into = self.set_with_shape(shape);
        self.known.sets_by_parts.insert(parts, into);
        let set = &mut self.groups[into as usize];
        set.members.push(parts);
        if !set.listeners.is_empty() {
            self.tasks.push_back(Task::Listen(function, Listener::Apply { argument, into }));
        }
        into
    }

    /// The set of the applications of one set to another.
    fn set_of(&mut self, function: Place, argument: Place) -> Place {
        if let Some(&set) = self.known.sets_by_parts.get(&(function, argument)) {
            return set;
        }
        let [left, right] =
            [function, argument].map(|set| self.groups[set as usize].shape.unwrap_or_default());
        let whole = self.heap.apply(left.0, right.0);
        let simpler = if self.precision.simplifies { self.heap.simplified(whole) } else { whole };
        let shape = self.cut(simpler, self.precision.depth);
        let shape = (shape, left.1 || right.1 || simpler != whole);
        self.add_member((function, argument), *self.merges.get(&shape).unwrap_or(&shape))
    }

    fn cut(&mut self, term: Ref, depth: u32) -> Ref {
        let node = self.heap[term];
        match node.parts.filter(|_| node.has_wildcard || node.size > self.precision.exact_size) {
            None => term,
            Some(_) if let Some(&shape) = self.known.shapes.get(&(term, depth)) => shape,
            Some(_) if depth == 0 => ANY.into(),
            Some((left, right)) => {
                let parts = (self.cut(left, depth - 1), self.cut(right, depth - 1));
                let shape = self.heap.apply(parts.0, parts.1);
                *self.known.shapes.entry((term, depth)).or_insert(shape)
            }
        }
    }

    fn spine(&mut self, head: Place, arguments: impl IntoIterator<Item = Place>) -> Place {
        arguments.into_iter().fold(head, |function, argument| {
            *self.known.spines.entry((function, argument)).or_insert_with(|| {
                self.groups.push(Group { members: vec![(function, argument)], ..Group::default() });
                self.groups.len() as Place - 1
            })
        })
    }

    fn listen(&mut self, place: Place, listener: Listener) {
        let group = &mut self.groups[place as usize];
        if group.listeners.is_empty() {
            self.tasks.extend(group.members.iter().map(|&(function, argument)| {
                Task::Listen(function, Listener::Apply { argument, into: place })
            }));
        }
        group.listeners.push(listener);
        self.tasks.extend(group.values.iter().map(|&value| Task::Tell(listener, value)));
    }

    fn give(&mut self, place: Place, value: Value) {
        if self.known.values.insert((place, value)) {
            let group = &mut self.groups[place as usize];
            group.values.push(value);
            self.tasks.extend(group.listeners.iter().map(|&it| Task::Tell(it, value)));
        }
    }

    fn once_it_ends(&mut self, place: Place, task: Task) {
        let group = &mut self.groups[place as usize];
        match &mut group.if_it_ends {
            _ if group.may_end => self.tasks.push_back(task),
            Some(tasks) => tasks.push(task),
            None => {
                group.if_it_ends = Some(vec![task]);
                self.listen(place, Listener::Normalise(place));
            }
        }
    }

    fn perform(&mut self, task: Task) {
        match task {
            Task::Listen(place, listener) => self.listen(place, listener),
            Task::Give(place, value) | Task::Tell(Listener::CopyTo(place), value) => {
                self.give(place, value);
            }
            Task::Tell(Listener::Apply { argument, into }, value) => {
                self.apply(value, argument, into)
            }
            Task::Tell(Listener::Normalise(place), value) => self.normalise(value, place),
            Task::EndWith(first, second) => self.once_it_ends(first, Task::End(second)),
            Task::End(place) => {
                let group = &mut self.groups[place as usize];
                group.may_end = true;
                // These go first, so that an analysis that is bound to fail does so soon.
                group
                    .if_it_ends
                    .take()
                    .into_iter()
                    .flatten()
                    .for_each(|it| self.tasks.push_front(it));
            }
        }
    }

    fn apply(&mut self, value: Value, argument: Place, into: Place) {
        let Value::Function(head, given, [first, second]) = value else {
            return self.once_it_ends(argument, Task::Give(into, Value::Stuck));
        };
        let Some(builtin) = combinator(head) else {
            let choice =
                |given| Value::Function(Builtin::K as Ref, given, [Builtin::I as Place; 2]);
            for value in [Value::Stuck, choice(0), choice(1)] {
                self.once_it_ends(argument, Task::Give(into, value));
            }
            return;
        };
        let mut all = [first, second, 0];
        all[usize::from(given)] = argument;
        if usize::from(given) + 1 < builtin.arity() {
            return self.give(into, Value::Function(head, given + 1, [all[0], all[1]]));
        }
        let (head, arguments) = contractum(builtin, all, |left, right| self.set_of(left, right));
        let arguments = Vec::from_iter(arguments);
        let reduct = self.spine(head, arguments);
        if self.known.copies.insert((reduct, into)) {
            self.listen(reduct, Listener::CopyTo(into));
        }
    }

    fn normalise(&mut self, value: Value, place: Place) {
        match value {
            _ if self.groups[place as usize].may_end => {}
            Value::Stuck | Value::Function(_, 0, _) => self.tasks.push_front(Task::End(place)),
            Value::Function(head, given, arguments) if !self.is_weak => {
                let arguments = arguments.into_iter().take(given.into()).chain([VARIABLE.into()]);
                let body = self.spine(head, arguments);
                self.once_it_ends(body, Task::End(place));
            }
            Value::Function(_, 1, [only, _]) => self.once_it_ends(only, Task::End(place)),
            Value::Function(_, _, [first, second]) => {
                self.once_it_ends(first, Task::EndWith(second, place));
            }
        }
    }

    /// Writes down what the analysis has found, with the sets numbered in order.
    fn grammar(&self) -> Option<Grammar> {
        let (mut spines, mut sets) = (Vec::<Spine>::new(), 0..=Number::MAX);
        for group in &self.groups {
            spines.push(match (group.shape, group.members.first()) {
                (None, Some(&(function, argument))) => {
                    [&spines[function as usize][..], &spines[argument as usize]].concat()
                }
                _ => vec![sets.next()?],
            });
        }
        let number = |set: Place| spines[set as usize][0];
        let function = |value: &Value| match *value {
            Value::Function(head, given, [first, second]) => {
                Some([head, first, second].map(number)[..=usize::from(given)].to_vec())
            }
            Value::Stuck => None,
        };
        let mut grammar = Grammar { productions: Vec::new(), claims: Vec::new() };
        for (group, spine) in self.groups.iter().zip(&spines) {
            let members = group.members.iter().filter(|_| group.shape.is_some());
            grammar.productions.extend(members.map(|&(f, a)| [number(f), number(a), spine[0]]));
            grammar.claims.extend((!group.listeners.is_empty()).then(|| Claim {
                spine: spine.clone(),
                functions: group.values.iter().filter_map(function).collect(),
                can_stick: group.values.contains(&Value::Stuck),
                diverges: group.if_it_ends.is_some() && !group.may_end,
            }));
        }
        Some(grammar)
    }
}

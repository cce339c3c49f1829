//! The term that the SCD machine has come to, read from its links.

use rustc_hash::FxHashMap;

use super::load::Start;
use crate::{
    budget::Budget,
    error::Result,
    reduce::{Halt, takes_dummy},
    store::{Arena, Checkpoint, Goal, Mode, Run},
    term::{Id, abstract_dummy},
};

/// A term, and whether it is normalised there and not just evaluated.
type Task = (Id, bool);

/// What the latest form of a term is made from.
#[derive(Clone, Copy)]
enum Parts {
    None(Id),
    Reduct(Task),
    Body(Task),
    Application(Task, Task),
}

impl Start {
    /// Takes in what the SCD machine has done since the job's last checkpoint, if it has one.
    pub(crate) fn new(arena: &mut Arena, job: &Run, budget: &Budget) -> Result<Start, Halt> {
        let reached = match job.checkpoint.unwrap_or(Checkpoint::Term(job.term)) {
            Checkpoint::Term(term) => {
                let task = (term, job.goal != Goal::Head);
                Checkpoint::Term(latest(arena, task, job.mode, budget)?)
            }
            heap @ Checkpoint::Heap(_) => heap,
        };
        Ok(Start { term: job.term, reached })
    }
}

/// `root` with each part replaced by the last that it is known to reduce to.
fn latest(arena: &mut Arena, root: Task, mode: Mode, budget: &Budget) -> Result<Id, Halt> {
    // A task is here as itself while it is open, which is right for a part that comes back to it.
    let mut latest: FxHashMap<Task, Id> = FxHashMap::default();
    let (mut waiting, mut meter) = (vec![(root, None)], budget.meter());
    while let Some((task, opened)) = waiting.pop() {
        meter.tick(0)?;
        let parts = match opened {
            None if latest.contains_key(&task) => continue,
            None => parts(arena, task, mode)?,
            Some(parts) => parts,
        };
        let term = match (parts, opened.is_some()) {
            (Parts::None(term), _) => term,
            (Parts::Reduct(part) | Parts::Body(part), false) => {
                waiting.extend([(task, Some(parts)), (part, None)]);
                task.0
            }
            (Parts::Application(left, right), false) => {
                waiting.extend([(task, Some(parts)), (left, None), (right, None)]);
                task.0
            }
            (Parts::Reduct(part), true) => latest[&part],
            (Parts::Body(part), true) => {
                let dummy = arena.attributes(task.0)?.dummy_bound();
                abstract_dummy(arena, dummy, latest[&part], mode)?
            }
            (Parts::Application(left, right), true) => {
                arena.apply(latest[&left], latest[&right])?
            }
        };
        latest.insert(task, term);
    }
    Ok(latest[&root])
}

/// The end of a chain of links, unless it is a cycle.
fn last_linked(arena: &Arena, mut term: Id) -> Result<Option<Id>> {
    let (mut landmark, mut walked) = (term, 0_u64);
    while let Some(link) = arena.link(term)? {
        (term, walked) = (link.target(), walked + 1);
        if term == landmark {
            return Ok(None);
        } else if walked.is_power_of_two() {
            landmark = term;
        }
    }
    Ok(Some(term))
}

fn parts(arena: &Arena, (term, is_normalised): Task, mode: Mode) -> Result<Parts> {
    if is_normalised && let Some(normal_form) = arena.normal_form(term, mode)? {
        return Ok(Parts::None(normal_form));
    }
    match last_linked(arena, term)? {
        None => return Ok(Parts::None(term)),
        Some(last) if last != term => return Ok(Parts::Reduct((last, is_normalised))),
        Some(_) => {}
    }
    let attributes = arena.attributes(term)?;
    let is_normalised = is_normalised && attributes.is_head_normal();
    let is_function = is_normalised && takes_dummy(attributes, mode);
    if is_function && let Some(body) = arena.find_body(term)? {
        return Ok(Parts::Body((body, true)));
    }
    let are_normalised = is_normalised && !is_function;
    Ok(arena.parts(term)?.map_or(Parts::None(term), |(left, right)| {
        Parts::Application((left, are_normalised), (right, are_normalised))
    }))
}

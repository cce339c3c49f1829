//! Puts the terms of a census through one machine, which attends to limits and commits.

use std::{cell::Cell, cmp::Reverse};

use super::{
    Census, Tally,
    family::{Family, Member, Split},
    leaves::LeafCounter,
};
use crate::{
    error::Result,
    reduce::{
        Found, Halt, Machine, Observer, Options, Progress, Rulebook, Statistics, Stop,
        known_normal_form,
    },
    store::{Arena, Goal, Mode, Verdict},
    term::Id,
};

/// The most terms of one size whose ids are kept.
const MOST_KEPT: u64 = 1 << 22;

pub(crate) fn sweep(
    arena: &mut Arena,
    rulebook: &mut Option<Box<Rulebook>>,
    census: &Census,
    options: &Options,
    progress: &mut dyn FnMut(u64, &Progress),
    waiting: &mut dyn FnMut(&str),
) -> Result<Tally> {
    let (mode, nodes_at_start) = (options.mode, arena.own_node_count());
    let done = Cell::new(Done::default());
    let mut relay = Relay { done: &done, progress, waiting };
    let mut name_itself = |arena: &mut Arena, _: bool, _: &Statistics| {
        arena.state_purpose(|| format!("a census of size {}", census.family.size()));
        Ok(())
    };
    let mut machine = Machine::new(arena, rulebook, options, Some(&mut relay));
    machine.on_progress = Some(&mut name_itself);
    let (mut inserter, mut counter) = (Inserter::new(&census.family), Counter::default());
    let member = |index| Member { size: census.family.size(), index };
    let (mut stopped, mut position) = (Vec::new(), 0);
    while position < census.terms() {
        let index = census.shard.index(position);
        let term = inserter.insert(machine.arena, member(index))?;
        machine.arena.record_in_census(term)?;
        let verdict = decide(&mut machine, term, mode, position < census.resume_at)?;
        if machine.statistics.steps() > 0 {
            // The machine's step limit starts again with its count.
            counter.tally.statistics += &std::mem::take(&mut machine.statistics);
        }
        match verdict {
            Ok(Some(Verdict::Suspended)) => stopped.push((index, term)),
            Ok(Some(verdict)) => counter.count(machine.arena, index, verdict)?,
            Ok(None) => {
                // A prune may have given the terms other ids. This term has its steps afresh.
                (inserter, counter.leaves) =
                    (Inserter::new(&census.family), LeafCounter::default());
                for (index, term) in &mut stopped {
                    *term = inserter.insert(machine.arena, member(*index))?;
                }
                continue;
            }
            Err(stop) => {
                counter.tally.stop = Some(stop);
                break;
            }
        }
        position += 1;
        done.set(Done { terms: position, steps: counter.tally.statistics.steps() });
    }
    // A later term may have finished the work of an earlier one.
    for (index, term) in stopped {
        let verdict = known_normal_form(machine.arena, term, mode)?.unwrap_or(Verdict::Suspended);
        counter.count(machine.arena, index, verdict)?;
    }
    counter.tally.cyclic_terms.sort_unstable();
    Ok(Tally {
        new_nodes: machine.arena.own_node_count().saturating_sub(nodes_at_start),
        ..counter.tally
    })
}

/// Reduces one term up to the step limit, unless an earlier run of the census has done so. Any
/// other limit gives the inner error, and ends the whole census. There is no verdict if the machine
/// was [displaced](Halt::Displaced), and has taken a new turn.
#[inline]
fn decide(
    machine: &mut Machine<'_>,
    term: Id,
    mode: Mode,
    has_had_steps: bool,
) -> Result<Result<Option<Verdict>, Stop>> {
    match machine.arena.verdict(term, mode)? {
        Some(Verdict::Cyclic) => return Ok(Ok(Some(Verdict::Cyclic))),
        Some(Verdict::Suspended) if has_had_steps => return Ok(Ok(Some(Verdict::Suspended))),
        // A known normal form also goes through the machine, which watches for interrupts.
        _ => {}
    }
    let ended = machine.pursue(term, Goal::Normal);
    if let Err(Halt::Displaced) = ended {
        return Ok(machine.start_again()?.map(|()| None));
    }
    match Halt::settle(ended, Found::Cyclic(None))? {
        Ok(Found::Term(normal_form)) => Ok(Ok(Some(Verdict::Normal(normal_form)))),
        Ok(_) => Ok(Ok(Some(Verdict::Cyclic))),
        Err(stop) => {
            machine.arena.record_verdict(term, mode, Verdict::Suspended)?;
            Ok(if stop == Stop::Steps { Ok(Some(Verdict::Suspended)) } else { Err(stop) })
        }
    }
}

/// Stores a family's terms. It keeps the ids of the smaller ones, so most take one look-up.
struct Inserter<'a> {
    family: &'a Family,
    /// By size and index; 0 until the term is stored. Untouched pages cost nothing.
    ids: Vec<Vec<u32>>,
}

impl Inserter<'_> {
    fn new(family: &Family) -> Inserter<'_> {
        let counts = (0..family.size()).map(|size| family.count(size));
        let kept = counts.take_while(|&count| count <= MOST_KEPT);
        Inserter { family, ids: kept.map(|count| vec![0; count as usize]).collect() }
    }

    fn insert(&mut self, arena: &mut Arena, member: Member) -> Result<Id> {
        match self.family.split(member) {
            Split::Leaf(builtin) => Ok(builtin.id()),
            Split::Apply(function, argument) => {
                let parts = (self.part(arena, function)?, self.part(arena, argument)?);
                arena.apply(parts.0, parts.1)
            }
        }
    }

    #[inline(always)]
    fn part(&mut self, arena: &mut Arena, member: Member) -> Result<Id> {
        let (size, index) = (member.size, member.index as usize);
        if size >= self.ids.len() {
            return self.insert(arena, member);
        }
        if self.ids[size][index] == 0 {
            self.ids[size][index] = self.insert(arena, member)?.0;
        }
        Ok(Id(self.ids[size][index]))
    }
}

#[derive(Default)]
struct Counter {
    tally: Tally,
    leaves: LeafCounter,
}

impl Counter {
    #[inline]
    fn count(&mut self, arena: &Arena, index: u64, verdict: Verdict) -> Result<()> {
        let tally = &mut self.tally;
        match verdict {
            Verdict::Cyclic => {
                tally.cyclic += 1;
                tally.cyclic_terms.push(index);
            }
            Verdict::Suspended => tally.undecided.push(index),
            Verdict::Normal(normal_form) => {
                tally.normal += 1;
                if let Some(leaves) = self.leaves.at_least(arena, normal_form, &tally.largest)?
                    && (&leaves, Reverse(Some(index))) > (&tally.largest, Reverse(tally.champion))
                {
                    (tally.champion, tally.largest) = (Some(index), leaves);
                }
            }
        }
        Ok(())
    }
}

/// What the finished terms come to.
#[derive(Clone, Copy, Default)]
struct Done {
    terms: u64,
    steps: u64,
}

/// Turns the machine's progress with one term into that of the census.
struct Relay<'a> {
    done: &'a Cell<Done>,
    progress: &'a mut dyn FnMut(u64, &Progress),
    waiting: &'a mut dyn FnMut(&str),
}

impl Observer for Relay<'_> {
    fn waiting(&mut self, message: &str) {
        (self.waiting)(message);
    }

    fn progress(&mut self, progress: &Progress) {
        let Done { terms, steps } = self.done.get();
        (self.progress)(terms, &Progress { steps: steps + progress.steps, ..*progress });
    }
}

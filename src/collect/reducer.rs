//! One term's reduction on the heap, from the store and back to it.

use super::{
    checkpoint::{Copier, Start, close, save},
    limits::{Event, Limits},
    machine::Machine,
    normal::Normaliser,
};
use crate::{
    budget::Budget,
    error::Result,
    reduce::{Halt, Tuning},
    store::{Arena, Goal, Mode},
    term::Id,
};

pub(crate) struct Reducer {
    machine: Machine,
    normaliser: Normaliser,
    goal: Goal,
}

/// A result that is not in the store yet.
pub(crate) enum Unsaved {
    Normal(Id),
    /// The machine's focus.
    Value,
}

impl Reducer {
    pub(crate) fn new(
        arena: &Arena,
        start: Start,
        (mode, goal): (Mode, Goal),
        tuning: &Tuning,
        budget: &Budget,
    ) -> Result<Reducer, Halt> {
        let (mut machine, mut normaliser) = (Machine::new(tuning)?, Normaliser::new(mode));
        normaliser.dummies = arena.attributes(start.term)?.dummy_bound();
        machine.templates.ties_knots = goal != Goal::Head;
        start.load_focus(arena, &mut machine, &mut normaliser.results, budget)?;
        Ok(Reducer { machine, normaliser, goal })
    }

    pub(crate) fn run(&mut self, limits: &mut Limits) -> Result<Event<Unsaved>> {
        let is_head = self.goal == Goal::Head;
        let work = |normaliser: &mut Normaliser, machine: &mut Machine| match is_head {
            true => machine.evaluate().map(|_| Unsaved::Value),
            false => normaliser.normalise(machine).map(Unsaved::Normal),
        };
        limits.drive(&mut self.machine, &mut self.normaliser, Normaliser::bytes, work)
    }

    /// Stores a normal form, or else a term that is a few steps from its head normal form. There is
    /// none if that is cyclic in the heap.
    pub(crate) fn store(
        &mut self,
        result: &Unsaved,
        arena: &mut Arena,
    ) -> Result<Option<Id>, Halt> {
        let results = &self.normaliser.results;
        match *result {
            Unsaved::Normal(root) => {
                Ok(Some(Copier::default().copy(arena, |id| results.view(id), root)?))
            }
            Unsaved::Value => close(
                &mut self.machine,
                results,
                arena,
                (self.normaliser.mode, self.goal),
                &Budget::default(),
            ),
        }
    }

    /// Stores a checkpoint. The run can go on after it.
    pub(crate) fn save(&mut self, arena: &mut Arena) -> Result<Id> {
        self.normaliser.freeze(&mut self.machine)?;
        save(&mut self.machine, &self.normaliser.results, arena)
    }
}

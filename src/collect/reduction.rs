//! One term's reduction on the heap, from the store and back to it.

use super::{
    checkpoint::{Draft, Start, close, save},
    engine::{Engine, OnReport, Task, all_or_nothing},
    evaluator::{Evaluator, Pause},
    normal::Normaliser,
    sizing::Saved,
};
use crate::{
    budget::{Budget, Meter},
    error::Result,
    reduce::{Halt, Tuning},
    store::{Arena, Goal, Mode},
    term::{Id, Term},
};

/// The task of reducing one term to a goal.
pub(crate) struct Reducing {
    normaliser: Normaliser,
    goal: Goal,
}

impl Task for Reducing {
    fn bytes(&self) -> usize {
        self.normaliser.bytes()
    }

    fn save(&mut self, evaluator: &mut Evaluator, arena: &mut Arena) -> Result<Id> {
        self.normaliser.freeze(evaluator)?;
        save(evaluator, &self.normaliser.results, arena)
    }
}

impl Engine<Reducing> {
    /// Fills a heap from the store, which it only reads.
    pub(crate) fn load(
        arena: &Arena,
        start: Start,
        (mode, goal): (Mode, Goal),
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Result<Engine<Reducing>, Halt> {
        let (mut evaluator, mut normaliser) = (Evaluator::new(tuning)?, Normaliser::new(mode));
        normaliser.dummies = arena.attributes(start.term)?.dummy_bound();
        evaluator.templates.ties_knots = goal != Goal::Head;
        start.load_focus(arena, &mut evaluator, &mut normaliser.results, meter)?;
        Ok(Engine::with(evaluator, Reducing { normaliser, goal }))
    }

    /// Gives the normal form, or for [`Goal::Head`] a term that is a few steps from its head normal
    /// form. There is no such term if the value is cyclic in the heap.
    pub(crate) fn reduce(
        &mut self,
        limits: (&Budget, Saved),
        on_report: OnReport<'_, Reducing>,
    ) -> Result<Option<Term>, Halt> {
        self.reduce_until(limits, on_report, &|| false)
    }

    /// The same, but it halts with [`Halt::Overtaken`] at the first poll at which its turn is over.
    pub(crate) fn reduce_until(
        &mut self,
        limits: (&Budget, Saved),
        on_report: OnReport<'_, Reducing>,
        is_turn_over: &dyn Fn() -> bool,
    ) -> Result<Option<Term>, Halt> {
        let go_on = || if is_turn_over() { Err(Pause::Halted(Halt::Overtaken)) } else { Ok(()) };
        if self.task.goal == Goal::Head {
            self.drive(limits, on_report, |_, it| go_on().and_then(|()| it.evaluate()))?;
            let Normaliser { results, mode, .. } = &self.task.normaliser;
            let closed =
                close(&mut self.evaluator, results, (*mode, Goal::Head), &mut Meter::default());
            return Ok(closed?.map(Draft::into_term));
        }
        let normalise = |task: &mut Reducing, it: &mut Evaluator| {
            go_on().and_then(|()| task.normaliser.normalise(it))
        };
        self.drive(limits, on_report, normalise).map(Some)
    }
}

/// Stores a term whatever the limits, as it is a result. If that fails, nothing of it is left.
pub(crate) fn store_result(arena: &mut Arena, term: &Term) -> Result<Id> {
    all_or_nothing(arena, term.bytes() as u64, |arena| arena.insert(term))
}

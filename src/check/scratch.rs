//! The store in memory where facts are derived again.
//!
//! The whole check has one [`Budget`]. Each attempt on a fact gets a part of its steps, so that a term
//! which never ends cannot use them all up.

use super::options::{CheckOptions, Reporter};
use crate::{
    budget::{Budget, Meter, Stop},
    collect::{Engine, Saved, Start, store_result},
    error::Result,
    reduce::{Halt, Learn, Machine, Options, Rulebook, Tuning},
    store::{Arena, Goal, Mode, Run},
    term::Id,
};

const FREE_STEPS: u64 = 1 << 24;
/// A learned step stands for several of the plain reducer's.
const STEPS_FOR_A_JOB_STEP: u64 = 32;
const STEPS_FOR_A_NODE: u64 = 4;
/// Walking and abstracting take no step, so they are bounded by a count of ticks.
const TICKS_FOR_A_STEP: u64 = 32;
const FIRST_ALLOWANCE: u64 = 1 << 12;
const PLAIN_STEPS_BETWEEN_CHECKS: u32 = 1 << 16;

/// Holds a store's nodes under the same ids, and no fact that is not known to be true.
pub(super) struct Scratch<'a, 'r> {
    pub(super) arena: Arena,
    /// The setting for learned rules that the store's own runs probably used.
    pub(super) learn: Learn,
    pub(super) reporter: &'a mut Reporter<'r>,
    rulebook: Option<Box<Rulebook>>,
    /// It watches the budget of the whole check.
    meter: Meter,
    /// The steps so far.
    steps: u64,
    /// The count of steps at which the present attempt ends.
    end_of_attempt: u64,
    /// The steps that one attempt on one fact may take, in this round.
    allowance: u64,
    ticks_left: u64,
    /// The bytes of the copy, which do not count as growth.
    copied_bytes: u64,
}

impl<'a, 'r> Scratch<'a, 'r> {
    pub(super) fn copy_of(
        source: &Arena,
        jobs: &[Run],
        options: &CheckOptions,
        reporter: &'a mut Reporter<'r>,
    ) -> Result<Self> {
        let (mut arena, nodes) = (Arena::in_memory()?, source.node_count());
        reporter.start("copying", nodes);
        for id in source.ids() {
            reporter.advance();
            arena.copy_node(source, id)?;
            arena.copy_hints(id, source.attributes(id)?)?;
        }
        let for_jobs = jobs.iter().map(|job| job.steps.saturating_mul(STEPS_FOR_A_JOB_STEP));
        let for_nodes = FREE_STEPS + STEPS_FOR_A_NODE * nodes;
        let steps = options.max_steps.unwrap_or(for_jobs.fold(for_nodes, u64::saturating_add));
        let budget = Budget::new(None, options.max_growth, options.interrupt.clone());
        Ok(Scratch {
            // The verdicts that are found again are no growth either.
            copied_bytes: arena.bytes() + (size_of::<Id>() * Mode::ALL.len()) as u64 * nodes,
            arena,
            learn: Learn::Auto,
            reporter,
            rulebook: None,
            meter: Meter::new(budget.with_max_steps(Some(steps)), PLAIN_STEPS_BETWEEN_CHECKS),
            steps: 0,
            end_of_attempt: 0,
            allowance: FIRST_ALLOWANCE,
            ticks_left: steps.max(for_nodes).saturating_mul(TICKS_FOR_A_STEP),
        })
    }

    fn growth(&self) -> u64 {
        self.arena.bytes().saturating_sub(self.copied_bytes)
    }

    fn steps_left(&self) -> u64 {
        self.meter.budget.max_steps().saturating_sub(self.steps)
    }

    /// The steps for the next attempt. It never gets all that are left.
    pub(super) fn allowance(&self) -> u64 {
        let can_go_on = self.ticks_left > 0 && self.meter.budget.check(self.growth()).is_ok();
        if can_go_on { self.allowance.min(self.steps_left().div_ceil(2)) } else { 0 }
    }

    /// Gives the steps that the new attempt has.
    pub(super) fn start_attempt(&mut self) -> u64 {
        let allowance = self.allowance();
        self.end_of_attempt = self.steps.saturating_add(allowance);
        allowance
    }

    /// What the present attempt has left.
    pub(super) fn attempt(&self) -> Budget {
        self.meter.budget.with_max_steps(Some(self.end_of_attempt)).less(self.steps, self.growth())
    }

    /// Whether even the facts that need no step are to be left unconfirmed.
    pub(super) fn is_over(&self) -> bool {
        self.ticks_left == 0 || self.meter.budget.check(0).is_err()
    }

    pub(super) fn is_half_spent(&self) -> bool {
        self.steps_left() <= self.meter.budget.max_steps() / 2
    }

    pub(super) fn start_next_round(&mut self) {
        self.allowance = self.allowance.saturating_mul(4);
        // Each attempt first retraces the one before it, so a few remaining steps are not worth
        // using.
        if self.steps_left() < self.allowance.min(FREE_STEPS) / 64 {
            self.count_steps(self.steps_left());
        }
    }

    pub(super) fn count_steps(&mut self, steps: u64) {
        self.steps = self.steps.saturating_add(steps);
    }

    /// Counts one step of the plain reducer, unless the attempt must stop.
    #[inline]
    pub(super) fn allow_step(&mut self) -> Result<(), Stop> {
        if self.steps >= self.end_of_attempt {
            return Err(Stop::Steps);
        }
        self.steps += 1;
        if !self.meter.count(1) {
            return Ok(());
        }
        self.reporter.report();
        self.meter.check(self.growth())
    }

    /// Runs the machine within the present attempt. `None` if it meets a cycle.
    pub(super) fn run<T>(
        &mut self,
        mode: Mode,
        learn: Learn,
        reduce: impl FnOnce(&mut Machine<'_>) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let (options, budget) = (Options { mode, learn, ..Options::default() }, self.attempt());
        let mut machine =
            Machine::new(&mut self.arena, &mut self.rulebook, &options, Some(self.reporter))
                .within(budget);
        let ended = reduce(&mut machine);
        let steps = machine.statistics.steps();
        self.ticks_left = self.ticks_left.saturating_sub(machine.ticks());
        drop(machine);
        self.count_steps(steps);
        Ok(Halt::settle(ended.map(Some), None)??)
    }

    /// Runs the collecting engine within the present attempt, and stores what that gives. For a head
    /// normal form, it gives a term that is a few steps from one, or else the term itself. `None` if
    /// it meets a cycle.
    pub(super) fn collect(&mut self, term: Id, mode: Mode, goal: Goal) -> Result<Option<Id>, Halt> {
        let (start, budget, tuning) = (Start::afresh(term), self.attempt(), &Tuning::default());
        let mut engine =
            Engine::load(&self.arena, start, (mode, goal), tuning, &mut budget.meter())?;
        let ended = engine.reduce((&budget, Saved::Nowhere), &mut |_| {
            self.reporter.report();
            Ok(())
        });
        self.count_steps(engine.steps);
        let Some(result) = Halt::settle(ended.map(Some), None)?? else { return Ok(None) };
        Ok(Some(result.map_or(Ok(term), |it| store_result(&mut self.arena, &it))?))
    }

    /// The head normal form, unless the term has none.
    pub(super) fn head(&mut self, term: Id) -> Result<Option<Id>, Halt> {
        self.run(Mode::Weak, self.learn, |machine| machine.head_normal_form(term))
    }
}

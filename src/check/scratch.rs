//! The store in memory where facts are derived again, and the budget for that.

use super::options::{CheckOptions, Reporter};
use crate::{
    collect::{Engine, Saved, Start},
    error::Result,
    reduce::{Halt, Learn, Machine, Options, Rulebook, Stop},
    store::{Arena, Goal, Mode, Run, Verdict},
    term::Id,
};

const FREE_STEPS: u64 = 1 << 24;
/// A learned step stands for several of the plain reducer's.
const STEPS_FOR_A_JOB_STEP: u64 = 32;
const STEPS_FOR_A_NODE: u64 = 4;
/// Walking and abstracting take no step, and have a budget of their own.
const TICKS_FOR_A_STEP: u64 = 32;
const FIRST_ALLOWANCE: u64 = 1 << 12;

/// Holds a store's nodes under the same ids, and no fact that is not known to be true.
pub(super) struct Scratch<'a, 'r> {
    pub(super) arena: Arena,
    /// As the store's runs are likely to have learned.
    pub(super) learn: Learn,
    pub(super) reporter: &'a mut Reporter<'r>,
    /// The steps that the present attempt has left.
    pub(super) fuel: u64,
    rulebook: Option<Box<Rulebook>>,
    options: &'a CheckOptions,
    steps: u64,
    steps_left: u64,
    ticks_left: u64,
    most_bytes: u64,
    /// The steps that one attempt on one fact may take, in this round.
    allowance: u64,
}

impl<'a, 'r> Scratch<'a, 'r> {
    pub(super) fn copy_of(
        source: &Arena,
        jobs: &[Run],
        options: &'a CheckOptions,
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
        // The verdicts that are found again are no growth.
        let copied = arena.bytes() + 8 * nodes;
        Ok(Scratch {
            arena,
            learn: Learn::Auto,
            reporter,
            fuel: 0,
            rulebook: None,
            options,
            steps,
            steps_left: steps,
            ticks_left: steps.max(for_nodes).saturating_mul(TICKS_FOR_A_STEP),
            most_bytes: copied.saturating_add(options.max_growth.unwrap_or(u64::MAX)),
            allowance: FIRST_ALLOWANCE,
        })
    }

    /// The steps for the next attempt. It never gets all that are left.
    pub(super) fn allowance(&self) -> u64 {
        let can_go_on = self.arena.bytes() < self.most_bytes && !self.is_over();
        if can_go_on { self.allowance.min(self.steps_left.div_ceil(2)) } else { 0 }
    }

    pub(super) fn refuel(&mut self) -> u64 {
        self.fuel = self.allowance();
        self.fuel
    }

    /// Whether even facts that need no step are to be left.
    pub(super) fn is_over(&self) -> bool {
        self.ticks_left == 0 || self.options.is_interrupted()
    }

    pub(super) fn is_half_spent(&self) -> bool {
        self.steps_left <= self.steps / 2
    }

    pub(super) fn start_next_round(&mut self) {
        self.allowance = self.allowance.saturating_mul(4);
        // Each attempt walks again through what the last did, so a few steps are not worth one.
        if self.steps_left < self.allowance.min(FREE_STEPS) / 64 {
            self.steps_left = 0;
        }
    }

    pub(super) fn spend(&mut self, steps: u64) {
        self.fuel = self.fuel.saturating_sub(steps);
        self.steps_left = self.steps_left.saturating_sub(steps);
    }

    /// Pays for one step of the plain reducer.
    #[inline]
    pub(super) fn pay(&mut self) -> Result<(), Halt> {
        if self.steps_left % (1 << 16) == 1 << 15 {
            self.reporter.report();
            if self.allowance() == 0 {
                self.fuel = 0;
            }
        }
        if self.fuel == 0 {
            return Err(Halt::Stopped(Stop::Steps));
        }
        self.spend(1);
        Ok(())
    }

    /// Runs the machine on the fuel that is left. `None` if it meets a cycle.
    pub(super) fn run<T>(
        &mut self,
        mode: Mode,
        learn: Learn,
        reduce: impl FnOnce(&mut Machine<'_>) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let options = Options { learn, ..self.limits(mode) };
        let mut machine =
            Machine::new(&mut self.arena, &mut self.rulebook, &options, Some(self.reporter));
        let ended = reduce(&mut machine);
        let steps = machine.statistics.steps();
        self.ticks_left = self.ticks_left.saturating_sub(machine.ticks());
        drop(machine);
        self.spend(steps);
        if let Err(Halt::Cyclic(_)) = ended { Ok(None) } else { ended.map(Some) }
    }

    /// Runs the collecting engine on the fuel that is left, and records the verdict.
    pub(super) fn collect(&mut self, term: Id, mode: Mode) -> Result<(), Halt> {
        let options = self.limits(mode);
        let (start, budget, goal) = (Start::afresh(term), options.budget(), (mode, Goal::Normal));
        let mut engine =
            Engine::load(&self.arena, start, goal, &options.tuning, &mut budget.meter())?;
        let ended = engine.reduce((&budget, Saved::Nowhere), &mut |_| {
            self.reporter.report();
            Ok(())
        });
        self.spend(engine.steps);
        let verdict = match Halt::settle(ended, None)?? {
            Some(result) => Verdict::Normal(result.store_result(&mut self.arena)?),
            None => Verdict::Cyclic,
        };
        Ok(self.arena.record_verdict(term, mode, verdict)?)
    }

    fn limits(&self, mode: Mode) -> Options {
        Options {
            mode,
            max_steps: Some(self.fuel),
            max_growth: Some(self.most_bytes.saturating_sub(self.arena.bytes())),
            interrupt: self.options.interrupt.clone(),
            ..Options::default()
        }
    }

    pub(super) fn has_head(&mut self, term: Id) -> Result<bool, Halt> {
        Ok(self.run(Mode::Weak, self.learn, |machine| machine.head_normal_form(term))?.is_some())
    }
}

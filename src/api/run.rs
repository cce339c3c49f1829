//! One run of the machine, from storing its term to committing its result.

use super::{Outcome, Reduction, Store};
use crate::{
    budget::{Budget, Stop},
    error::{Error, ErrorKind, Result},
    job::Work,
    platform::Instant,
    prove::read_proof,
    rational::solve,
    reduce::{Found, Halt, Observer, Options, copy_out},
    store::Goal,
    term::{Id, Term},
};

/// A result of up to this many nodes is hashed in about a millisecond.
const SMALL_RESULT: usize = 1 << 13;

impl Store {
    /// Reduces a term, using all that the store knows, and commits what is found.
    ///
    /// A limit or a cycle is no error: see [`Reduction::outcome`].
    ///
    /// # Errors
    /// If the store is a reader, is damaged or cannot grow, or an integer outgrows its limit.
    /// Unless the store is damaged or a commit failed, the work so far is kept.
    pub fn reduce(&mut self, term: &Term, options: &Options) -> Result<Reduction> {
        self.run(term, options, None)
    }

    /// As [`Store::reduce`], with an observer that is told of steps and progress.
    ///
    /// # Errors
    /// As [`Store::reduce`].
    pub fn reduce_observed(
        &mut self,
        term: &Term,
        options: &Options,
        observer: &mut dyn Observer,
    ) -> Result<Reduction> {
        self.run(term, options, Some(observer))
    }

    /// What [`Store::reduce`] would give, if the store knows that already. A reader can ask this. No
    /// job is logged.
    pub(crate) fn recall(&self, term: &Term, options: &Options) -> Result<Option<Reduction>> {
        let (started, budget) = (Instant::now(), options.budget());
        let outcome = match self.query_within(term, options.mode, options.goal, &budget)? {
            // Its infinite normal form may be yet to be found.
            Ok(Outcome::Cyclic | Outcome::Divergent(_)) if options.goal == Goal::Rational => {
                return Ok(None);
            }
            Ok(Outcome::Unknown | Outcome::Suspended) | Err(_) => return Ok(None),
            Ok(outcome) => outcome,
        };
        let is_addressed = |it: &&Term| options.address_result || it.node_count() <= SMALL_RESULT;
        Ok(Some(Reduction {
            address: term.address(),
            result_address: outcome.term().filter(is_addressed).map(Term::address),
            outcome,
            stop: None,
            unsaved_steps: 0,
            time_to_resume: None,
            met_again: None,
            engine: options.first_engine(),
            statistics: Default::default(),
            new_nodes: 0,
            elapsed: started.elapsed(),
        }))
    }

    fn run(
        &mut self,
        term: &Term,
        options: &Options,
        observer: Option<&mut dyn Observer>,
    ) -> Result<Reduction> {
        if options.goal == Goal::Stream {
            let message = "a job that reads and writes is run as a `Program`, and is not reduced";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        self.write(options.defer_commit, |store| store.run_begun(term, options, observer))
    }

    /// Makes a change that leaves the store whole wherever it fails, and commits what it did.
    pub(crate) fn write<T>(
        &mut self,
        defer_commit: bool,
        change: impl FnOnce(&mut Store) -> Result<T>,
    ) -> Result<T> {
        self.arena.begin()?;
        let changed = change(self);
        self.arena.end_purpose();
        match &changed {
            Ok(_) if defer_commit => {}
            Ok(_) => self.arena.commit()?,
            // What was worked out from a damaged store may be wrong.
            Err(error) if error.kind() == ErrorKind::Damaged => self.arena.abandon(),
            // The work so far is still saved. If this commit fails too, the first error is the one
            // to report, and the store will refuse further writes.
            Err(_) => drop(self.arena.commit()),
        }
        changed
    }

    fn run_begun(
        &mut self,
        term: &Term,
        options: &Options,
        observer: Option<&mut dyn Observer>,
    ) -> Result<Reduction> {
        let (started, nodes_at_start) = (Instant::now(), self.arena.own_node_count());
        let observer = observer.map(|observer| observer as &mut dyn Observer);
        let mut work = Work::new(&mut self.arena, &mut self.rulebook, term, options, observer)?;
        let found = work.pursue();
        let Work {
            budget,
            mut log,
            statistics,
            has_checkpoints,
            unsaved_steps,
            time_to_resume,
            engine,
            result,
            is_unsaved,
            ..
        } = work;

        let mut reduction = Reduction {
            outcome: Outcome::Suspended,
            address: log.run.address,
            result_address: None,
            stop: None,
            unsaved_steps,
            time_to_resume,
            met_again: None,
            engine,
            statistics,
            new_nodes: self.arena.own_node_count().saturating_sub(nodes_at_start),
            elapsed: started.elapsed(),
        };
        let reported =
            found.and_then(|it| self.report((it, result), options, &budget, &mut reduction));
        let reported = Halt::settle(reported, ()).map(|ended| reduction.stop = ended.err());
        // The run gave the store to another writer and did not get it back. It logged its work
        // before it did so. A job whose result could not be stored also stays as it was last logged.
        if !self.is_writer() || is_unsaved {
            return reported.map(|()| reduction);
        }
        let status = reduction.outcome.status();
        let steps = reduction.statistics.steps() - unsaved_steps;
        let logged = log.append(&mut self.arena, status, steps);
        reported.and(logged)?;
        // Old checkpoints are not cleared away after an interrupt, since the user is waiting.
        if has_checkpoints && reduction.stop != Some(Stop::Interrupt) {
            log.tidy((&mut self.arena, &mut self.rulebook), term, &budget)?;
        }
        Ok(reduction)
    }

    fn report(
        &mut self,
        (found, result): (Found, Option<Term>),
        options: &Options,
        budget: &Budget,
        reduction: &mut Reduction,
    ) -> Result<(), Halt> {
        match found {
            Found::Term(id) => {
                let term = result.map_or_else(|| copy_out(&self.arena, id, budget), Ok)?;
                if options.address_result || term.node_count() <= SMALL_RESULT {
                    let mut meter = budget.meter();
                    let address = term.address_while(|| meter.tick(0))?;
                    if id != Id::NONE {
                        self.arena.enter_address(id, &address)?;
                    }
                    reduction.result_address = Some(address);
                }
                let is_head = options.goal == Goal::Head;
                reduction.outcome =
                    if is_head { Outcome::Head(term) } else { Outcome::Normal(term) };
            }
            Found::Rational(equations) => {
                reduction.outcome = Outcome::Rational(solve(&equations, budget)?)
            }
            Found::Divergent { term, proof } => {
                let proof = read_proof(&self.arena, (term, proof), options.mode, budget)?;
                reduction.outcome = Outcome::Divergent(proof);
            }
            Found::Cyclic(met_again) => {
                let copy = met_again.map(|id| copy_out(&self.arena, id, budget));
                (reduction.met_again, reduction.outcome) = (copy.transpose()?, Outcome::Cyclic);
            }
        }
        Ok(())
    }
}

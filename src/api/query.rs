//! Looking things up, with no step taken and no term added.

use super::{Outcome, Store};
use crate::{
    budget::{Budget, Stop},
    collect::current_term,
    compile::Resolver,
    error::{Error, ErrorKind, Result},
    prove::read_proof,
    rational::known_rational,
    reduce::{Halt, KnownHead, copy_out, known_head, known_normal_form},
    store::{Arena, Goal, Mode, Run, Verdict, Wait},
    term::{Address, AddressPrefix, Id, Term},
};

const MOST_CANDIDATES: usize = 10;

impl Store {
    /// What the store knows of a term: one that was reduced, or was met on the way.
    ///
    /// # Errors
    /// If the store is damaged.
    pub fn query(&self, term: &Term, mode: Mode, goal: Goal) -> Result<Outcome> {
        let outcome = self.query_within(term, mode, goal, &Budget::default())?;
        Ok(outcome.unwrap_or(Outcome::Unknown))
    }

    /// As [`Store::query`], unless reading or solving the result runs out of budget.
    ///
    /// # Errors
    /// If the store is damaged.
    pub fn query_within(
        &self,
        term: &Term,
        mode: Mode,
        goal: Goal,
        budget: &Budget,
    ) -> Result<Result<Outcome, Stop>> {
        let Some(id) = self.arena.find(term)? else { return Ok(Ok(Outcome::Unknown)) };
        Halt::settle(self.look_up(id, mode, goal, budget), Outcome::Cyclic)
    }

    /// The term that a [suspended](Outcome::Suspended) reduction has come to, on either engine. It has
    /// the same normal form as `term`. A [`Program`](crate::Program) has no such term, and nor has a
    /// term that the store does not hold.
    ///
    /// ```
    /// use combo::{Budget, Goal, Mode, Options, Store};
    ///
    /// let (mut store, term) = (Store::in_memory()?, "S K K a".parse()?);
    /// let mut options = Options::default();
    /// options.max_steps = Some(1);
    /// store.reduce(&term, &options)?;
    /// let current = store.current(&term, Mode::Strong, Goal::Normal, &Budget::default())??;
    /// assert_eq!(current, Some("K a (K a)".parse()?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the store is damaged. The inner error is the limit of the budget that was reached.
    pub fn current(
        &self,
        term: &Term,
        mode: Mode,
        goal: Goal,
        budget: &Budget,
    ) -> Result<Result<Option<Term>, Stop>> {
        let Some(id) = self.arena.find(term)? else { return Ok(Ok(None)) };
        let address = term.address();
        let jobs = self.arena.job_search()?.at(&address.into())?;
        if jobs.iter().any(|job| job.goal == Goal::Stream) {
            return Ok(Ok(None));
        }
        // A term of a census, or a part of another job, has links but no job of its own.
        let job = jobs.into_iter().find(|job| (job.mode, job.goal) == (mode, goal));
        let job = job.unwrap_or_else(|| Run::new(id, address, mode, goal));
        Halt::settle(current_term(&self.arena, &job, budget).map(Some), None)
    }

    pub(super) fn look_up(
        &self,
        id: Id,
        mode: Mode,
        goal: Goal,
        budget: &Budget,
    ) -> Result<Outcome, Halt> {
        let arena = &self.arena;
        if goal == Goal::Head {
            return Ok(match known_head(arena, id)? {
                KnownHead::Found(head) => Outcome::Head(copy_out(arena, head, budget)?),
                KnownHead::Cyclic => Outcome::Cyclic,
                KnownHead::Started => Outcome::Suspended,
                KnownHead::Unknown => Outcome::Unknown,
            });
        }
        let outcome = match known_normal_form(arena, id, mode)? {
            Some(Verdict::Normal(result)) => {
                return Ok(Outcome::Normal(copy_out(arena, result, budget)?));
            }
            Some(Verdict::Suspended) => return Ok(Outcome::Suspended),
            Some(Verdict::Cyclic) => Outcome::Cyclic,
            Some(Verdict::Divergent(proof)) => {
                Outcome::Divergent(read_proof(arena, (id, proof), mode, budget)?)
            }
            None => Outcome::Unknown,
        };
        if goal != Goal::Rational {
            return Ok(outcome);
        }
        let rational = known_rational(arena, id, mode, budget)?;
        Ok(rational.map_or(outcome, |rational| {
            rational.into_finite().map_or_else(Outcome::Rational, Outcome::Normal)
        }))
    }

    /// The stored term whose address starts with `prefix`.
    ///
    /// The addresses that runs have reported are found at once. A search for any other hashes
    /// the nodes that have no address yet. A reader saves those, if it can write and the store
    /// has no writer; a writer does so with [`Store::address_all`].
    ///
    /// # Errors
    /// If there is no such term or more than one, or the store is damaged.
    pub fn find(&self, prefix: &AddressPrefix) -> Result<Term> {
        let arena = &self.arena;
        let mut found = arena.entered_with(prefix)?;
        if found.is_empty() && arena.addressed_end() < arena.end() {
            if let Some(writer) = self.addressed_writer() {
                return writer.find(prefix);
            }
            found = arena.unaddressed_with(prefix)?;
        }
        the_one(arena, prefix, &found)
    }

    /// Works out and saves the address of every node, so that each is found at once.
    ///
    /// # Errors
    /// If the store is a reader, is damaged or cannot grow.
    pub fn address_all(&mut self) -> Result<()> {
        self.write(false, |store| store.arena.address_all())
    }

    /// A writer that has saved every address, for a reader's search. Any failure gives `None`,
    /// since it only makes the search slower.
    fn addressed_writer(&self) -> Option<Store> {
        let folder = self.arena.folder_to_tidy().filter(|_| !self.arena.is_writable())?;
        let mut writer = Store::new(Arena::open_writer(folder, Wait::No).ok()?);
        writer.address_all().ok().map(|()| writer)
    }
}

fn the_one(arena: &Arena, prefix: &AddressPrefix, found: &[(Address, Id)]) -> Result<Term> {
    match found {
        [] => {
            let message = format!("the store has no term at @{prefix}");
            Err(Error::new(ErrorKind::UnknownAddress, message))
        }
        [(_, id)] => arena.term(*id),
        _ => {
            let mut message = format!("@{prefix} is ambiguous; it is the start of:");
            for (address, id) in found.iter().take(MOST_CANDIDATES) {
                message += &format!("\n  @{address}  {}", arena.term(*id)?.clipped(40));
            }
            Err(Error::new(ErrorKind::AmbiguousAddress, message))
        }
    }
}

impl Resolver for Store {
    fn resolve(&self, prefix: &AddressPrefix) -> Result<Term, String> {
        self.find(prefix).map_err(|error| error.to_string())
    }
}

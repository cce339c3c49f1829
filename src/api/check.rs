//! Checking a store, and repairing one.

use super::Store;
use crate::{
    error::Result,
    graph::chains::{Chain, cyclic_chains},
    reduce::{KnownHead, known_head, known_normal_form},
    store::{Goal, Mode, Run, Status, Storage, Verdict},
    term::Address,
    verify::{Reporter, excerpt, verify_with},
};
pub use crate::{
    store::inspect::Findings,
    verify::{CheckOptions, CheckProgress},
};

const MOST_TERMS_OF_A_CYCLE: usize = 8;

/// What a check has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The nodes that were checked.
    pub nodes: u64,
    /// What is cut, garbled or wrong.
    pub damage: Findings,
    /// The facts that were derived again; `None` unless the check was deep and the files are whole.
    pub confirmed: Option<u64>,
    /// The facts that could be neither confirmed nor refuted within the limits.
    pub unconfirmed: Findings,
    /// What is worth knowing and is no damage, such as a crash that awaits recovery.
    pub notes: Vec<String>,
    /// The first cyclic link chains, those that jobs run into before the others.
    pub cycles: Vec<Cycle>,
    /// The number of cyclic link chains in all. They are not sought in a damaged store.
    pub cycle_count: u64,
}

/// A cyclic link chain: each of its terms waits for the next, so none has a normal form.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle {
    /// The start of each of its first terms. They may hold dummy variables.
    pub terms: Vec<String>,
    /// The number of its terms.
    pub length: u64,
    /// The mode in which normalising goes round it; `None` if head reduction does, in both.
    pub mode: Option<Mode>,
    /// Whether some term waits for a part of itself, such as its head, and not for a reduct.
    pub passes_through_part: bool,
    /// The address and the label of each job that runs into it.
    pub jobs: Vec<(Address, String)>,
}

impl Store {
    /// Looks for damage, and lists the cyclic link chains. It writes nothing, so a reader can
    /// check a store while a writer is at work.
    ///
    /// ```
    /// use combo::{CheckOptions, Options, Store};
    ///
    /// let mut store = Store::in_memory()?;
    /// store.reduce(&"D D".parse()?, &Options::default())?;
    /// let mut options = CheckOptions::default();
    /// options.deep = true;
    /// let check = store.check(&options)?;
    /// assert!(check.damage.is_empty() && check.unconfirmed.is_empty());
    /// assert_eq!(check.cycles[0].terms, ["D D"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If a file cannot be read, or there is no memory. Damage is a finding, and no error.
    pub fn check(&self, options: &CheckOptions) -> Result<Check> {
        self.check_observed(options, &mut |_| {})
    }

    /// As [`Store::check`], with a function that hears of progress.
    ///
    /// # Errors
    /// As [`Store::check`].
    pub fn check_observed(
        &self,
        options: &CheckOptions,
        progress: &mut dyn FnMut(&CheckProgress),
    ) -> Result<Check> {
        let (storage, reporter) = (&self.storage, &mut Reporter::new(progress));
        let mut check = find_damage(storage, options, reporter)?;
        if check.damage.is_empty() {
            reporter.start("cycles", 1);
            let jobs = storage.jobs()?;
            let mut chains = cyclic_chains(storage, &jobs);
            chains.sort_by_key(|chain| chain.jobs.is_empty());
            check.cycle_count = chains.len() as u64;
            let listed = chains.iter().take(options.max_listed);
            check.cycles = listed.map(|chain| cycle(storage, chain, &jobs)).collect();
        }
        Ok(check)
    }
}

fn find_damage(
    storage: &Storage,
    options: &CheckOptions,
    reporter: &mut Reporter<'_>,
) -> Result<Check> {
    let mut damage = Findings::new(options.max_listed);
    let mut unconfirmed = damage.clone();
    reporter.start("structure", storage.node_count());
    let condition = storage.inspect(&mut damage, &mut || reporter.advance())?;
    let mut confirmed = None;
    if damage.is_empty() {
        let jobs = storage.jobs()?;
        for job in jobs.iter().filter(|job| !has_result(storage, job)) {
            let Run { address, mode, status, .. } = job;
            damage.add(|| {
                format!("the {mode} job @{address:.12} ended as {status}, but that result is gone")
            });
        }
        if options.deep {
            let rules = storage.rules().collect::<Result<_>>()?;
            let found = verify_with(storage, rules, jobs, options, reporter)?;
            for &fact in &found.wrong {
                damage.add(|| format!("it is wrong {}", found.describe(storage, fact)));
            }
            for &fact in &found.unconfirmed {
                unconfirmed.add(|| found.describe(storage, fact));
            }
            confirmed = Some(found.confirmed);
        }
    }
    let notes = [
        (
            condition.has_garbled_header_copy,
            "one of the header's two copies is garbled; the next writer mends it",
        ),
        (
            condition.is_unsettled,
            "a writer has the store open or was cut off, so this is its last commit",
        ),
    ];
    let notes = notes.into_iter().filter(|note| note.0).map(|note| note.1.into()).collect();
    let nodes = storage.node_count();
    Ok(Check { nodes, damage, confirmed, unconfirmed, notes, cycles: Vec::new(), cycle_count: 0 })
}

/// Whether the store still holds the result that a job has reported.
fn has_result(storage: &Storage, job: &Run) -> bool {
    let verdict = || known_normal_form(storage, job.term, job.mode);
    match (job.goal, job.status) {
        (Goal::Head, Status::Head) => {
            matches!(known_head(storage, job.term), Ok(KnownHead::Found(_)))
        }
        (Goal::Head, _) => true,
        (_, Status::Normal) => matches!(verdict(), Ok(Some(Verdict::Normal(_)))),
        (_, Status::Cyclic | Status::Rational) => matches!(verdict(), Ok(Some(Verdict::Cyclic))),
        _ => true,
    }
}

fn cycle(storage: &Storage, chain: &Chain, jobs: &[Run]) -> Cycle {
    let terms = chain.terms.iter().take(MOST_TERMS_OF_A_CYCLE);
    let mut named: Vec<(Address, String)> = Vec::new();
    let mut seen = rustc_hash::FxHashSet::default();
    for job in chain.jobs.iter().map(|&number| &jobs[number]).filter(|job| seen.insert(job.term)) {
        named.push((job.address, job.label.clone()));
    }
    Cycle {
        terms: terms.map(|&term| excerpt(storage, term)).collect(),
        length: chain.terms.len() as u64,
        mode: chain.mode,
        passes_through_part: chain.passes_through_part,
        jobs: named,
    }
}

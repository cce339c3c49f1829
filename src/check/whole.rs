//! A whole check: the files, the jobs' results, if it is deep every fact, and then the cycles.

use rustc_hash::FxHashSet;

use super::{
    deep::verify,
    options::{CheckOptions, Reporter},
    report::{Check, Cycle, Findings},
    structure::inspect,
};
use crate::{
    error::Result,
    graph::chains::{Chain, cyclic_chains},
    reduce::{KnownHead, known_head, known_normal_form},
    store::{Arena, Goal, Run, Status, Verdict, excerpt},
};

const MOST_TERMS_OF_A_CYCLE: usize = 8;

pub(crate) fn check(
    arena: &Arena,
    options: &CheckOptions,
    reporter: &mut Reporter,
) -> Result<Check> {
    let mut check = Check {
        nodes: arena.node_count(),
        damage: Findings::new(options.max_listed),
        confirmed: None,
        unconfirmed: Findings::new(options.max_listed),
        notes: Vec::new(),
        cycles: Vec::new(),
        cycle_count: 0,
    };
    inspect(arena, &mut check, reporter)?;
    if !check.damage.is_empty() {
        return Ok(check);
    }
    let jobs = arena.jobs()?;
    for Run { address, mode, status, .. } in jobs.iter().filter(|job| !has_result(arena, job)) {
        check.damage.add(|| {
            format!("the {mode} job @{address:.12} ended as {status}, but that result is gone")
        });
    }
    if options.deep {
        let rules: Vec<_> = arena.rules().collect::<Result<_>>()?;
        let found = verify(arena, &rules, &jobs, options, reporter)?;
        for fact in &found.wrong {
            check.damage.add(|| format!("it is wrong {}", fact.describe(arena)));
        }
        found.unconfirmed.iter().for_each(|fact| check.unconfirmed.add(|| fact.describe(arena)));
        check.confirmed = Some(found.confirmed);
    }
    if check.damage.is_empty() {
        reporter.start("cycles", 1);
        let mut chains = cyclic_chains(arena, &jobs);
        chains.sort_by_key(|chain| chain.jobs.first().copied().unwrap_or(usize::MAX));
        check.cycle_count = chains.len() as u64;
        let listed = chains.iter().take(options.max_listed);
        check.cycles = listed.map(|chain| cycle(arena, chain, &jobs)).collect();
    }
    Ok(check)
}

/// Whether the store still holds the result that a job has reported.
pub(super) fn has_result(arena: &Arena, job: &Run) -> bool {
    let verdict = || known_normal_form(arena, job.term, job.mode);
    match (job.goal, job.status) {
        (Goal::Head, Status::Head) => {
            matches!(known_head(arena, job.term), Ok(KnownHead::Found(_)))
        }
        (Goal::Head | Goal::Stream, _) => true,
        (_, Status::Normal) => matches!(verdict(), Ok(Some(Verdict::Normal(_)))),
        (_, Status::Cyclic | Status::Rational) => matches!(verdict(), Ok(Some(Verdict::Cyclic))),
        (_, Status::Divergent) => {
            matches!(verdict(), Ok(Some(Verdict::Divergent(_) | Verdict::Cyclic)))
        }
        _ => true,
    }
}

fn cycle(arena: &Arena, chain: &Chain, jobs: &[Run]) -> Cycle {
    let terms = chain.terms.iter().take(MOST_TERMS_OF_A_CYCLE);
    let mut seen = FxHashSet::default();
    let jobs = chain.jobs.iter().map(|&number| &jobs[number]).filter(|job| seen.insert(job.term));
    Cycle {
        terms: terms.map(|&term| excerpt(arena, term)).collect(),
        length: chain.terms.len() as u64,
        mode: chain.mode,
        passes_through_part: chain.passes_through_part,
        jobs: jobs.map(|job| (job.address, job.label.clone())).collect(),
    }
}

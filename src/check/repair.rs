//! Repairing a store: what can be read is copied, what is wrong is dropped, and the copy is swapped in.

use rustc_hash::FxHashSet;

use super::{
    deep::{Fact, verify},
    options::{CheckOptions, Reporter},
    remains::Remains,
    report::{Findings, Repair},
    salvage::{Salvage, salvage},
    whole::{check, has_result},
};
use crate::{
    error::{Error, ErrorKind, Result},
    store::{Arena, Folder, Run, Status},
    term::Id,
};

pub(crate) fn repair(
    folder: &Folder,
    options: &CheckOptions,
    reporter: &mut Reporter,
) -> Result<Repair> {
    let [mut damage, mut dropped, mut unconfirmed] =
        [(); 3].map(|()| Findings::new(options.max_listed));
    let remains = Remains::lock(folder, &mut damage)?;
    if damage.is_empty()
        && let Some(arena) = damage.note(Arena::open_reader(folder))?
    {
        let found = check(&arena, &CheckOptions { deep: true, ..options.clone() }, reporter)?;
        damage = found.damage;
        if damage.is_empty() && (found.unconfirmed.is_empty() || !options.drop_unconfirmed) {
            unconfirmed = found.unconfirmed;
            return Ok(Repair { damage, dropped, unconfirmed, kept_files: None });
        }
    }

    let Salvage { mut arena, rules, runs, is_lossy } = salvage(&remains, &mut dropped, reporter)?;
    let claims: Vec<Run> = runs.iter().map(|logged| logged.run.clone()).collect();
    let found = verify(&arena, &rules, &claims, options, reporter)?;
    if options.is_interrupted() {
        let message = "the repair was interrupted, and has changed nothing";
        return Err(Error::new(ErrorKind::Io, message));
    }
    let (mut dropped_rules, mut dropped_runs) = (FxHashSet::default(), FxHashSet::default());
    // A wrong result may have come from a wrong checkpoint, and resuming from that would repeat it.
    let misled: FxHashSet<Id> = found.wrong.iter().filter_map(|fact| fact.term()).collect();
    for (kind, facts) in [("wrong", found.wrong), ("unconfirmed", found.unconfirmed)] {
        for fact in facts {
            if kind == "unconfirmed" && !options.drop_unconfirmed {
                unconfirmed.add(|| fact.describe(&arena));
                continue;
            }
            dropped.add(|| format!("the {kind} claim {}", fact.describe(&arena)));
            match fact {
                Fact::Link(term, _) => arena.erase_link(term)?,
                Fact::Verdict(term, mode, _) => arena.erase_verdict(term, mode)?,
                Fact::Rule(number, _) => _ = dropped_rules.insert(number),
                Fact::Job(number, _) => _ = dropped_runs.insert(number),
            }
        }
    }

    let mut kept_rules = (0..).zip(&rules).filter(|(number, _)| !dropped_rules.contains(number));
    kept_rules.try_for_each(|(_, rule)| arena.append_rule(rule))?;
    let (mut suspended, mut restarted) = (FxHashSet::default(), FxHashSet::default());
    for (number, mut logged) in (0..).zip(runs) {
        arena.enter_job(&logged.run)?;
        let loses_checkpoint =
            logged.run.checkpoint.take_if(|_| misled.contains(&logged.run.term)).is_some();
        let (is_lost, Run { address, label, .. }) = (!has_result(&arena, &logged.run), &logged.run);
        if is_lost && suspended.insert(logged.run.key()) {
            dropped.add(|| {
                format!("the result of job @{address:.12} (`{label}`), which can be resumed")
            });
        }
        if loses_checkpoint && restarted.insert(logged.run.key()) {
            dropped.add(|| format!("the checkpoints of job @{address:.12} (`{label}`)"));
        }
        if is_lost || dropped_runs.contains(&number) {
            logged.run.status = Status::Suspended;
        }
        arena.append_logged_run(logged)?;
    }
    if remains.header.addresses > 0 {
        arena.address_all()?;
    }
    let kept_files = remains.replace_with(arena, is_lossy)?;
    Ok(Repair { damage, dropped, unconfirmed, kept_files })
}

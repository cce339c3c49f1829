//! What must be kept of a store so that a term's results are still known, and its work goes on.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::selection::{ADDRESS, CENSUS, FIRST_SPARE, LINK, PARTS, RULE, Selection, TERM, VERDICT};
use crate::{
    collect::machine_term,
    error::Result,
    reduce::{
        Reduct, Replay, Restarts, dependencies, head_dependencies, known_normal_form, known_status,
    },
    store::{Arena, Checkpoint, Goal, JobKey, LoggedRun, Mode, Run, Status, Verdict, Words},
    term::{Builtin, Id},
};

/// What is needed of a term.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    /// The links that lead to its head normal form, or round a cycle.
    Head,
    /// Its normal form or its proof. If it has neither, the links that lead into its cycles, and those from which
    /// its infinite normal form is read.
    Result(Mode),
    /// Every term that reducing it has met, since the rest of the work may meet any of them again.
    Progress(Mode),
}

/// Each run in the log, with the nodes that it made.
pub(crate) fn runs_with_nodes(arena: &Arena) -> impl Iterator<Item = Result<(Run, Range<u32>)>> {
    let mut end = 1;
    arena.logged_runs().map(move |logged| {
        let LoggedRun { run, nodes_end, .. } = logged?;
        let nodes = end.max(run.term.0)..nodes_end;
        end = end.max(nodes_end);
        Ok((run, nodes))
    })
}

pub(crate) fn census_terms(arena: &Arena) -> impl Iterator<Item = Id> {
    arena.ids().filter(|&id| arena.attributes(id).is_ok_and(|a| a.is_in_census()))
}

/// Builds up a [`Selection`].
pub(crate) struct Needs<'a> {
    arena: &'a Arena,
    selection: Selection<'a>,
    replay: Replay,
    restarts: Restarts,
}

impl<'a> Needs<'a> {
    pub(crate) fn new(arena: &'a Arena) -> Needs<'a> {
        let (selection, restarts) = (Selection::new(arena), Restarts::default());
        Needs { arena, selection, replay: Replay::new(), restarts }
    }

    /// All that a store holds.
    pub(super) fn whole(arena: &'a Arena) -> Result<Selection<'a>> {
        let mut needs = Needs::new(arena);
        arena.ids().try_for_each(|id| {
            needs.mark(id, PARTS | LINK | VERDICT[0] | VERDICT[1] | VERDICT[2])
        })?;
        needs.with_every_job_and_rule()
    }

    /// All that a store holds, except those parts of the `unwanted` terms of which no fact is
    /// known.
    pub(crate) fn all_but(arena: &'a Arena, unwanted: &[Id]) -> Result<Selection<'a>> {
        let mut needs = Needs::without_parts_of(arena, unwanted)?;
        for checkpoint in arena.jobs()?.iter().filter_map(|job| job.checkpoint) {
            needs.mark(checkpoint.term(), TERM)?;
        }
        needs.with_every_job_and_rule()
    }

    /// All that a store holds, but for the nodes that only spell out a saved heap.
    pub(super) fn all_but_checkpoints(arena: &'a Arena) -> Result<Selection<'a>> {
        let mut heaps = Vec::new();
        for run in arena.runs() {
            if let Some(Checkpoint::Heap(heap)) = run?.checkpoint {
                heaps.push(heap);
            }
        }
        Needs::without_parts_of(arena, &heaps)?.with_every_job_and_rule()
    }

    fn without_parts_of(arena: &'a Arena, unwanted: &[Id]) -> Result<Needs<'a>> {
        let (mut needs, mut parts) = (Needs::new(arena), Selection::new(arena));
        unwanted.iter().try_for_each(|&term| parts.mark(term, TERM).map(drop))?;
        parts.keep_parts()?;
        for id in arena.ids() {
            let link = arena.link(id)?;
            let has_verdict =
                Mode::ALL.iter().any(|&mode| arena.stored_verdict(id, mode).is_some());
            if !parts.has(id, TERM) || link.is_some() || has_verdict {
                needs.mark(id, LINK)?;
                link.map_or(Ok(()), |link| needs.mark(link.target(), TERM))?;
                needs.keep_each_verdict(id)?;
            }
        }
        Ok(needs)
    }

    /// Adds what a copy of the store has beside its terms and their facts.
    fn with_every_job_and_rule(mut self) -> Result<Selection<'a>> {
        let arena = self.arena;
        self.keep_builtins()?;
        self.keep_census()?;
        arena.runs().try_for_each(|run| self.mark(run?.term, ADDRESS))?;
        self.keep_rules()?;
        self.into_selection()
    }

    pub(crate) fn keep_builtins(&mut self) -> Result<()> {
        Builtin::all().try_for_each(|builtin| self.mark(builtin.id(), TERM))
    }

    /// Keeps the jobs' terms and results, and with `progress` what the suspended ones have done.
    pub(crate) fn keep_jobs(&mut self, jobs: &[Run], progress: bool) -> Result<()> {
        let mut suspended: FxHashMap<JobKey, Need> = FxHashMap::default();
        for job in jobs {
            self.mark(job.term, ADDRESS)?;
            let need = match known_status(self.arena, job)? {
                Status::Suspended if !progress => continue,
                Status::Suspended if let Some(Checkpoint::Heap(heap)) = job.checkpoint => {
                    self.mark(heap, TERM)?;
                    match job.goal {
                        // Beside the heap, the SCD machine has work of its own to go on with.
                        _ if job.is_raced => {
                            let term = machine_term(self.arena, job.checkpoint)?;
                            self.keep(term, Need::Progress(job.mode))?;
                            *suspended.entry(job.key()).or_insert(Need::Progress(job.mode))
                        }
                        // The links say that a head normal form is being sought.
                        Goal::Head => Need::Head,
                        _ => continue,
                    }
                }
                Status::Suspended => {
                    self.keep(job.checkpoint.map(Checkpoint::term), Need::Progress(job.mode))?;
                    *suspended.entry(job.key()).or_insert(Need::Progress(job.mode))
                }
                _ if job.goal == Goal::Stream => continue,
                _ if job.goal == Goal::Head => Need::Head,
                _ => Need::Result(job.mode),
            };
            self.keep([job.term], need)?;
        }
        // A suspended job also keeps every node that its runs made, because no link leads to the
        // terms between a learned step and its value.
        for made in runs_with_nodes(self.arena) {
            let (run, nodes) = made?;
            let is_heap = matches!(run.checkpoint, Some(Checkpoint::Heap(_)));
            if let Some(&need) = suspended.get(&run.key()).filter(|_| !is_heap) {
                self.keep(nodes.map(Id), need)?;
            }
        }
        Ok(())
    }

    /// Keeps the most that is known of a term in each mode, and the work on it if it is unfinished.
    pub(super) fn keep_known(&mut self, term: Id) -> Result<()> {
        self.mark(term, ADDRESS)?;
        let mut is_settled = false;
        for mode in Mode::ALL {
            let Some(verdict) = known_normal_form(self.arena, term, mode)? else { continue };
            is_settled |= verdict.target().is_some();
            let need = if verdict == Verdict::Suspended { Need::Progress } else { Need::Result };
            self.keep([term], need(mode))?;
        }
        // A head normal form is kept only if there is no normal form or proof. It says less, and may be
        // thousands of times as large.
        self.keep((!is_settled).then_some(term), Need::Head)
    }

    /// Keeps each term without dummies that has a verdict, and that verdict.
    pub(crate) fn keep_verdicts(&mut self) -> Result<()> {
        for id in self.arena.ids() {
            if self.arena.attributes(id)?.dummy_bound() == 0 {
                self.keep_each_verdict(id)?;
            }
        }
        Ok(())
    }

    /// Keeps the terms that censuses have counted, with their verdicts. Gives their number.
    pub(crate) fn keep_census(&mut self) -> Result<u64> {
        census_terms(self.arena).try_fold(0, |count, id| {
            self.mark(id, CENSUS)?;
            self.keep_each_verdict(id).map(|()| count + 1)
        })
    }

    fn keep_each_verdict(&mut self, term: Id) -> Result<()> {
        Mode::ALL.into_iter().try_for_each(|mode| self.keep_verdict(term, mode).map(drop))
    }

    /// Keeps the general rules, which are small, and the exact ones for terms that are kept.
    pub(crate) fn keep_rules(&mut self) -> Result<()> {
        self.selection.keep_parts()?;
        for rule in self.arena.rules() {
            let rule = rule?;
            let (head, is_general) = (rule.split(self.arena)?.0, !rule.probes.is_empty());
            if is_general || self.selection.has(head, TERM) {
                self.mark(head, RULE[usize::from(is_general)])?;
                self.mark(Id(rule.pattern), TERM)?;
                self.mark(Id(rule.template), TERM)?;
            }
        }
        Ok(())
    }

    /// Adds the addresses that the kept terms are found by, and all their parts.
    pub(crate) fn into_selection(mut self) -> Result<Selection<'a>> {
        self.selection.keep_parts()?;
        for (_, id) in self.arena.address_index.entries() {
            if self.selection.has(id, TERM) {
                self.mark(id, ADDRESS)?;
            }
        }
        self.selection.keep_parts().map(|()| self.selection)
    }

    fn mark(&mut self, term: Id, marks: u32) -> Result<()> {
        self.selection.mark(term, marks).map(drop)
    }

    /// Gives the normal form or the proof, if that is the verdict.
    fn keep_verdict(&mut self, term: Id, mode: Mode) -> Result<Option<Id>> {
        let Some(verdict) = self.arena.verdict(term, mode)? else { return Ok(None) };
        self.mark(term, VERDICT[mode as usize])?;
        let Some(target) = verdict.target() else { return Ok(None) };
        self.mark(target, TERM).map(|()| Some(target))
    }

    /// Meets the need for these terms, and for all that they depend on.
    fn keep(&mut self, terms: impl IntoIterator<Item = Id>, need: Need) -> Result<()> {
        let visited = match need {
            Need::Head => FIRST_SPARE | LINK,
            Need::Result(mode) => FIRST_SPARE << 1 << mode as u32,
            Need::Progress(mode) => (FIRST_SPARE << 4 << mode as u32) | LINK,
        };
        let (mut terms, mut waiting, mut next) = (terms.into_iter(), Words::default(), Vec::new());
        while let Some(term) = waiting.pop().map(Id).or_else(|| terms.next()) {
            if self.selection.mark(term, visited)? {
                self.visit(term, need, &mut next)?;
                next.drain(..).try_for_each(|term| waiting.push(term.0))?;
            }
        }
        Ok(())
    }

    /// Adds to `next` the terms for which the same need follows.
    fn visit(&mut self, term: Id, need: Need, next: &mut Vec<Id>) -> Result<()> {
        let arena = self.arena;
        let (Need::Result(mode) | Need::Progress(mode)) = need else {
            return head_dependencies(arena, term).map(|terms| next.extend(terms));
        };
        let target = self.keep_verdict(term, mode)?;
        if need == Need::Progress(mode) {
            next.extend(arena.parts(term)?.into_iter().flat_map(<[Id; 2]>::from).chain(target));
            self.add_first_steps(term, next)?;
        } else if target.is_some() {
            return Ok(());
        } else {
            self.keep([term], Need::Head)?;
        }
        next.extend(dependencies(arena, term, mode)?);
        if mode == Mode::Strong {
            next.extend(self.restarts.of(arena, term)?);
        }
        Ok(())
    }

    /// Adds the stored terms that the first step of `term` may have made. Its link no longer leads
    /// to them once it is finished, but the rest of the work may meet them again.
    fn add_first_steps(&mut self, term: Id, next: &mut Vec<Id>) -> Result<()> {
        let value = |term: Id| {
            let link = self.arena.link(term).ok()?.filter(|link| link.is_finished())?;
            Some(Reduct { term: link.target(), assumes: None })
        };
        if value(term).is_some() {
            self.replay.find_step(self.arena, term, value, |step| {
                next.push(step);
                false
            })?;
        }
        Ok(())
    }
}

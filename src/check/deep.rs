//! Deriving a store's facts again.
//!
//! The nodes are copied to a scratch store with no links, and each fact is added there once it is
//! confirmed. Proofs are checked, rules are derived again, and most links follow from one step and from other links.
//! The other facts are confirmed by reducing. That is done in rounds with a growing allowance of
//! steps, so that a term which never ends cannot use up the steps of the rest.

use std::collections::VecDeque;

use super::{
    engines::Collected,
    links::Links,
    options::{CheckOptions, Reporter},
    plain::Plain,
    scratch::Scratch,
};
use crate::{
    error::{ErrorKind, Result},
    prove::{Checker, Refusal, decode_proof},
    reduce::{Halt, Learn, derive_rule},
    store::{Arena, Goal, Link, Mode, RuleRecord, Run, Status, Verdict, excerpt},
    term::Id,
};

/// An attempt that fails may have walked through the whole store, so a round allows few.
const FAILURES_IN_A_ROUND: usize = 64;

/// One claim of a store's. Rules and jobs come with their positions in their lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fact<'a> {
    Link(Id, Link),
    /// A term's mark of being strongly normal counts as a verdict too.
    Verdict(Id, Mode, Verdict),
    Rule(u32, &'a RuleRecord),
    Job(u32, &'a Run),
}

impl Fact<'_> {
    /// The term that the fact is about; `None` for a rule, which is about many.
    pub(super) fn term(self) -> Option<Id> {
        match self {
            Fact::Link(term, _) | Fact::Verdict(term, ..) => Some(term),
            Fact::Job(_, job) => Some(job.term),
            Fact::Rule(..) => None,
        }
    }

    /// The fact in words, as a clause that starts with "that".
    pub(crate) fn describe(self, arena: &Arena) -> String {
        let show = |term: Id| format!("`{}`", excerpt(arena, term));
        let node = |term: Id| format!("{} (node {})", show(term), term.0);
        match self {
            Fact::Link(term, link) => {
                let is_plain = arena.attributes(link.target()).is_ok_and(|a| a.is_head_normal());
                let value = if link.is_finished() && !is_plain { "the value " } else { "" };
                format!("that {} reduces to {value}{}", node(term), show(link.target()))
            }
            Fact::Verdict(term, mode, Verdict::Normal(form)) if form == term => {
                let manner = if mode == Mode::Beta { "" } else { "ly" };
                format!("that {} is {mode}{manner} normal", node(term))
            }
            Fact::Verdict(term, mode, Verdict::Normal(form)) => {
                format!("that the {mode} normal form of {} is {}", node(term), show(form))
            }
            Fact::Verdict(term, mode, Verdict::Divergent(_)) => {
                format!("that its proof shows {} to be divergent in {mode} mode", node(term))
            }
            Fact::Verdict(term, mode, _) => format!("that {} is cyclic in {mode} mode", node(term)),
            Fact::Rule(number, rule) => {
                let [pattern, template] = [rule.pattern, rule.template].map(Id).map(show);
                format!("that rule {} turns {pattern} into {template}", number + 1)
            }
            Fact::Job(_, Run { address, mode, status, label, .. }) => {
                format!("that the {mode} job @{address:.12} (`{label}`) ended as {status}")
            }
        }
    }
}

/// What became of a store's facts.
#[derive(Debug, Default)]
pub(crate) struct Verification<'a> {
    pub(crate) confirmed: u64,
    pub(crate) wrong: Vec<Fact<'a>>,
    /// Neither confirmed nor refuted within the budget.
    pub(crate) unconfirmed: Vec<Fact<'a>>,
}

/// Judges these rules and jobs, and every fact in an arena whose nodes are whole.
pub(crate) fn verify<'a>(
    arena: &Arena,
    rules: &'a [RuleRecord],
    jobs: &'a [Run],
    options: &CheckOptions,
    reporter: &mut Reporter,
) -> Result<Verification<'a>> {
    let mut scratch = Scratch::copy_of(arena, jobs, options, reporter)?;
    let collected = Collected::terms_in(arena, jobs)?;
    let [jobs, verdicts, marks] = claimed_results(arena, &scratch.arena, jobs)?;
    let (mut found, mut links) = (Verification::default(), Links::claimed_in(arena)?);

    scratch.reporter.start("rules", rules.len() as u64);
    for (number, rule) in (0..).zip(rules) {
        scratch.reporter.advance();
        let head = rule.split(arena).ok().filter(|_| rule.template < arena.end());
        let derive = |(head, _)| derive_rule(&mut scratch.arena, head, !rule.probes.is_empty());
        if head.map(derive).transpose()?.flatten().as_ref() == Some(rule) {
            scratch.arena.append_rule(rule)?;
            scratch.learn = Learn::Always;
            links.replay.add_rule(arena, rule)?;
            found.confirmed += 1;
        } else {
            found.wrong.push(Fact::Rule(number, rule));
        }
    }

    let (confirmed, open) = links.replay_all(&mut scratch)?;
    found.confirmed += confirmed;
    let open = open.into_iter().map(|(term, link)| Fact::Link(term, link)).collect();
    let (plain, checker) = Default::default();
    let mut judge = Judge { scratch, links, collected, plain, checker, round: 0, found };
    judge.settle([open, jobs, verdicts, marks]).map(|()| judge.found)
}

/// The claims of jobs, the verdicts, and the marks of being strongly normal.
///
/// Jobs are in order, so that normalising again takes the way that the runs took. Marks are
/// youngest first, since one abstraction marks all its parts. The marks that [follow from those of
/// the parts](inherits_mark) come last, oldest first.
fn claimed_results<'a>(
    arena: &Arena,
    copy: &Arena,
    jobs: &'a [Run],
) -> Result<[VecDeque<Fact<'a>>; 3]> {
    // A divergent job claims no more than its term's verdict does.
    let has_result = |job: &Run| {
        !matches!(job.status, Status::Suspended | Status::Divergent) && job.goal != Goal::Stream
    };
    let mut jobs: Vec<_> = (0..).zip(jobs).filter(|job| has_result(job.1)).collect();
    jobs.sort_by_key(|job| job.1.term);
    let (mut verdicts, mut marks) = (VecDeque::new(), VecDeque::new());
    for term in arena.ids() {
        for mode in Mode::ALL {
            match arena.stored_verdict(term, mode) {
                None | Some(Verdict::Suspended) => {}
                Some(void) if void.target().is_some_and(|target| target.0 >= arena.end()) => {}
                Some(verdict) => verdicts.push_back(Fact::Verdict(term, mode, verdict)),
            }
        }
        let is_marked = |arena: &Arena| arena.attributes(term).map(|a| a.is_normal(Mode::Strong));
        if is_marked(arena)? && !is_marked(copy)? {
            let mark = Fact::Verdict(term, Mode::Strong, Verdict::Normal(term));
            if inherits_mark(arena, term)? { marks.push_back(mark) } else { marks.push_front(mark) }
        }
    }
    Ok([jobs.into_iter().map(|(number, job)| Fact::Job(number, job)).collect(), verdicts, marks])
}

/// Whether the term would be marked as strongly normal if it were made now, because its parts are.
///
/// The run that made such a term may never have normalised it, and normalising may be impossible.
/// For example, a checkpoint's fixed point is built with the highest dummy that there is, so no
/// function that holds that dummy can be applied to a new one.
fn inherits_mark(arena: &Arena, term: Id) -> Result<bool> {
    let Some((function, argument)) = arena.parts(term)? else { return Ok(false) };
    let nodes = arena.view();
    Ok(nodes.attributes_at_birth(nodes.at(function)?, nodes.at(argument)?)?.is_normal(Mode::Strong))
}

struct Judge<'a, 's, 'r> {
    scratch: Scratch<'s, 'r>,
    links: Links,
    collected: Collected,
    plain: Plain,
    checker: Checker,
    round: usize,
    found: Verification<'a>,
}

impl<'a> Judge<'a, '_, '_> {
    /// Judges the links, the jobs, the verdicts and the marks, in rounds. Deriving a job's result
    /// finds most of the verdicts on the way, and deriving a verdict most of the marks. One by one
    /// those could take quadratic time, so each queue waits until the one before it is empty, or
    /// half the steps are spent.
    fn settle(&mut self, mut queues: [VecDeque<Fact<'a>>; 4]) -> Result<()> {
        self.scratch.reporter.start("results", queues.iter().map(|queue| queue.len() as u64).sum());
        loop {
            let is_last_round = self.scratch.allowance() == 0;
            for (number, queue) in queues.iter_mut().enumerate() {
                self.take_turn(queue)?;
                let can_wait = !is_last_round && !self.scratch.is_half_spent();
                if number > 0 && !queue.is_empty() && can_wait {
                    break;
                }
            }
            if is_last_round || queues.iter().all(VecDeque::is_empty) {
                self.found.unconfirmed.extend(queues.into_iter().flatten());
                return Ok(());
            }
            self.scratch.start_next_round();
            self.round += 1;
        }
    }

    /// Judges facts until too many have stayed open. Those go to the back of the queue.
    fn take_turn(&mut self, open: &mut VecDeque<Fact<'a>>) -> Result<()> {
        let mut failed = Vec::new();
        while failed.len() < FAILURES_IN_A_ROUND
            && !self.scratch.is_over()
            && let Some(fact) = open.pop_front()
        {
            let allowance = self.scratch.start_attempt();
            match self.is_true(fact) {
                Ok(true) => self.found.confirmed += 1,
                Ok(false) => self.found.wrong.push(fact),
                Err(Halt::Failed(error)) if error.kind() != ErrorKind::TooLarge => {
                    return Err(error);
                }
                Err(_) => {
                    // An attempt may fail without a step. It is charged too, so that the rounds
                    // end.
                    self.scratch.count_steps(allowance.div_ceil(8));
                    self.scratch.reporter.report();
                    failed.push(fact);
                    continue;
                }
            }
            self.scratch.reporter.advance();
        }
        open.extend(failed);
        Ok(())
    }

    fn is_true(&mut self, fact: Fact) -> Result<bool, Halt> {
        match fact {
            Fact::Link(term, link) => self.is_true_link(term, link),
            Fact::Verdict(term, Mode::Strong, Verdict::Normal(form))
                if form == term && inherits_mark(&self.scratch.arena, term)? =>
            {
                Ok(self.scratch.arena.record_strongly_normal(term).map(|()| true)?)
            }
            Fact::Verdict(term, mode, Verdict::Divergent(proof)) => {
                self.is_true_proof(term, mode, proof)
            }
            Fact::Verdict(term, mode, verdict) => {
                Ok(self.normalise(term, mode, verdict == Verdict::Cyclic)? == verdict)
            }
            Fact::Job(_, job) => self.is_true_job(job),
            // No rule is queued: `verify` has judged them all.
            Fact::Rule(..) => Ok(false),
        }
    }

    fn is_true_proof(&mut self, term: Id, mode: Mode, proof: Id) -> Result<bool, Halt> {
        let budget = &self.scratch.attempt();
        let Some(proof) = decode_proof(&self.scratch.arena, (term, proof), mode, budget)? else {
            return Ok(false);
        };
        match self.checker.check(&proof, budget) {
            Err(Refusal::Stopped(stop)) => Err(stop.into()),
            checked => Ok(checked.is_ok()),
        }
    }

    fn is_true_link(&mut self, term: Id, link: Link) -> Result<bool, Halt> {
        if !self.links.follows(&mut self.scratch, term)? {
            // The engines are faster than the plain reducer, and often come to the very same link.
            if link.is_finished() {
                self.collected.try_on(&mut self.scratch, term, (Mode::Weak, Goal::Head))?;
                if let Err(Halt::Failed(error)) = self.scratch.head(term) {
                    return Err(error.into());
                }
            }
            self.scratch.start_attempt();
            if !self.plain.reduces(&mut self.scratch, term, link.target())? {
                return Ok(false);
            }
        }
        if link.is_finished() && self.scratch.head(link.target())?.is_none() {
            return Ok(false);
        }
        Ok(self.links.confirm(&mut self.scratch.arena, term).map(|()| true)?)
    }

    fn is_true_job(&mut self, &Run { term, mode, goal, status, .. }: &Run) -> Result<bool, Halt> {
        if goal == Goal::Head {
            let found = self.scratch.head(term)?.map_or(Status::Cyclic, |_| Status::Head);
            return Ok(status == found);
        }
        Ok(match self.normalise(term, mode, status != Status::Normal)? {
            Verdict::Cyclic if (goal, status) == (Goal::Rational, Status::Rational) => {
                let learn = self.learn(true);
                self.scratch.run(mode, learn, |machine| machine.unfold(term))?.is_some()
            }
            Verdict::Cyclic => status == Status::Cyclic,
            _ => status == Status::Normal,
        })
    }

    /// Whether this round uses learned rules. For a cycle each setting is tried in turn, since a
    /// term may come back to itself with rules and grow for ever without them, or the other way
    /// round.
    fn learn(&self, is_for_cycle: bool) -> Learn {
        let settings = [self.scratch.learn, Learn::Never, Learn::Always];
        settings[if is_for_cycle { self.round % 3 } else { 0 }]
    }

    fn normalise(&mut self, term: Id, mode: Mode, is_for_cycle: bool) -> Result<Verdict, Halt> {
        self.collected.try_on(&mut self.scratch, term, (mode, Goal::Normal))?;
        match self.scratch.arena.verdict(term, mode)? {
            None | Some(Verdict::Suspended) => {}
            Some(known) => return Ok(known),
        }
        let learn = self.learn(is_for_cycle);
        let form = self.scratch.run(mode, learn, |machine| machine.normal_form(term))?;
        Ok(form.map_or(Verdict::Cyclic, Verdict::Normal))
    }
}

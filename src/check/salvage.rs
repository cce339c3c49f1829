//! Copying all that can be read of a damaged store into a new generation.

use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;

use super::{addresses::Hasher, options::Reporter, remains::Remains, report::Findings};
use crate::{
    error::Result,
    store::{
        Arena, Link, LoggedRun, Mode, RuleRecord, Run, Verdict,
        checksum::restore_word,
        header::{Header, SEMANTICS_VERSION},
        log::{Log, Record},
        open::{JOBS, RULES},
        run_record::LogRecord,
    },
    term::{Builtin, Id, Piece},
};

/// No run or rule is nearly this long. A garbled length must not have the whole file hashed.
const MOST_RECORD_BYTES: u32 = 1 << 16;

/// A new generation, whose facts are well formed and may be wrong.
pub(super) struct Salvage {
    /// Its logs of rules and jobs are still empty.
    pub(super) arena: Arena,
    pub(super) rules: Vec<RuleRecord>,
    pub(super) runs: Vec<LoggedRun>,
    /// Whether it lacks something that no reduction can find again.
    pub(super) is_lossy: bool,
}

struct Copier<'a> {
    old: Arena,
    header: Header,
    new: Arena,
    /// By old id; [`Id::NONE`] for a node that is lost.
    ids: Vec<Id>,
    dropped: &'a mut Findings,
}

/// Says in `dropped` what cannot be read.
pub(super) fn salvage(
    remains: &Remains,
    dropped: &mut Findings,
    reporter: &mut Reporter,
) -> Result<Salvage> {
    let (header, old, new) = (remains.header, remains.read()?, remains.successor()?);
    let ids = std::iter::once(Id::NONE).chain(Builtin::all().map(Builtin::id)).collect();
    let mut copier = Copier { old, header, new, ids, dropped };
    let has_whole_nodes = copier.nodes(reporter)?;
    let runs = copier.runs(has_whole_nodes)?;
    let is_lossy = !copier.dropped.is_empty() || !has_whole_nodes;
    let rules = copier.rules();
    copier.old.ids().try_for_each(|id| copier.facts(id))?;
    Ok(Salvage { arena: copier.new, rules, runs, is_lossy })
}

impl Copier<'_> {
    fn new_id(&self, old: Id) -> Option<Id> {
        self.ids.get(old.index()).copied().filter(|&id| id != Id::NONE)
    }

    /// Copies the nodes that can be read. Says whether the nodes match their checksum, or could be
    /// restored so that they do.
    fn nodes(&mut self, reporter: &mut Reporter) -> Result<bool> {
        let (end, last, mut above_lost) =
            (self.old.end(), self.header.nodes.saturating_sub(1), 0_u64);
        reporter.start("rebuilding", last);
        let (is_whole, mut restored) = (self.old.refuse_damaged_nodes().is_ok(), None);
        if u64::from(end) < self.header.nodes {
            self.dropped.add(|| format!("nodes {end} to {last}, which are cut off"));
        } else if !is_whole {
            restored = restore_word(&self.old.nodes, self.header.node_checksum);
        }
        for id in (self.ids.len() as u32..end).map(Id) {
            reporter.advance();
            let words = restored
                .filter(|node| node.0 == id)
                .map_or(self.old.node(id)?.words(), |node| node.1);
            let copy = match self.old.decode(id, words) {
                Ok(Piece::Leaf(leaf)) => Some(self.new.insert_leaf(&leaf)?),
                Ok(Piece::Apply(left, right)) => {
                    let parts = self.new_id(left).zip(self.new_id(right));
                    above_lost += u64::from(parts.is_none());
                    parts.map(|(left, right)| self.new.apply(left, right)).transpose()?
                }
                Err(_) => {
                    self.dropped.add(|| format!("node {}, which cannot be read", id.0));
                    None
                }
            };
            self.ids.push(copy.unwrap_or(Id::NONE));
        }
        if above_lost > 0 {
            self.dropped.add(|| format!("the terms that hold a lost node: {above_lost} in all"));
        }
        Ok(is_whole || restored.is_some())
    }

    /// The runs whose terms are whole. A job's address shows that its term is. A checkpoint has no
    /// address, so it is kept only if all the nodes match their checksum.
    fn runs(&mut self, has_whole_nodes: bool) -> Result<Vec<LoggedRun>> {
        let mut without_checkpoint = FxHashSet::default();
        let (mut hasher, mut runs) = (Hasher::default(), Vec::new());
        let (mut old_ids, mut newest) = ((0..).zip(&self.ids).peekable(), Id::NONE);
        for record in records::<LogRecord>(&self.old.jobs, JOBS, self.header.jobs, self.dropped) {
            let Some(mut logged) = record.0.checked(u32::MAX) else {
                self.dropped.add(|| "a malformed record of the jobs file".into());
                continue;
            };
            while let Some((_, &copy)) = old_ids.next_if(|&(old, _)| old < logged.nodes_end) {
                newest = newest.max(copy);
            }
            let Run { term, address, label, .. } = &logged.run;
            match self.new_id(*term) {
                Some(term) if hasher.address(&self.new, term)? == *address => {
                    let sound = logged.run.checkpoint.filter(|_| has_whole_nodes);
                    let kept = sound.and_then(|it| it.moved(|id| self.new_id(id)));
                    let is_lost = logged.run.checkpoint.is_some() && kept.is_none();
                    if is_lost && without_checkpoint.insert(logged.run.key()) {
                        self.dropped
                            .add(|| format!("the checkpoints of job @{address:.12} (`{label}`)"));
                    }
                    (logged.run.term, logged.run.checkpoint) = (term, kept);
                    logged.nodes_end = newest.0 + 1;
                    runs.push(logged);
                }
                _ => self
                    .dropped
                    .add(|| format!("a run of job @{address:.12} (`{label}`), whose term is lost")),
            }
        }
        Ok(runs)
    }

    fn rules(&mut self) -> Vec<RuleRecord> {
        let mut rules = Vec::new();
        let records =
            records::<(u64, RuleRecord)>(&self.old.rules, RULES, self.header.rules, self.dropped);
        for (_, rule) in records.into_iter().filter(|record| record.0 == SEMANTICS_VERSION) {
            match self.new_id(Id(rule.pattern)).zip(self.new_id(Id(rule.template))) {
                Some((Id(pattern), Id(template))) => {
                    rules.push(RuleRecord { pattern, template, ..rule })
                }
                None => self.dropped.add(|| "a rule whose terms are lost".into()),
            }
        }
        rules
    }

    /// Copies a node's links, verdicts and marks. This is called only once all nodes are made, so
    /// that no new node inherits a mark of being normal from its parts.
    fn facts(&mut self, old: Id) -> Result<()> {
        let Some(id) = self.new_id(old) else { return Ok(()) };
        let (born, link) = (self.new.attributes(id)?, self.old.node(old)?.link());
        match self.new_id(link.target()).filter(|_| !born.is_head_normal()) {
            Some(target) => self.new.record_link(id, link.to(target))?,
            None if link != Link::NONE => self.drop_link("head", old, link.target()),
            None => {}
        }
        for mode in Mode::ALL {
            let Some(mut verdict) = self.old.stored_verdict(old, mode) else { continue };
            if let Verdict::Normal(target) = verdict {
                let is_normal =
                    |&form: &Id| self.new.attributes(form).is_ok_and(|a| a.is_normal(Mode::Weak));
                verdict = self
                    .new_id(target)
                    .filter(is_normal)
                    .map_or(Verdict::Suspended, Verdict::Normal);
                if verdict == Verdict::Suspended {
                    self.drop_link(&format!("{mode} normal-form"), old, target);
                }
            } else if let Verdict::Divergent(proof) = verdict {
                verdict = verdict.moved(|proof| self.new_id(proof));
                if verdict == Verdict::Suspended {
                    self.drop_link(&format!("{mode} proof"), old, proof);
                }
            }
            self.new.record_verdict(id, mode, verdict)?;
        }
        let attributes = self.old.attributes(old)?;
        if attributes.is_normal(Mode::Strong) && born.is_normal(Mode::Weak) {
            self.new.record_strongly_normal(id)?;
        }
        self.new.copy_hints(id, attributes)
    }

    fn drop_link(&mut self, kind: &str, from: Id, to: Id) {
        let is_void = self.header.dirty != 0 && u64::from(to.0) >= self.header.nodes;
        if !is_void {
            self.dropped.add(|| format!("the {kind} link of node {}, which leads nowhere", from.0));
        }
    }
}

/// The whole records of a log that should have `words` words, even those past a garbled one.
fn records<R: Record>(log: &Log, name: &str, words: u64, dropped: &mut Findings) -> Vec<R> {
    let (mut records, mut offset, mut end_of_whole) = (Vec::new(), 0, 0);
    let mut skip = |from: u64, to: u64| {
        if from < to {
            dropped.add(|| format!("bytes {} to {} of the {name} file", 8 * from, 8 * to - 1));
        }
    };
    while let Some(prefix) = log.words.get(offset as usize) {
        let bytes = u64::from_le(prefix.load(Relaxed)) as u32;
        if let Some(Ok(record)) = (bytes <= MOST_RECORD_BYTES).then(|| log.read(offset)) {
            records.push(record);
            skip(end_of_whole, offset.into());
            offset += bytes.div_ceil(8);
            end_of_whole = u64::from(offset) + 1;
        }
        offset += 1;
    }
    skip(end_of_whole, words);
    records
}

//! The plain check: all that can be told from the files with no step taken.

use super::{
    addresses::inspect_addresses,
    options::Reporter,
    report::{Check, Findings},
};
use crate::{
    error::Result,
    prove::is_proof,
    store::{
        Arena, Attributes, Mode, Node, Verdict,
        column::Home,
        header::{Copies, Header},
        leaves::attributes_of_leaf,
        open::{HEADER, NODES},
    },
    term::{Builtin, Id, Piece},
};

struct Inspection<'a> {
    arena: &'a Arena,
    damage: &'a mut Findings,
    /// What is damage only if no writer has been at work since the commit.
    unless_void: Findings,
}

/// Fills in the damage and the notes.
pub(super) fn inspect(arena: &Arena, check: &mut Check, reporter: &mut Reporter) -> Result<()> {
    reporter.start("structure", arena.node_count());
    let (mut unless_void, damage) = (check.damage.clone(), &mut check.damage);
    for leaf in arena.leaves.records::<Vec<u8>>() {
        damage.note(leaf)?;
    }
    for (number, rule) in (1..).zip(arena.rules()) {
        let Some(rule) = damage.note(rule)? else { continue };
        if !(1..arena.end()).contains(&rule.template) || rule.split(arena).is_err() {
            damage.add(|| format!("rule {number} is malformed"));
        }
    }
    let runs = arena.runs().filter_map(|run| damage.note(run).transpose());
    let runs: Vec<_> = runs.collect::<Result<_>>()?;
    // A garbled log has been noted, and no index can be made from it.
    if damage.is_empty() {
        damage.note(arena.refuse_damaged_job_index())?;
        if arena.job_search()?.index.has_void_words() {
            unless_void.add(|| "the index of the jobs points past their log".into());
        }
    }
    let has_whole_nodes = damage.note(arena.refuse_damaged_nodes())?.is_some();
    let [weak, strong, beta] = arena.normal_links.each_ref().map(|column| column.len());
    for (name, len) in
        [("weak", weak), ("strong", strong), ("beta", beta), ("addresses", arena.addresses.len())]
    {
        if len > arena.nodes.len() {
            damage.add(|| format!("the {name} file has more entries than there are nodes"));
        }
    }
    let mut inspection = Inspection { arena, damage, unless_void };
    inspection.nodes(reporter)?;
    let Inspection { damage, mut unless_void, .. } = inspection;
    // Damaged nodes would make every address above them wrong too.
    if has_whole_nodes {
        inspect_addresses(arena, &runs, damage, &mut unless_void)?;
    }
    // Last, since a writer may have begun at any moment until now.
    if may_have_void_words(arena, &mut check.notes)? {
        let note = "a writer has the store open or was cut off, so this is its last commit";
        check.notes.push(note.into());
    } else {
        damage.append(unless_void);
    }
    Ok(())
}

/// Whether a writer is at work, or has crashed. It also notes a garbled copy of the header.
fn may_have_void_words(arena: &Arena, notes: &mut Vec<String>) -> Result<bool> {
    let Home::Disk { folder, generation, writable } = &arena.home else { return Ok(false) };
    let Some(file) = folder.open(HEADER, false)? else { return Ok(false) };
    // A writer may be between the bytes of a copy, but not for long.
    let whole =
        (0..8).find_map(|_| Header::read(&file).ok().filter(|read| read.1 != Copies::OneGarbled));
    let (header, copies) = whole.map_or_else(|| Header::read(&file), Ok)?;
    if copies == Copies::OneGarbled {
        notes.push("one of the header's two copies is garbled; the next writer rewrites it".into());
    }
    // A copy that was made beside a writer may have a header that is older than its nodes.
    let nodes = folder.open(&Home::file_name(*generation, NODES), false)?;
    let nodes = nodes.map_or(Ok(0), |nodes| nodes.len())? / size_of::<Node>() as u64;
    Ok(!writable && (header.dirty != 0 || header != arena.committed || nodes > header.nodes))
}

impl Inspection<'_> {
    /// Checks each node, and that the index has one entry for each but the builtins, in a list or
    /// in its table, beside the table's copies of lists.
    fn nodes(&mut self, reporter: &mut Reporter) -> Result<()> {
        let (arena, mut in_lists, mut in_table, mut copies) = (self.arena, 0, 0, 0);
        for id in arena.ids() {
            reporter.advance();
            let node = arena.node(id)?;
            for entry in [node.first_parent().0, node.next.get()].into_iter().filter(|&id| id != 0)
            {
                in_lists += u64::from(
                    self.is_stored(Id(entry), || format!("the index, at node {},", id.0)),
                );
            }
            if node.has_overflowed() && !arena.may_be_overflowed(id, node) {
                self.unless_void.add(|| format!("the index lacks the parents of node {}", id.0));
            }
            if let Some(piece) = self.damage.note(arena.decode(id, node.words()))? {
                self.node(id, &piece)?;
            }
        }
        for (_, entry) in arena.index.entries() {
            in_table += u64::from(self.is_stored(entry, || "an entry of the index file".into()));
            copies += u64::from(arena.is_in_list(entry));
        }
        let (entries, nodes) = (
            in_lists + in_table - copies,
            arena.node_count().saturating_sub(Builtin::COUNT as u64),
        );
        if entries != nodes {
            self.damage.add(|| format!("the index has {entries} entries for {nodes} nodes"));
        } else if in_table != arena.index.size().entries {
            // A writer may have added copies since the commit.
            self.unless_void.add(|| "the header miscounts the entries of the index file".into());
        }
        Ok(())
    }

    fn node(&mut self, id: Id, piece: &Piece) -> Result<()> {
        let arena = self.arena;
        let (found, born) = match *piece {
            Piece::Leaf(ref leaf) => (arena.find_leaf(leaf), Ok(attributes_of_leaf(leaf))),
            Piece::Apply(left, right) => {
                let nodes = arena.view();
                let born = nodes.attributes_at_birth(nodes.at(left)?, nodes.at(right)?);
                (arena.find_application(left, right), born)
            }
        };
        // A part that cannot be read has been named already.
        let Ok(born) = born else { return Ok(()) };
        match self.damage.note(found)? {
            Some(None) => self.damage.add(|| format!("the index does not find node {}", id.0)),
            Some(Some(other)) if other != id => {
                self.damage.add(|| format!("nodes {} and {} are the same term", other.0, id.0));
            }
            _ => {}
        }
        if !arena.attributes(id)?.can_follow(born, matches!(piece, Piece::Leaf(_))) {
            self.damage.add(|| format!("the attributes of node {} are wrong", id.0));
        }
        self.links(id, born)
    }

    fn links(&mut self, id: Id, born: Attributes) -> Result<()> {
        let (arena, link) = (self.arena, self.arena.node(id)?.link());
        let describe = || format!("the head link of node {}", id.0);
        if link.0 != 0 && (link.target() == Id::NONE || born.is_head_normal()) {
            self.damage.add(|| format!("{} is malformed", describe()));
        } else {
            self.is_stored(link.target(), describe);
        }
        for mode in Mode::ALL {
            if let Some(Verdict::Divergent(proof)) = arena.stored_verdict(id, mode) {
                let describe = || format!("the {mode} proof link of node {}", id.0);
                if self.is_stored(proof, describe)
                    && self.damage.note(is_proof(arena, proof))? == Some(false)
                {
                    self.damage.add(|| format!("{} points to a term that is no proof", describe()));
                }
            }
            let Some(Verdict::Normal(target)) = arena.stored_verdict(id, mode) else { continue };
            let describe = || format!("the {mode} normal-form link of node {}", id.0);
            if self.is_stored(target, describe) && !arena.attributes(target)?.is_normal(Mode::Weak)
            {
                self.damage.add(|| format!("{} points to a term that is not normal", describe()));
            }
        }
        Ok(())
    }

    /// Whether a word points within the commit.
    fn is_stored(&mut self, target: Id, describe: impl Fn() -> String) -> bool {
        let is_stored = target.0 < self.arena.end();
        if !is_stored {
            self.unless_void.add(|| format!("{} points past the last node", describe()));
        }
        is_stored
    }
}

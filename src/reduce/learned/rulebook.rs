//! The rules that a process has at hand, and the choice of which to learn.

use rustc_hash::FxHashMap;

use super::{
    derive::{Kind, derive},
    matcher::Matcher,
    program::Program,
};
use crate::{
    error::Result,
    store::{Arena, RuleRecord},
    term::{Builtin, Id},
};

/// A head's *heat* estimates how often it is used: each use through a general rule adds 1. At this
/// heat the head gets an exact rule.
const HOT: u32 = 256;
/// The heat that a rule's head with its first argument gains when a sampled step has used it.
const SAMPLE_HEAT: u32 = HOT / 8;
/// Most heads are used only once. When this many have heat, every heat is halved and the coldest
/// heads are forgotten.
const MOST_WARM_HEADS: usize = 1 << 14;
/// No more rules are learned past these sizes, so that loading a store's rules stays quick.
const MOST_RULES: usize = 1 << 16;
const MOST_BRANCHES: usize = 1 << 21;
const AT_HAND: usize = 1 << 12;

/// An index in a rulebook. The first ten are the combinators' own.
pub(crate) type RuleNumber = u32;

enum Entry {
    Stored(RuleRecord),
    Compiled(Program),
}

pub(crate) struct Rulebook {
    entries: Vec<Entry>,
    /// `None` for a head that has been tried, and has no rule.
    exact: FxHashMap<Id, Option<RuleNumber>>,
    /// A cache of `exact` for the inner loop. A head's place is its id modulo the length.
    at_hand: [(Id, RuleNumber); AT_HAND],
    /// `None` for composites that their combinator's own rule serves as well.
    general: Matcher<Option<RuleNumber>>,
    positions: Vec<Id>,
    heat: FxHashMap<Id, u32>,
    /// The work that deriving has taken, and that the machine has not counted yet.
    pub(super) work: u64,
}

impl Rulebook {
    pub(crate) fn load(arena: &Arena) -> Result<Rulebook> {
        let combinators = Builtin::all().filter(|builtin| builtin.is_combinator());
        let mut rulebook = Rulebook {
            entries: combinators.map(Program::of_combinator).map(Entry::Compiled).collect(),
            exact: FxHashMap::default(),
            at_hand: [(Id::NONE, RuleNumber::MAX); AT_HAND],
            general: Matcher::new(),
            positions: Vec::new(),
            heat: FxHashMap::default(),
            work: 0,
        };
        for rule in arena.rules() {
            rulebook.enter(arena, rule?)?;
        }
        Ok(rulebook)
    }

    fn enter(&mut self, arena: &Arena, rule: RuleRecord) -> Result<RuleNumber> {
        let number = self.entries.len() as RuleNumber;
        if rule.probes.is_empty() {
            self.exact.insert(rule.split(arena)?.0, Some(number));
        } else {
            self.general.insert(&rule.probes, Some(number));
        }
        self.entries.push(Entry::Stored(rule));
        Ok(number)
    }

    fn learn(&mut self, arena: &mut Arena, head: Id, kind: Kind) -> Result<Option<RuleNumber>> {
        let derivation = derive(arena, head, kind)?;
        self.work += derivation.work;
        let Some(rule) = derivation.rule else {
            match kind {
                Kind::Exact => drop(self.exact.insert(head, None)),
                Kind::General => self.general.insert(&derivation.probes, None),
            }
            return Ok(None);
        };
        arena.append_rule(&rule)?;
        self.enter(arena, rule).map(Some)
    }

    fn may_grow(&self) -> bool {
        self.entries.len() < MOST_RULES && self.general.len() < MOST_BRANCHES
    }

    fn compile(&mut self, arena: &Arena, number: RuleNumber) -> Result<&mut Program> {
        let entry = &mut self.entries[number as usize];
        loop {
            match entry {
                Entry::Compiled(program) => return Ok(program),
                Entry::Stored(rule) => *entry = Entry::Compiled(compile(arena, rule)?),
            }
        }
    }

    #[inline(always)]
    pub(super) fn compiled(&mut self, number: RuleNumber) -> Option<&mut Program> {
        match self.entries.get_mut(number as usize)? {
            Entry::Compiled(program) => Some(program),
            Entry::Stored(_) => None,
        }
    }

    /// The exact rule for a head that is marked as having one, if the rule is in the cache.
    #[inline(always)]
    pub(super) fn at_hand(&self, head: Id) -> Option<RuleNumber> {
        let (held, number) = self.at_hand[head.index() % AT_HAND];
        (held == head).then_some(number)
    }

    /// The rule for a head that is marked as having one. If there is none, the mark is removed.
    pub(super) fn exact(&mut self, arena: &mut Arena, head: Id) -> Result<Option<RuleNumber>> {
        let number = match self.exact.get(&head) {
            Some(&known) => known,
            None if self.may_grow() && arena.attributes(head)?.dummy_bound() == 0 => {
                self.learn(arena, head, Kind::Exact)?
            }
            None => None,
        };
        let Some(number) = number else { return arena.set_has_rule(head, false).map(|()| None) };
        self.compile(arena, number)?;
        self.at_hand[head.index() % AT_HAND] = (head, number);
        Ok(Some(number))
    }

    /// The general rule for a combinator with too few arguments, with its positions loaded.
    pub(super) fn general(
        &mut self,
        arena: &mut Arena,
        composite: Id,
    ) -> Result<Option<RuleNumber>> {
        let mut positions = std::mem::take(&mut self.positions);
        let mut found = self.general.find(arena, composite, &mut positions)?;
        if found.is_none() && self.may_grow() {
            self.learn(arena, composite, Kind::General)?;
            found = self.general.find(arena, composite, &mut positions)?;
        }
        if let Some(Some(number)) = found {
            self.compile(arena, number)?.load_positions(&positions)?;
        }
        self.positions = positions;
        // In `C f x`, it may be `C f` that is used again and again, with a new x each time.
        if !self.warm(arena, composite, 1)? {
            self.warm(arena, arena.application(composite)?.0, 1)?;
        }
        Ok(found.flatten())
    }

    /// Notes that a sample found `partial`, a rule's head with its first argument.
    pub(in crate::reduce) fn sample(&mut self, arena: &Arena, partial: Id) -> Result<()> {
        self.warm(arena, partial, SAMPLE_HEAT).map(drop)
    }

    /// Adds to the heat of `head`. If that makes it hot, marks it as having a rule and gives true.
    fn warm(&mut self, arena: &Arena, head: Id, more: u32) -> Result<bool> {
        if Builtin::with_id(head).is_some() || arena.attributes(head)?.dummy_bound() > 0 {
            return Ok(false);
        }
        if self.heat.len() >= MOST_WARM_HEADS {
            self.heat.retain(|_, heat| std::mem::replace(heat, *heat / 2) >= 4);
        }
        let heat = self.heat.entry(head).or_default();
        *heat += more;
        let is_hot = *heat >= HOT;
        if is_hot {
            *heat = 0;
            arena.set_has_rule(head, true)?;
        }
        Ok(is_hot)
    }
}

#[cold]
fn compile(arena: &Arena, rule: &RuleRecord) -> Result<Program> {
    let program = Program::of_rule(arena, rule)?;
    // What a hot rule calls is about to be hot too.
    if rule.probes.is_empty() {
        for function in program.constant_functions().filter(|&id| Builtin::with_id(id).is_none()) {
            arena.set_has_rule(function, true)?;
        }
    }
    Ok(program)
}

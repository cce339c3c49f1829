//! Finding the stored terms that one step may have made of a term.
//!
//! This lets a stored link be confirmed without reducing anything. The machine builds a contractum
//! from the values that it knows at the time: `B f g x` may give `f (g x)`, or `f v` if `g x` was
//! already known to reduce to `v`. Nothing records which it was, but every term that was built is
//! stored. So each part of a redex and of its contractum is tried both as it is and as its value. A
//! learned rule is matched by its pattern and template alone, however the machine chose it.

use std::{collections::BTreeSet, convert::Infallible, iter::successors, ops::Range};

use rustc_hash::FxHashMap;

use super::split_redex;
use crate::{
    error::{Error, Result},
    store::{Arena, Arity, RuleRecord},
    term::{Builtin, Id},
};

// A step that lies past these bounds is not found. The caller then has to reduce the term, which is
// slower but gives the same verdict.
const MOST_LINKS_IN_A_ROW: usize = 8;
const MOST_REDUCTS: usize = 32;
const MOST_CELLS: usize = 1 << 14;

// The roots of the trie: for redexes, and for rules' heads with too few arguments.
const REDEXES: usize = 0;
const VALUES: usize = 1;
const END: usize = usize::MAX;

/// What some term reduces to.
#[derive(Clone, Copy)]
pub(crate) struct Reduct {
    pub(crate) term: Id,
    /// If this reduct was reached through links that are not confirmed yet, the term of one of
    /// them.
    pub(crate) assumes: Option<Id>,
}

/// One node of a rule. A pattern lists its nodes parent first, and a template children first.
#[derive(Clone, Copy)]
enum Part {
    /// A hole. In a template, the number says which of the pattern's holes, counted from its last.
    Hole(usize),
    Constant(Id),
    /// An application. In a template, the numbers are the positions of its two parts.
    Apply(usize, usize),
}

/// A node of the trie of patterns. 0 stands for no branch.
#[derive(Default)]
struct Branch {
    after_hole: usize,
    after_application: usize,
    after_constant: FxHashMap<Id, usize>,
    templates: Vec<Vec<Part>>,
}

/// Replays steps by the builtins' rules, and by any learned rules that have been added.
pub(crate) struct Replay {
    trie: Vec<Branch>,
    // The rest is kept from one search to the next to spare allocations.
    /// Linked lists of terms, each cell with the position of the next.
    cells: Vec<(Id, usize)>,
    /// The matches that are still to be tried. Each has a branch of the trie, the lists in `cells`
    /// of the terms still to match and of those that fill holes, and its `Reduct::assumes`.
    choices: Vec<(usize, usize, usize, Option<Id>)>,
    reducts: Vec<Reduct>,
    parts: Vec<Range<usize>>,
}

impl Replay {
    pub(crate) fn new() -> Replay {
        let (cells, choices, reducts, parts) = Default::default();
        let trie = vec![Branch::default(), Branch::default()];
        Replay { trie, cells, choices, reducts, parts }
    }

    /// Also finds a combinator's step whose redex was never built: while rules are learned, the
    /// machine reads a spine through the values of its functions.
    pub(crate) fn through_values() -> Replay {
        let mut replay = Replay::new();
        for combinator in Builtin::all().filter(|builtin| builtin.is_combinator()) {
            let arity = combinator.arity();
            let mut template: Vec<Part> = (0..arity).rev().map(Part::Hole).collect();
            let Ok(whole) = combinator.contract([0, 1, 2], |left, right| {
                template.push(Part::Apply(left, right));
                Ok::<_, Infallible>(template.len() - 1)
            });
            template.truncate(whole.map_or(0, |whole| whole + 1));
            replay.insert(REDEXES, &[Part::Constant(combinator.id())], arity, template);
        }
        replay
    }

    /// Adds a rule that is known to be true.
    pub(crate) fn add_rule(&mut self, arena: &Arena, rule: &RuleRecord) -> Result<()> {
        let is_constant = |term: Id| arena.attributes(term).map(|a| a.dummy_bound() == 0);
        let (head, arguments) = rule.split(arena)?;
        let (mut spelled, mut holes, mut waiting) = (Vec::new(), Vec::new(), vec![head]);
        while let Some(term) = waiting.pop() {
            spelled.push(match arena.parts(term)? {
                _ if is_constant(term)? => Part::Constant(term),
                Some((left, right)) => {
                    waiting.extend([right, left]);
                    Part::Apply(0, 0)
                }
                None => {
                    holes.push(term);
                    Part::Hole(0)
                }
            });
        }
        holes.extend(&arguments);
        let (mut terms, mut waiting) = (Vec::new(), BTreeSet::from([Id(rule.template)]));
        while let Some(term) = waiting.pop_last() {
            terms.push(term);
            if !is_constant(term)? {
                waiting.extend(arena.parts(term)?.into_iter().flat_map(<[Id; 2]>::from));
            }
        }
        terms.reverse();
        let position = |part: Id| terms.partition_point(|&term| term < part);
        let part = |&term: &Id| match arena.parts(term)? {
            _ if is_constant(term)? => Ok(Part::Constant(term)),
            Some((left, right)) => Ok(Part::Apply(position(left), position(right))),
            None => (holes.iter().rev().position(|&hole| hole == term).map(Part::Hole))
                .ok_or_else(|| Error::damaged("a rule is malformed")),
        };
        let template = terms.iter().map(part).collect::<Result<_>>()?;
        self.insert(REDEXES, &spelled, arguments.len(), template);
        (0..arguments.len()).for_each(|count| self.insert(VALUES, &spelled, count, Vec::new()));
        Ok(())
    }

    fn insert(&mut self, mut at: usize, head: &[Part], arguments: usize, template: Vec<Part>) {
        let [spine, holes] = [Part::Apply(0, 0), Part::Hole(0)].map(|part| vec![part; arguments]);
        for part in [&spine, head, &holes].concat() {
            let fresh = self.trie.len();
            let next = match part {
                Part::Hole(_) => &mut self.trie[at].after_hole,
                Part::Constant(term) => self.trie[at].after_constant.entry(term).or_default(),
                Part::Apply(..) => &mut self.trie[at].after_application,
            };
            at = if *next == 0 { fresh } else { *next };
            *next = at;
            self.trie.resize_with(fresh.max(at + 1), Branch::default);
        }
        self.trie[at].templates.push(template);
    }

    /// Whether `term` is head normal, or is a rule's head with too few arguments.
    pub(crate) fn is_value(&mut self, arena: &Arena, term: Id) -> Result<bool> {
        self.start(VALUES, term);
        Ok(arena.attributes(term)?.is_head_normal() || self.next_match(arena, &|_| None)?.is_some())
    }

    /// The first term that `is_wanted` accepts among those that `term` becomes by one step at its
    /// head and by finished links. `value` gives the target of a term's finished link.
    pub(crate) fn find_step(
        &mut self,
        arena: &Arena,
        term: Id,
        value: impl Fn(Id) -> Option<Reduct>,
        mut is_wanted: impl FnMut(Id) -> bool,
    ) -> Result<Option<Reduct>> {
        let Some((function, argument)) = arena.parts(term)? else { return Ok(None) };
        let mut built = Built { arena, value: &value, reducts: &mut self.reducts };
        built.reducts.clear();
        let rebuilt = match arena.attributes(term)?.arity() {
            Arity::Redex => built.add_step(term)?,
            Arity::Over => {
                let (functions, arguments) = (built.add(function), built.add(argument));
                built.apply(functions.start + 1..functions.end, arguments)?
            }
            _ => 0..0,
        };
        let mut found = self.reducts[rebuilt].iter().find(|r| is_wanted(r.term)).copied();
        if found.is_some() || self.trie[REDEXES].after_application == 0 {
            return Ok(found);
        }
        self.start(REDEXES, term);
        while found.is_none()
            && let Some((branch, holes, assumes)) = self.next_match(arena, &value)?
        {
            let holes = successors(self.cells.get(holes), |cell| self.cells.get(cell.1));
            for template in &self.trie[branch].templates {
                let mut built = Built { arena, value: &value, reducts: &mut self.reducts };
                built.reducts.clear();
                self.parts.clear();
                for &part in template {
                    self.parts.push(match part {
                        Part::Hole(n) => {
                            holes.clone().nth(n).map_or(0..0, |cell| built.add(cell.0))
                        }
                        Part::Constant(term) => built.add(term),
                        Part::Apply(left, right) => {
                            built.apply(self.parts[left].clone(), self.parts[right].clone())?
                        }
                    });
                }
                let contracta = &self.reducts[self.parts.pop().unwrap_or_default()];
                let wanted = contracta.iter().find(|reduct| is_wanted(reduct.term));
                found = found.or(wanted.map(|r| Reduct { assumes: r.assumes.or(assumes), ..*r }));
            }
        }
        Ok(found)
    }

    fn start(&mut self, root: usize, term: Id) {
        self.cells.splice(.., [(term, END)]);
        self.choices.splice(.., [(root, 0, END, None)]);
    }

    /// The branch at which the next matching pattern ends, its holes, and what it assumes.
    fn next_match(
        &mut self,
        arena: &Arena,
        value: &impl Fn(Id) -> Option<Reduct>,
    ) -> Result<Option<(usize, usize, Option<Id>)>> {
        let Replay { trie, cells, choices, .. } = self;
        while let Some((at, unmatched, holes, assumes)) = choices.pop() {
            let Some(&(term, rest)) = cells.get(unmatched) else {
                return Ok(Some((at, holes, assumes)));
            };
            let Branch { after_hole, after_application, after_constant, .. } = &trie[at];
            if *after_hole != 0 {
                choices.push((*after_hole, rest, cells.len(), assumes));
                cells.push((term, holes));
            }
            for Reduct { term, assumes } in with_values(Reduct { term, assumes }, value) {
                if *after_application != 0
                    && cells.len() < MOST_CELLS
                    && let Some((left, right)) = arena.parts(term)?
                {
                    choices.push((*after_application, cells.len() + 1, holes, assumes));
                    cells.extend([(right, rest), (left, cells.len())]);
                }
                choices.extend(after_constant.get(&term).map(|&next| (next, rest, holes, assumes)));
            }
        }
        Ok(None)
    }
}

/// A term, its value, the value of that, and so on.
fn with_values(
    first: Reduct,
    value: &impl Fn(Id) -> Option<Reduct>,
) -> impl Iterator<Item = Reduct> {
    let next = |from: &Reduct| {
        value(from.term).map(|to| Reduct { assumes: from.assumes.or(to.assumes), ..to })
    };
    successors(Some(first), next).take(MOST_LINKS_IN_A_ROW)
}

/// For each part of a term that is being built, a range of the stored terms that it may have been.
struct Built<'a, V> {
    arena: &'a Arena,
    value: &'a V,
    reducts: &'a mut Vec<Reduct>,
}

impl<V: Fn(Id) -> Option<Reduct>> Built<'_, V> {
    fn add(&mut self, term: Id) -> Range<usize> {
        let start = self.reducts.len();
        self.reducts.extend(with_values(Reduct { term, assumes: None }, self.value));
        start..self.reducts.len()
    }

    /// A combinator's contracta, or a primitive's redex with the values of its operands.
    fn add_step(&mut self, redex: Id) -> Result<Range<usize>> {
        let (builtin, arguments) = split_redex(self.arena, redex)?;
        let ends = |range: Range<usize>| (range.start, range.end);
        let arguments = arguments.map(|a| if a == Id::NONE { (0, 0) } else { ends(self.add(a)) });
        let apply = |f: (usize, usize), a: (usize, usize)| self.apply(f.0..f.1, a.0..a.1).map(ends);
        if let Some((start, end)) = builtin.contract(arguments, apply)? {
            return Ok(start..end);
        }
        let mut spine = self.add(builtin.id());
        for &(_, end) in &arguments[..builtin.arity()] {
            let is_ready = self.arena.attributes(self.reducts[end - 1].term)?.is_head_normal();
            spine = if is_ready { self.apply(spine, end - 1..end)? } else { 0..0 };
        }
        Ok(spine)
    }

    fn apply(&mut self, functions: Range<usize>, arguments: Range<usize>) -> Result<Range<usize>> {
        let start = self.reducts.len();
        for (left, right) in functions.flat_map(|f| arguments.clone().map(move |a| (f, a))) {
            let (left, right) = (self.reducts[left], self.reducts[right]);
            let Some(term) = self.arena.find_application(left.term, right.term)? else { continue };
            for new in
                with_values(Reduct { term, assumes: left.assumes.or(right.assumes) }, self.value)
            {
                let known = &self.reducts[start..];
                if known.len() < MOST_REDUCTS && known.iter().all(|old| old.term != new.term) {
                    self.reducts.push(new);
                }
            }
        }
        Ok(start..self.reducts.len())
    }
}

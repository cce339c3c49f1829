//! The plain reducer: call by name, with no link, no learned rule, and no argument replaced by its
//! value. It is kept apart from the machine on purpose, and decides whether one term reduces to
//! another however that was found.
//!
//! Equal normal forms are not enough. A link from `I a` back to `I (I a)` changes no normal form,
//! and would make the machine call both cyclic. By the standardisation theorem, M reduces to N
//! exactly when the head reduction of M reaches N, or reaches an application whose function and
//! argument reduce to those of N.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scratch::Scratch;
use crate::{
    error::Result,
    reduce::{Halt, Stop, contract, is_contractible, split_redex},
    store::{Arena, Arity},
    term::Id,
};

/// In place of a head normal form: there is none, or it is being sought.
const CYCLIC: Id = Id(u32::MAX);
const FIRST_GUESS: u64 = 4;

/// Equal subterms are one node, and what is found of a node is remembered.
#[derive(Default)]
pub(super) struct Plain {
    /// By node: its head normal form, [`Id::NONE`] or [`CYCLIC`].
    heads: Vec<Id>,
    reductions: FxHashSet<Question>,
}

enum Step {
    To(Id),
    /// The head normal form of this part comes first.
    Needs(Id),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Question {
    from: Id,
    to: Id,
    /// Whether a step at the head is required.
    must_step: bool,
}

/// A walk down the head reduction of a question's first term.
struct Walk {
    question: Question,
    at: Id,
    length: u64,
    /// An earlier term of the walk. It is moved up ever more rarely, so a walk that goes round a
    /// cycle comes back to it (Brent's method).
    landmark: Id,
    /// The question to ask if the functions match.
    arguments: Option<Question>,
    /// Whether it only tries out a guess, and so may lead to a term that never ends.
    is_guess: bool,
    /// What it answers if it finds nothing: no, unless some question has stayed open.
    failure: Option<bool>,
}

enum Move {
    Ask(Question),
    Answer(Option<bool>),
}

impl Plain {
    fn known_head(&self, arena: &Arena, term: Id) -> Result<Option<Id>, Halt> {
        match self.heads.get(term.index()) {
            Some(&CYCLIC) => Err(Halt::Cyclic(term)),
            None | Some(&Id::NONE) => Ok(arena.attributes(term)?.is_head_normal().then_some(term)),
            Some(&head) => Ok(Some(head)),
        }
    }

    fn set_head(&mut self, term: Id, head: Id) {
        self.heads.resize(self.heads.len().max(term.index() + 1), Id::NONE);
        self.heads[term.index()] = head;
    }

    /// Contracts a redex, or puts in the head normal form of a function or of the operands.
    fn step(&self, arena: &mut Arena, term: Id) -> Result<Step, Halt> {
        if arena.attributes(term)?.arity() == Arity::Over {
            let (function, argument) = arena.application(term)?;
            let Some(head) = self.known_head(arena, function)? else {
                return Ok(Step::Needs(function));
            };
            return Ok(Step::To(arena.apply(head, argument)?));
        }
        if is_contractible(arena, term)? {
            return Ok(Step::To(contract(arena, term)?));
        }
        let (builtin, arguments) = split_redex(arena, term)?;
        let mut rebuilt = builtin.id();
        for &operand in &arguments[..builtin.arity()] {
            let Some(head) = self.known_head(arena, operand)? else {
                return Ok(Step::Needs(operand));
            };
            rebuilt = arena.apply(rebuilt, head)?;
        }
        Ok(Step::To(rebuilt))
    }

    /// The head normal form, or `None` if it takes more than `most` steps.
    fn head(&mut self, scratch: &mut Scratch, root: Id, mut most: u64) -> Result<Option<Id>, Halt> {
        let (mut dump, mut needed) = (Vec::new(), root);
        let mut reduce = || loop {
            match self.known_head(&scratch.arena, needed)? {
                Some(head) if dump.is_empty() => return Ok(Some(head)),
                Some(_) => {}
                None if most == 0 => return Ok(None),
                None => {
                    most -= 1;
                    scratch.allow_step()?;
                    self.set_head(needed, CYCLIC);
                    dump.push(needed);
                }
            }
            let term = dump[dump.len() - 1];
            needed = match self.step(&mut scratch.arena, term)? {
                Step::To(next) if let Some(head) = self.known_head(&scratch.arena, next)? => {
                    self.set_head(term, head);
                    dump.pop();
                    term
                }
                Step::To(next) | Step::Needs(next) => next,
            };
        };
        let ended = reduce();
        if !matches!(ended, Err(Halt::Cyclic(_))) {
            dump.into_iter().for_each(|term| self.set_head(term, Id::NONE));
        }
        ended
    }

    /// Whether `from` reduces to `to` by weak steps, at least one of them at its head.
    pub(super) fn reduces(
        &mut self,
        scratch: &mut Scratch,
        from: Id,
        to: Id,
    ) -> Result<bool, Halt> {
        // To guess that the parts of two terms match may lead into a term that never ends. So each
        // guess gets only a few steps, and more each time that the search stays open.
        let mut for_a_guess = FIRST_GUESS;
        loop {
            match self.search(scratch, Question { from, to, must_step: true }, for_a_guess)? {
                Some(answer) => return Ok(answer),
                None if for_a_guess < scratch.attempt().max_steps() / 4 => for_a_guess *= 4,
                None => return Err(Halt::Stopped(Stop::Steps)),
            }
        }
    }

    fn search(
        &mut self,
        scratch: &mut Scratch,
        first: Question,
        most: u64,
    ) -> Result<Option<bool>, Halt> {
        let mut failures: FxHashMap<Question, Option<bool>> = FxHashMap::default();
        let (mut walks, mut next) = (Vec::<Walk>::new(), Move::Ask(first));
        loop {
            let answer = match next {
                Move::Answer(answer) => Some(answer),
                Move::Ask(question) if self.is_known(&scratch.arena, question)? => Some(Some(true)),
                Move::Ask(question) if let Some(&failure) = failures.get(&question) => {
                    Some(failure)
                }
                Move::Ask(question) => {
                    scratch.allow_step()?;
                    walks.push(Walk::start(&scratch.arena, question, walks.last())?);
                    None
                }
            };
            let Some(walk) = walks.last_mut() else { return Ok(answer.flatten()) };
            next = match answer {
                Some(Some(true)) => {
                    walk.arguments.take().map_or(Move::Answer(Some(true)), Move::Ask)
                }
                _ => {
                    walk.failure = walk.failure.filter(|_| answer != Some(None));
                    let most = if walk.is_guess { most } else { u64::MAX };
                    match self.walk_on(scratch, walk, answer.is_some(), most) {
                        Err(Halt::Cyclic(_)) => Move::Answer(walk.failure),
                        next => next?,
                    }
                }
            };
            if let Move::Answer(answer) = next {
                match answer {
                    Some(true) => _ = self.reductions.insert(walk.question),
                    _ => _ = failures.insert(walk.question, answer),
                }
                walks.pop();
            }
        }
    }

    fn is_known(&self, arena: &Arena, question: Question) -> Result<bool> {
        let Question { from, to, must_step } = question;
        let is_linked = arena.link(from)?.is_some_and(|link| link.target() == to);
        Ok(is_linked || !must_step && from == to || self.reductions.contains(&question))
    }

    /// Continues the head reduction to the next term whose parts should be compared with the
    /// target's. With `has_failed` the current term's parts did not match, so it is skipped.
    fn walk_on(
        &mut self,
        scratch: &mut Scratch,
        walk: &mut Walk,
        mut has_failed: bool,
        most: u64,
    ) -> Result<Move, Halt> {
        let to = walk.question.to;
        let to_is_head_normal = scratch.arena.attributes(to)?.is_head_normal();
        loop {
            let (arena, must_step) = (&scratch.arena, walk.question.must_step && walk.length == 0);
            let attributes = arena.attributes(walk.at)?;
            if self.is_known(arena, Question { from: walk.at, to, must_step })? {
                return Ok(Move::Answer(Some(true)));
            }
            if !std::mem::take(&mut has_failed)
                && attributes.is_head_normal() == to_is_head_normal
                && (!must_step || attributes.arity() == Arity::Over)
                && let Some((from, to)) = arena.parts(walk.at)?.zip(arena.parts(to)?)
            {
                walk.arguments = Some(Question { from: from.1, to: to.1, must_step: false });
                return Ok(Move::Ask(Question { from: from.0, to: to.0, must_step }));
            }
            if attributes.is_head_normal() {
                return Ok(Move::Answer(walk.failure));
            } else if walk.length >= most {
                return Ok(Move::Answer(None));
            }
            scratch.allow_step()?;
            walk.at = loop {
                let needed = match self.step(&mut scratch.arena, walk.at)? {
                    _ if to_is_head_normal => walk.at,
                    Step::Needs(part) => part,
                    Step::To(next) => break next,
                };
                match self.head(scratch, needed, most)? {
                    Some(head) if to_is_head_normal => break head,
                    Some(_) => {}
                    None => return Ok(Move::Answer(None)),
                }
            };
            if walk.at == walk.landmark {
                return Ok(Move::Answer(walk.failure));
            }
            walk.length += 1;
            if walk.length.is_power_of_two() {
                walk.landmark = walk.at;
            }
        }
    }
}

impl Walk {
    fn start(arena: &Arena, question: Question, asker: Option<&Walk>) -> Result<Walk> {
        let is_guess = match asker {
            // A function is reduced in any case, and a head normal form leaves nothing to guess.
            Some(asker) if !asker.is_guess && asker.arguments.is_none() => {
                !arena.attributes(asker.question.to)?.is_head_normal()
            }
            asker => asker.is_some_and(|asker| asker.is_guess),
        };
        let (at, landmark, failure) = (question.from, Id::NONE, Some(false));
        Ok(Walk { question, at, length: 0, landmark, arguments: None, is_guess, failure })
    }
}

//! Normalises a term for a while, and keeps the terms whose normal forms are still awaited.

use rustc_hash::FxHashSet;

use super::heap::{Heap, IF, Ref};
use crate::prove::proof::{Move, Number, VARIABLE};

/// A move may rebuild a long spine, so a trail also ends at so much [work](Heap::work) for each move.
const WORK_FOR_A_MOVE: usize = 24;

/// A chain of terms, each of which needs the next.
pub(super) struct Trail {
    /// One more than there are links.
    pub(super) terms: Vec<Ref>,
    /// The moves from each term to the next. Only the first of them is not a simplification.
    pub(super) links: Vec<Vec<Move>>,
    pub(super) simplifies: bool,
}

impl Trail {
    /// `None` if the term comes to a normal form within `length` moves.
    pub(super) fn of(
        heap: &mut Heap,
        term: Ref,
        (is_weak, simplifies): (bool, bool),
        length: usize,
    ) -> Option<Trail> {
        let mut trail = Trail { terms: vec![term], links: Vec::new(), simplifies };
        let (mut ended, most_work) = (FxHashSet::default(), heap.work + length * WORK_FOR_A_MOVE);
        for _ in 0..length {
            let (term, node) = trail.terms.last().map(|&term| (term, heap[term]))?;
            if heap.work > most_work {
                break;
            }
            let next = if ended.contains(&term) || node.parts.is_none() || is_weak && node.is_normal
            {
                None
            } else if node.can_step() {
                Some(Move::Step)
            } else if node.arity().is_some() && !is_weak {
                Some(Move::Variable)
            } else {
                let is_open = |it: &Ref| heap[*it].parts.is_some() && !ended.contains(it);
                match heap.arguments(term).iter().position(is_open) {
                    // We cannot tell which way this `if` goes.
                    Some(1..) if node.head == IF => break,
                    place => place.map(|place| Move::Argument(place as Number)),
                }
            };
            if let Some(next) = next {
                let (term, moves) = trail.advance(heap, term, next)?;
                trail.terms.push(term);
                trail.links.push(moves);
                continue;
            }
            // The term has a normal form, and so have those back to the last choice of an argument.
            loop {
                ended.extend(trail.terms.pop());
                if let Move::Argument(_) = trail.links.pop()?[0] {
                    break;
                }
            }
        }
        Some(trail)
    }

    /// Makes a move and any simplifications, and gives them with the term that they lead to.
    pub(super) fn advance(
        &self,
        heap: &mut Heap,
        term: Ref,
        next: Move,
    ) -> Option<(Ref, Vec<Move>)> {
        let mut term = match next {
            Move::Step => heap.step(term)?,
            Move::Argument(place) => *heap.arguments(term).get(usize::from(place))?,
            _ => heap.apply(term, VARIABLE.into()),
        };
        let mut moves = vec![next];
        if self.simplifies {
            // A move makes no new argument beyond the second.
            let mut arguments = heap.arguments(term);
            for (place, argument) in (0..2).zip(&mut arguments) {
                let simpler = heap.simplified(*argument);
                moves.extend((simpler != *argument).then_some(Move::Simplify(place)));
                *argument = simpler;
            }
            if moves.len() > 1 {
                term = heap.applied(heap[term].head, arguments);
            }
        }
        Some((term, moves))
    }

    /// The moves that lead to the term at this place.
    pub(super) fn moves_to(&self, place: usize) -> Vec<Move> {
        self.links[..place].concat()
    }
}

//! Finds a pattern that comes back along a trail.
//!
//! If there is one, the trail's moves and heads repeat. The terms at the two ends of a period then
//! suggest the pattern: what they have in common, with wildcards where they differ.

use rustc_hash::FxHashMap;

use super::{
    heap::{Heap, Ref},
    trail::Trail,
};
use crate::prove::proof::{ANY, Move, Number, Reason};

/// The most places at which a loop is tried, for each period.
const MOST_STARTS: usize = 48;
const MOST_PERIODS: usize = 3;
/// Two terms count as different below this depth, which bounds the recursion.
const DEEPEST: u32 = 200;

/// The moves that lead to a loop, and the loop.
pub(super) fn find(heap: &mut Heap, trail: &Trail) -> Option<(Vec<Move>, Reason)> {
    let links = trail.links.iter().zip(&trail.terms);
    let marks = Vec::from_iter(links.map(|(moves, &term)| (moves[0], heap[term].head)));
    let periods = (1..=marks.len() / 3).filter_map(|period| {
        let pairs = marks.iter().rev().zip(marks.iter().rev().skip(period));
        let repeats = pairs.take_while(|(one, other)| one == other).count();
        (repeats >= (2 * period).max(marks.len() / 4))
            .then_some((period, marks.len() - period - repeats))
    });
    periods.take(MOST_PERIODS).find_map(|(period, first)| {
        let mut starts = (first..marks.len() - period).take(MOST_STARTS);
        starts.find_map(|start| try_loop(heap, trail, start, start + period))
    })
}

fn try_loop(
    heap: &mut Heap,
    trail: &Trail,
    start: usize,
    end: usize,
) -> Option<(Vec<Move>, Reason)> {
    let links = &trail.links[start..end];
    // The last arguments are dropped if no move of the period reaches them.
    let unused = links.iter().zip(&trail.terms[start..]).map(|(moves, &term)| match moves[0] {
        Move::Step => heap[term].arguments - heap[term].arity().unwrap_or(0),
        _ => 0,
    });
    let unused = unused.min()?;
    let arguments = heap[trail.terms[start]].arguments - unused;
    let enters_argument = links.iter().any(|moves| matches!(moves[0], Move::Argument(_)));
    let mut pattern = heap.shortened(trail.terms[start], arguments);
    // The pattern is made more general until the term that it leads to fits it.
    for _ in 0..4 {
        let (mut term, mut moves) = (pattern, Vec::new());
        for (link, &original) in links.iter().zip(&trail.terms[start..]) {
            (heap[term].head == heap[original].head).then_some(())?;
            let (next, more) = trail.advance(heap, term, link[0])?;
            moves.extend(more);
            term = next;
        }
        let extra = heap[term].arguments.checked_sub(arguments)?;
        if extra > 0 && enters_argument {
            return None;
        }
        let again = heap.shortened(term, arguments);
        let common = in_common(heap, (pattern, again), DEEPEST, &mut FxHashMap::default());
        if common == pattern {
            let mut lead = trail.moves_to(start);
            lead.extend((0..unused).map(|_| Move::Function));
            moves.extend((0..extra).map(|_| Move::Function));
            return Some((lead, Reason::Loop { pattern: written(heap, pattern)?, moves }));
        }
        pattern = common;
    }
    None
}

fn in_common(
    heap: &mut Heap,
    pair: (Ref, Ref),
    depth: u32,
    known: &mut FxHashMap<(Ref, Ref), Ref>,
) -> Ref {
    match heap[pair.0].parts.zip(heap[pair.1].parts) {
        _ if pair.0 == pair.1 => pair.0,
        _ if let Some(&common) = known.get(&pair) => common,
        Some((one, other)) if depth > 0 => {
            let left = in_common(heap, (one.0, other.0), depth - 1, known);
            let right = in_common(heap, (one.1, other.1), depth - 1, known);
            // A wildcard at the head says no more than one for the whole term.
            let common = if left == Ref::from(ANY) { left } else { heap.apply(left, right) };
            *known.entry(pair).or_insert(common)
        }
        _ => ANY.into(),
    }
}

fn written(heap: &Heap, pattern: Ref) -> Option<Vec<[Number; 2]>> {
    let applications = heap.applications_in(pattern);
    let number = |term: Ref| {
        let place = applications.binary_search_by_key(&term, |it| it.0);
        Number::try_from(place.map_or(term, |place| heap.leaves + place as Ref)).ok()
    };
    applications.iter().map(|&(_, (left, right))| Some([number(left)?, number(right)?])).collect()
}

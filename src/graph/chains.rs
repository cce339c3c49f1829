//! The cyclic link chains of a whole store.
//!
//! A term that is being reduced waits for one other term, so in these graphs a node has at most
//! one successor. petgraph walks them in place, and each node is walked through once.

use petgraph::visit::{Dfs, GraphBase, GraphRef, IntoNeighbors, VisitMap};

use crate::{
    error::Result,
    reduce::{awaited, dependencies},
    store::{Arena, Goal, Mode, Run, Verdict},
    term::Id,
};

/// A cycle, in which each term waits for the next.
#[derive(Debug)]
pub(crate) struct Chain {
    /// From the first that was met.
    pub(crate) terms: Vec<Id>,
    /// The mode in which they wait for normal forms; `None` if it is for head normal forms.
    pub(crate) mode: Option<Mode>,
    /// Whether some term waits for a part of itself, and not for a reduct.
    pub(crate) passes_through_part: bool,
    /// The jobs that run into it, by their positions in the list.
    pub(crate) jobs: Vec<usize>,
}

/// What each term waits for. A node that cannot be read waits for nothing.
#[derive(Clone, Copy)]
struct Waits<'a>(&'a dyn Fn(Id) -> Result<Option<Id>>);

impl GraphBase for Waits<'_> {
    type NodeId = Id;
    type EdgeId = Id;
}

impl GraphRef for Waits<'_> {}

impl IntoNeighbors for Waits<'_> {
    type Neighbors = std::option::IntoIter<Id>;

    fn neighbors(self, term: Id) -> Self::Neighbors {
        self.0(term).ok().flatten().into_iter()
    }
}

/// By node: the position of the chain that it runs into plus one, or one of these constants.
struct Ends(Vec<u32>);

const UNSEEN: u32 = 0;
const ON_PATH: u32 = u32::MAX;
const NO_CYCLE: u32 = u32::MAX - 1;

impl Ends {
    fn chain(&self, term: Id) -> Option<usize> {
        let end = self.0[term.index()];
        (1..NO_CYCLE).contains(&end).then(|| end as usize - 1)
    }
}

impl VisitMap<Id> for Ends {
    fn visit(&mut self, term: Id) -> bool {
        let is_new = !self.is_visited(&term);
        if is_new {
            self.0[term.index()] = ON_PATH;
        }
        is_new
    }

    fn is_visited(&self, term: &Id) -> bool {
        self.0.get(term.index()).is_none_or(|&end| end != UNSEEN)
    }

    fn unvisit(&mut self, term: Id) -> bool {
        std::mem::replace(&mut self.0[term.index()], UNSEEN) != UNSEEN
    }
}

/// Every cycle: first those of head reduction, then those of normalising in each mode.
pub(crate) fn cyclic_chains(arena: &Arena, jobs: &[Run]) -> Vec<Chain> {
    let mut chains = Vec::new();
    // Jobs come first, so that a cycle starts where a job enters it.
    let starts = || jobs.iter().map(|job| job.term).chain(arena.ids());
    let unseen = Ends(vec![UNSEEN; arena.end() as usize]);
    let heads = trace(Waits(&|term| awaited(arena, term)), starts(), unseen, &mut chains);
    let mut ends: Vec<Option<usize>> = jobs.iter().map(|job| heads.chain(job.term)).collect();

    for mode in Mode::ALL {
        let is_marked = |term: Id| arena.stored_verdict(term, mode) == Some(Verdict::Cyclic);
        let mut starts = starts().filter(|&term| is_marked(term)).peekable();
        if starts.peek().is_none() {
            continue;
        }
        let is_cyclic = |term: Id| is_marked(term) || heads.chain(term).is_some();
        // A term that is waited for may have been linked further since, so its next few reducts are
        // tried too.
        let link = |&term: &Id| arena.link(term).ok().flatten().map(|link| link.target());
        let with_reducts = |term: Id| std::iter::successors(Some(term), link).take(4);
        let waits = |term| {
            Ok(dependencies(arena, term, mode)?.flat_map(with_reducts).find(|&t| is_cyclic(t)))
        };
        // A term that runs into a cycle of head reduction does so in every mode, and is not walked
        // again.
        let known = heads.0.iter().map(|&end| if end == NO_CYCLE { UNSEEN } else { end });
        let first_new = chains.len();
        let leads_to = trace(Waits(&waits), starts, Ends(known.collect()), &mut chains);
        chains[first_new..].iter_mut().for_each(|chain| chain.mode = Some(mode));
        for (job, end) in jobs.iter().zip(&mut ends) {
            if job.mode == mode && job.goal != Goal::Head {
                *end = leads_to.chain(job.term);
            }
        }
    }

    for (number, end) in ends.into_iter().enumerate() {
        end.into_iter().for_each(|end| chains[end].jobs.push(number));
    }
    for chain in &mut chains {
        let mut pairs = chain.terms.iter().zip(chain.terms.iter().cycle().skip(1));
        chain.passes_through_part = pairs.any(
            |(&term, &next)| !matches!(arena.link(term), Ok(Some(link)) if link.target() == next),
        );
    }
    chains
}

/// Walks from each start until it meets a term that it has seen, and adds the cycles to `chains`.
fn trace(
    graph: Waits<'_>,
    starts: impl Iterator<Item = Id>,
    leads_to: Ends,
    chains: &mut Vec<Chain>,
) -> Ends {
    let mut search = Dfs::from_parts(Vec::new(), leads_to);
    let mut path: Vec<Id> = Vec::new();
    for start in starts {
        search.move_to(start);
        path.extend(std::iter::from_fn(|| search.next(graph)));
        let Some(&last) = path.last() else { continue };
        let leads_to = &mut search.discovered.0;
        let met = graph.neighbors(last).next();
        let end = match met.and_then(|met| leads_to.get(met.index())) {
            Some(&ON_PATH) => {
                let terms = path.iter().copied().skip_while(|&term| Some(term) != met).collect();
                chains.push(Chain { terms, mode: None, passes_through_part: false, jobs: vec![] });
                chains.len() as u32
            }
            // Beside a writer, the last term may have got its link just now.
            Some(&UNSEEN) | None => NO_CYCLE,
            Some(&end) => end,
        };
        path.drain(..).for_each(|term| leads_to[term.index()] = end);
    }
    search.discovered
}

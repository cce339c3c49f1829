//! Finds long runs of one shape, such as the numeral `f (f (f …))`, so that a picture can show the
//! first repeat and count the others.

use super::DotOptions;

/// The most nodes in a shape that repeats. `f (g (f (g …)))` has two.
const LONGEST_PERIOD: usize = 6;
/// By default a run of more nodes than this is folded.
const LONGEST_UNFOLDED: usize = 16;
/// The most nodes of runs that one picture walks through. A longer run is cut, and not folded.
const MOST_WALKED: usize = 1 << 25;

/// The part of a run that an edge passes over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fold {
    /// The nodes of one repeat. The first repeat is drawn, and the edge starts at its last node.
    pub(super) period: usize,
    /// The further repeats.
    pub(super) repeats: usize,
}

impl Fold {
    /// The attributes of the edge in DOT.
    pub(super) fn look(self) -> String {
        let Fold { period, repeats } = self;
        let shape = if period == 1 { "this".to_owned() } else { format!("these {period}") };
        format!("style=dotted, penwidth=2.4, label=\" {repeats} more like {shape} \"")
    }
}

/// A run that is worth folding.
pub(super) struct Run<N> {
    /// The nodes of its first repeat, from the top.
    pub(super) first: Vec<N>,
    pub(super) fold: Fold,
    /// The node after its last repeat.
    pub(super) end: N,
}

pub(super) struct Folder {
    longest_unfolded: usize,
    walks_left: usize,
}

impl Folder {
    /// A run is folded only if it has more nodes than `max_nodes`, so raising that option unfolds
    /// it.
    pub(super) fn new(options: &DotOptions) -> Folder {
        let longest_unfolded = options.max_nodes.unwrap_or(0).max(LONGEST_UNFOLDED);
        Folder { longest_unfolded, walks_left: MOST_WALKED }
    }

    /// The run that starts at `start`, if there is one. `step` splits a node into the piece that
    /// would repeat and the part in which the run would go on: `f (f x)` into `f` and `f x`. It
    /// gives `None` where no run can go on.
    pub(super) fn run_from<N: Copy, S: PartialEq>(
        &mut self,
        start: N,
        mut step: impl FnMut(N) -> Option<(S, N)>,
    ) -> Option<Run<N>> {
        // No run that can be walked is long enough.
        if self.longest_unfolded >= MOST_WALKED {
            return None;
        }
        let (mut first, mut pattern, mut next) = (Vec::new(), Vec::new(), start);
        for period in 1..=LONGEST_PERIOD {
            let (held, part) = step(next)?;
            first.push(std::mem::replace(&mut next, part));
            pattern.push(held);
            let (mut walked, mut at, mut end) = (0, next, next);
            while let Some((_, part)) = step(at).filter(|it| it.0 == pattern[walked % period]) {
                self.walks_left = self.walks_left.checked_sub(1)?;
                (walked, at) = (walked + 1, part);
                if walked % period == 0 {
                    end = at;
                }
            }
            let repeats = walked / period;
            if (repeats + 1) * period > self.longest_unfolded {
                return Some(Run { first, fold: Fold { period, repeats }, end });
            }
        }
        None
    }
}

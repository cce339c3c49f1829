//! Names that look like several one-letter names, written without spaces as textbooks do.

use rustc_hash::FxHashMap;

use crate::syntax::Symbol;
use crate::term::Builtin;

/// The letters that usually name variables. With `s` or more vowels, words such as `IDs` would fit.
const VARIABLES: [char; 9] = ['a', 'b', 'c', 'f', 'g', 'h', 'x', 'y', 'z'];
const MOST_LETTERS: usize = 6;

/// Whether a name is like `KS` or `SKKx`.
pub(super) fn is_row_of_combinators(name: &str) -> bool {
    let is_combinator = |letter: char| {
        letter.is_ascii_uppercase() && Builtin::named(letter.encode_utf8(&mut [0; 4])).is_some()
    };
    let row = name.trim_end_matches(VARIABLES);
    row.len() >= 2 && name.len() - row.len() <= 3 && row.chars().all(is_combinator)
}

/// Finds the binders like that of `\xy. x`: unused, over a free name made of their letters.
pub(super) struct JoinedBinders {
    /// Counts the uses of names.
    clock: usize,
    last_use: Vec<usize>,
    /// For a set of [`letters`], the last use of a free name that has just those.
    last_free_use: FxHashMap<u32, usize>,
    /// When each open binder began.
    starts: Vec<usize>,
}

impl JoinedBinders {
    pub(super) fn new(symbol_count: usize) -> JoinedBinders {
        let last_use = vec![0; symbol_count];
        JoinedBinders {
            clock: 0,
            last_use,
            last_free_use: FxHashMap::default(),
            starts: Vec::new(),
        }
    }

    pub(super) fn note_use(&mut self, name: Symbol) {
        self.clock += 1;
        self.last_use[name.index()] = self.clock;
    }

    /// Notes that the latest use was of this free name.
    pub(super) fn note_free(&mut self, spelling: &str) {
        self.last_free_use.extend(letters(spelling).map(|set| (set, self.clock)));
    }

    pub(super) fn begin(&mut self) {
        self.starts.push(self.clock);
    }

    /// Ends the innermost binder, and says whether it looks like several.
    pub(super) fn end(&mut self, name: Symbol, spelling: &str) -> bool {
        let start = self.starts.pop().unwrap_or(self.clock);
        let Some(all) = letters(spelling) else { return false };
        let is_word = all.count_ones() as usize != spelling.len()
            || spelling.len() > 3 && spelling.contains(['a', 'e', 'i', 'o']);
        if spelling.len() < 2 || is_word || self.last_use[name.index()] > start {
            return false;
        }
        std::iter::successors(Some(all), |&set| Some(set.checked_sub(1)? & all))
            .any(|set| self.last_free_use.get(&set).is_some_and(|&time| time > start))
    }
}

/// A bit for each letter of a short name in `a` to `z`.
fn letters(name: &str) -> Option<u32> {
    let fits = (1..=MOST_LETTERS).contains(&name.len())
        && name.bytes().all(|letter| letter.is_ascii_lowercase());
    fits.then(|| name.bytes().fold(0, |set, letter| set | 1 << (letter - b'a')))
}

//! Lists, and the numbers, booleans and lists in them: `[1, [true, false], f a]`.

use rustc_hash::FxHashMap;

use super::notation::{Refusal, reserve};
use super::value::{argument_of, arguments_of, is_pair_of, numerals, quote};
use super::{SharedForm, Spine, push_number, write_within};
use crate::budget::{Meter, Stop};
use crate::term::Builtin::{self, B, C, I, K, S, T};
use crate::term::{Id, Leaf, Term, View};

/// A way to write lists as lambda terms. The shape of a cell tells which one it is in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    /// `\c. c h t`, ended by `false` or by `\c. true`.
    Pairs,
    /// `\n c. c h t`, ended by `\n c. n`.
    Scott,
    /// `\c n. c h t`, ended by `\c n. n`.
    ScottConsFirst,
    /// `\c n. c a (c b n)`.
    Church,
}

/// An element and the rest of the list, which the last cell of a Church list lacks.
type Cell = (Id, Option<Id>);

impl Encoding {
    const ALL: [Encoding; 4] = [Self::Pairs, Self::Scott, Self::ScottConsFirst, Self::Church];

    fn cell(self, term: &Term, id: Id) -> Option<Cell> {
        let pair = |id| {
            let (first, tail) = arguments_of(term, C, id)?;
            Some((argument_of(term, T, first)?, Some(tail)))
        };
        let after = |function: Builtin, id| {
            let (first, second) = arguments_of(term, B, id)?;
            (term.builtin(first)? == function).then_some(second)
        };
        match self {
            // C (T h) t
            Encoding::Pairs => pair(id),
            // K (C (T h) t)
            Encoding::Scott => pair(argument_of(term, K, id)?),
            // B K (C (T h) t)
            Encoding::ScottConsFirst => pair(after(K, id)?),
            // S (B B (T h)) t, and at the end T h. In beta mode a list of one is C (B B (T h)) I.
            Encoding::Church => match (arguments_of(term, S, id), arguments_of(term, C, id)) {
                (Some((first, tail)), _) => {
                    Some((argument_of(term, T, after(B, first)?)?, Some(tail)))
                }
                (_, Some((first, last))) if term.builtin(last) == Some(I) => {
                    Some((argument_of(term, T, after(B, first)?)?, None))
                }
                _ => Some((argument_of(term, T, id)?, None)),
            },
        }
    }

    fn is_empty(self, term: &Term, id: Id) -> bool {
        match self {
            Encoding::Pairs => is_pair_of(term, K, I, id) || is_pair_of(term, K, K, id),
            Encoding::Scott => term.builtin(id) == Some(K),
            Encoding::ScottConsFirst | Encoding::Church => is_pair_of(term, K, I, id),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Element {
    /// One of the same encoding that is not empty.
    List,
    Numeral(u32),
    /// `K I`, `K` or `K K`, whose meaning depends on the elements around it.
    Ambiguous(Ambiguous),
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ambiguous {
    Second,
    First,
    AlwaysFirst,
}

/// What a list holds from one of its cells on.
#[derive(Clone, Copy, Default)]
struct Contents {
    /// The length of the text, with two bytes of punctuation for each element. The ambiguous
    /// elements are only counted, since their text depends on the whole list.
    bytes: u64,
    ambiguous: [u32; 3],
    has_list: bool,
    has_number: bool,
}

struct Lists<'a> {
    term: &'a Term,
    encoding: Encoding,
    elements: Vec<Element>,
    /// Whether some list holds a `true`.
    has_truth: bool,
    /// For the cells that are written.
    contents: FxHashMap<Id, Contents>,
    /// The elements that are written as combinators.
    texts: FxHashMap<Id, String>,
}

pub(super) fn render(term: &Term, most_bytes: u64, meter: &mut Meter) -> Result<String, Refusal> {
    let root = term.root();
    if Encoding::ALL.iter().any(|encoding| encoding.is_empty(term, root)) {
        return Ok(reserve(2, most_bytes)? + "[]");
    }
    let encoding = Encoding::ALL.into_iter().find(|encoding| encoding.cell(term, root).is_some());
    let encoding = encoding.ok_or_else(|| {
        Refusal::WrongShape(format!(
            "{} is not a list of pairs, a Scott list or a Church list in strong normal form",
            quote(term, root)
        ))
    })?;
    let mut lists = Lists {
        term,
        encoding,
        elements: classify(term, encoding),
        has_truth: false,
        contents: FxHashMap::default(),
        texts: FxHashMap::default(),
    };
    if lists.elements[root.index()] != Element::List {
        return Err(lists.bad_end());
    }
    let definitions = lists.measure(meter)?;
    let bytes = lists.bytes_of(root).saturating_add(definitions.len() as u64);
    let mut text = reserve(bytes, most_bytes)? + &definitions;
    lists.write(&mut text, meter)?;
    Ok(text)
}

/// What each subterm would be as an element.
fn classify(term: &Term, encoding: Encoding) -> Vec<Element> {
    let mut elements: Vec<Element> = Vec::with_capacity(term.node_count());
    for (id, numeral) in term.ids().zip(numerals(term)) {
        let goes_on =
            |tail: Id| elements[tail.index()] == Element::List || encoding.is_empty(term, tail);
        elements.push(match (encoding.cell(term, id), numeral) {
            (Some((_, tail)), _) if tail.is_none_or(goes_on) => Element::List,
            (_, Some(0)) => Element::Ambiguous(Ambiguous::Second),
            (_, Some(number)) => Element::Numeral(number),
            _ if term.builtin(id) == Some(K) => Element::Ambiguous(Ambiguous::First),
            _ if is_pair_of(term, K, K, id) => Element::Ambiguous(Ambiguous::AlwaysFirst),
            _ => Element::Other,
        });
    }
    elements
}

impl Lists<'_> {
    fn bad_end(&self) -> Refusal {
        let (mut rest, mut count) = (self.term.root(), 0);
        while let Some((_, Some(tail))) = self.encoding.cell(self.term, rest) {
            (rest, count) = (tail, count + 1);
        }
        Refusal::WrongShape(format!(
            "after element {count} comes {}, which is neither a further cell nor the list's end",
            quote(self.term, rest)
        ))
    }

    /// An element, and the next cell if there is one.
    fn cell(&self, id: Id) -> Option<Cell> {
        let (element, tail) = self.encoding.cell(self.term, id)?;
        Some((element, tail.filter(|tail| self.elements[tail.index()] == Element::List)))
    }

    /// The cells that are written, children first.
    fn written_cells(&self) -> Vec<(Id, Cell)> {
        let mut written = vec![false; self.term.node_count()];
        written[self.term.root().index()] = true;
        let mut cells = Vec::new();
        for id in self.term.ids().rev() {
            if written[id.index()]
                && self.elements[id.index()] == Element::List
                && let Some((element, tail)) = self.cell(id)
            {
                tail.into_iter().chain([element]).for_each(|part| written[part.index()] = true);
                cells.push((id, (element, tail)));
            }
        }
        cells.reverse();
        cells
    }

    /// Fills in `has_truth`, `texts` and `contents`, and gives the definitions that `texts` use.
    fn measure(&mut self, meter: &mut Meter) -> Result<String, Stop> {
        let cells = self.written_cells();
        let elements = || cells.iter().map(|(_, (element, _))| *element);
        self.has_truth = elements().any(|id| self.term.builtin(id) == Some(K));
        let others = || elements().filter(|id| self.elements[id.index()] == Element::Other);
        let mut definitions = String::new();
        let mut form = SharedForm::define(self.term, others(), &mut definitions, meter)?;
        for id in others() {
            let text = self.texts.entry(id).or_default();
            if text.is_empty() {
                write_within(&mut form, id, text, usize::MAX, meter)?;
            }
        }
        for &(id, (element, tail)) in &cells {
            meter.tick(0)?;
            let mut contents = tail.map_or_else(Contents::default, |tail| self.contents[&tail]);
            let bytes = match self.elements[element.index()] {
                Element::List => {
                    contents.has_list = true;
                    self.bytes_of(element)
                }
                Element::Numeral(number) => {
                    contents.has_number = true;
                    u64::from(number.ilog10() + 1)
                }
                Element::Ambiguous(which) => {
                    contents.ambiguous[which as usize] += 1;
                    0
                }
                Element::Other => {
                    let view = self.term.view(element);
                    contents.has_number |= matches!(view, View::Leaf(Leaf::Integer(_)));
                    self.texts[&element].len() as u64
                }
            };
            contents.bytes = contents.bytes.saturating_add(bytes).saturating_add(2);
            self.contents.insert(id, contents);
        }
        Ok(definitions)
    }

    /// How to write the elements `K I`, `K` and `K K`, in that order, in the list that starts at
    /// `id`.
    fn readings(&self, id: Id) -> [&'static str; 3] {
        let Contents { has_list, has_number, .. } = self.contents[&id];
        let second = if self.has_truth && !has_number { "false" } else { "0" };
        match self.encoding {
            _ if !has_list => [second, "true", "K K"],
            Encoding::Pairs => ["[]", "true", "[]"],
            Encoding::Scott => [second, "[]", "K K"],
            Encoding::ScottConsFirst | Encoding::Church => ["[]", "true", "K K"],
        }
    }

    fn bytes_of(&self, list: Id) -> u64 {
        let Contents { bytes, ambiguous, .. } = self.contents[&list];
        let sizes = self.readings(list).map(|reading| reading.len() as u64);
        let each = ambiguous.into_iter().zip(sizes).map(|(count, size)| u64::from(count) * size);
        bytes.saturating_add(each.sum())
    }

    fn write(&self, text: &mut String, meter: &mut Meter) -> Result<(), Stop> {
        let root = self.term.root();
        // Each open list, with its next cell.
        let mut open = vec![(root, Some(root))];
        while let Some((list, next)) = open.pop() {
            let Some((element, tail)) = next.and_then(|id| self.cell(id)) else {
                text.push(']');
                continue;
            };
            let before = text.len();
            text.push_str(if next == Some(list) { "[" } else { ", " });
            open.push((list, tail));
            match self.elements[element.index()] {
                Element::List => open.push((element, Some(element))),
                Element::Numeral(number) => push_number(text, "", number),
                Element::Ambiguous(which) => text.push_str(self.readings(list)[which as usize]),
                Element::Other => text.push_str(&self.texts[&element]),
            }
            meter.spend(text.len() - before, text.len())?;
        }
        Ok(())
    }
}

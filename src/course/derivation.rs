//! Reads a file of definitions and derivations, in the notation of ucsd-progsys/elsa.
//!
//! ```text
//! let id = \x -> x
//! eval name : id a  =d> (\x -> x) a  =b> a
//! ```
//!
//! The keywords cut the file into items, and the steps' signs cut a block into terms. Each term is
//! then parsed alone, so an error spoils only its own item.

use std::sync::Arc;

use crate::budget::{Budget, Stop};
use crate::syntax::{
    self, Context, SharedMeter, Source, Tree, continues_name, is_pure_name, symbol_run,
};

/// A line and a column, counted from 1.
pub(super) type Place = (usize, usize);

/// What a step claims of the terms on its two sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Alpha,
    Definitions,
    Eta,
    /// One beta step.
    Beta(Order),
    /// Any number of beta steps, with any renaming and unfolding.
    Many(Order),
    Normalises,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Any,
    Normal,
    Applicative,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NormalForm {
    Strong,
    Weak,
    Head,
}

/// A step's sign, such as `=b>`, `=n*:w>` or `<b=`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sign {
    pub(super) relation: Relation,
    pub(super) is_backward: bool,
    /// What the term after it must be in.
    pub(super) form: Option<NormalForm>,
}

const RELATIONS: [(&str, Relation); 10] = [
    ("a", Relation::Alpha),
    ("d", Relation::Definitions),
    ("~", Relation::Normalises),
    ("e", Relation::Eta),
    ("b", Relation::Beta(Order::Any)),
    ("n", Relation::Beta(Order::Normal)),
    ("p", Relation::Beta(Order::Applicative)),
    ("*", Relation::Many(Order::Any)),
    ("n*", Relation::Many(Order::Normal)),
    ("p*", Relation::Many(Order::Applicative)),
];
/// The first three relations have no backward sign.
const FIRST_WITH_BACKWARD: usize = 3;

const SIGNS: &str = "the steps are =a> =b> =d> =e> =n> =p> =*> =n*> =p*> =~>, with :s, :w or :h \
    before the `>` for a normal form, and backwards <b= <e= <n= <p= <*= <n*= <p*=";

impl Sign {
    /// The text that looks like a sign at the start of `text`: a short run between `=` and `>`, or
    /// between `<` and `=`.
    fn candidate(text: &str) -> Option<&str> {
        let last =
            if text.starts_with('=') { '>' } else { text.starts_with('<').then_some('=')? };
        let is_inside = |byte: &u8| byte.is_ascii_alphabetic() || b"*~:".contains(byte);
        let length = 1 + text.bytes().skip(1).take(8).take_while(is_inside).count();
        (length > 1 && text[length..].starts_with(last)).then(|| &text[..=length])
    }

    fn parse(text: &str) -> Option<Sign> {
        let (inside, is_backward) = (&text[1..text.len() - 1], text.starts_with('<'));
        let (name, form) = match inside.split_once(':') {
            None => (inside, None),
            Some(_) if is_backward => return None,
            Some((name, "s")) => (name, Some(NormalForm::Strong)),
            Some((name, "w")) => (name, Some(NormalForm::Weak)),
            Some((name, "h")) => (name, Some(NormalForm::Head)),
            Some(_) => return None,
        };
        let known = &RELATIONS[if is_backward { FIRST_WITH_BACKWARD } else { 0 }..];
        let &(_, relation) = known.iter().find(|known| known.0 == name)?;
        Some(Sign { relation, is_backward, form })
    }
}

/// What is wrong with an item, and where.
#[derive(Clone, Debug)]
pub(super) struct Mistake {
    pub(super) place: Place,
    pub(super) message: String,
}

/// A term's syntax tree, and where its text starts.
#[derive(Debug)]
pub(super) struct Written {
    pub(super) tree: Tree,
    pub(super) place: Place,
}

#[derive(Debug)]
pub(super) struct Block {
    /// Whether it is an `eval`, whose last term must be in normal form, and no `conf`.
    pub(super) must_finish: bool,
    pub(super) first: Written,
    pub(super) steps: Vec<(Place, Sign, Written)>,
}

#[derive(Debug)]
pub(super) struct Item<T> {
    pub(super) name: Arc<str>,
    pub(super) place: Place,
    pub(super) body: Result<T, Mistake>,
}

#[derive(Debug, Default)]
pub(super) struct File {
    pub(super) definitions: Vec<Item<Written>>,
    pub(super) blocks: Vec<Item<Block>>,
    /// Text that belongs to no item.
    pub(super) stray: Vec<Mistake>,
}

/// A keyword or a sign, and the text from it to the next one.
#[derive(Clone, Copy)]
struct Piece<'a> {
    mark: &'a str,
    place: Place,
    text: &'a str,
}

impl Piece<'_> {
    fn is_keyword(&self) -> bool {
        ["let", "eval", "conf"].contains(&self.mark)
    }

    /// The place of `rest`, which is the end of the piece's text.
    fn place_of(&self, rest: &str) -> Place {
        advanced(advanced(self.place, self.mark), &self.text[..self.text.len() - rest.len()])
    }
}

fn advanced((line, column): Place, text: &str) -> Place {
    match text.rsplit_once('\n') {
        Some((above, last)) => (line + 1 + above.matches('\n').count(), 1 + last.chars().count()),
        None => (line, column + text.chars().count()),
    }
}

fn is_in_word(letter: char) -> bool {
    continues_name(letter) || letter == '#' || ('₀'..='₉').contains(&letter)
}

/// The text with a space for each character of a comment, and where a comment is left open.
fn without_comments(text: &str) -> (String, Option<Place>) {
    let (mut kept, mut rest, mut open) = (String::new(), text, None);
    while let Some(first) = rest.chars().next() {
        let length = if let Some(inside) = rest.strip_prefix("{-") {
            let end = inside.find("-}").map(|end| end + 4);
            open = end.is_none().then(|| advanced((1, 1), &kept));
            end.unwrap_or(rest.len())
        } else if rest.starts_with("--")
            || rest.starts_with("//")
            || first == '#' && !kept.ends_with(is_in_word)
        {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            kept.push(first);
            rest = &rest[first.len_utf8()..];
            continue;
        };
        kept.extend(rest[..length].chars().map(|letter| if letter == '\n' { letter } else { ' ' }));
        rest = &rest[length..];
    }
    (kept, open)
}

/// The first piece has no mark.
fn pieces<'a>(text: &'a str, meter: &SharedMeter) -> Vec<Piece<'a>> {
    let (mut pieces, mut start, mut at) = (Vec::new(), 0, 0);
    let mut open = Piece { mark: "", place: (1, 1), text: "" };
    while let Some(first) = text[at..].chars().next()
        && meter.spend(1, size_of_val(&*pieces)).is_ok()
    {
        let rest = &text[at..];
        let word = &rest[..rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len())];
        let next = Piece { mark: Sign::candidate(rest).unwrap_or(word), ..open };
        if next.is_keyword() || next.mark != word {
            open.text = &text[start..at];
            pieces.push(open);
            (open, start) = (Piece { place: open.place_of(""), ..next }, at + next.mark.len());
        }
        at += next.mark.len().max(first.len_utf8());
    }
    pieces.push(Piece { text: &text[start..], ..open });
    pieces
}

struct Reader<'a> {
    meter: &'a SharedMeter,
    /// Whether these digits are the name of a definition, and no numeral.
    is_defined: &'a dyn Fn(&str) -> bool,
}

/// Reads a file. `is_known` tells the names that other files define for it.
pub(super) fn read(
    source: &Source,
    is_known: &dyn Fn(&str) -> bool,
    budget: &Budget,
) -> Result<File, Stop> {
    let meter = &SharedMeter::new(budget.meter());
    let (text, open_comment) = without_comments(source.content());
    let (pieces, mut file) = (pieces(&text, meter), File::default());
    let defined =
        pieces.iter().filter(|piece| piece.mark == "let").map(|piece| name_of(piece.text).0);
    let defined: rustc_hash::FxHashSet<&str> = defined.collect();
    let reader = Reader { meter, is_defined: &|name| defined.contains(name) || is_known(name) };
    let mut bytes = 0;
    for item in pieces.chunk_by(|_, next| !next.is_keyword()) {
        let (head, (name, rest)) = (item[0], name_of(item[0].text));
        let (name, place) = (Arc::<str>::from(name), head.place);
        if head.mark == "let" {
            let body = reader.definition(item, &name, rest);
            file.definitions.push(Item { name, place, body });
        } else if head.is_keyword() {
            let body = reader.block(item, &name, rest);
            file.blocks.push(Item { name, place, body });
        } else if item.len() > 1 || !head.text.trim().is_empty() {
            let has_code = head.text.contains('\x1b');
            let found = if has_code { ", found a terminal's colour code; remove it" } else { "" };
            let message = format!("expected `let`, `eval` or `conf`{found}");
            file.stray.push(Mistake { place: head.place_of(head.text.trim_start()), message });
        }
        // The trees of all items stay, and take about this much for each byte of their text.
        bytes += 32 * item.iter().map(|piece| piece.text.len() + 16).sum::<usize>();
        if let (Err(_), Some(stop)) = (meter.spend(1, bytes), meter.stop()) {
            return Err(stop);
        }
    }
    let message = "this comment is never closed, so the rest of the file is ignored";
    file.stray.extend(open_comment.map(|place| Mistake { place, message: message.to_owned() }));
    Ok(file)
}

/// The name that the text starts with, which may be empty, and the text after it.
fn name_of(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let word = text.find(|letter| !is_in_word(letter)).unwrap_or(text.len());
    let length = match symbol_run(text) {
        Some(run) if run != ":" => run.len(),
        _ => word + usize::from(word > 0 && text[word..].starts_with('?')),
    };
    (&text[..length], text[length..].trim_start())
}

impl Reader<'_> {
    /// The text after `sign`, which must follow the item's name.
    fn after<'a>(
        &self,
        head: Piece,
        name: &str,
        rest: &'a str,
        sign: char,
    ) -> Result<&'a str, Mistake> {
        let is_name = is_pure_name(name) || name.bytes().all(|byte| byte.is_ascii_digit());
        let message = match rest.strip_prefix(sign) {
            _ if name.is_empty() || !is_name => format!("expected a name after `{}`", head.mark),
            Some(after) => return Ok(after),
            None => format!("expected `{sign}` after the name"),
        };
        Err(Mistake { place: head.place_of(rest), message })
    }

    fn definition(&self, item: &[Piece], name: &str, rest: &str) -> Result<Written, Mistake> {
        let value = self.term(item[0], self.after(item[0], name, rest, '=')?)?;
        let Some(step) = item.get(1) else { return Ok(value) };
        let message = "a definition has no steps; start a derivation with `eval name :`".to_owned();
        Err(Mistake { place: step.place, message })
    }

    fn block(&self, item: &[Piece], name: &str, rest: &str) -> Result<Block, Mistake> {
        let first = self.term(item[0], self.after(item[0], name, rest, ':')?)?;
        let step = |piece: &Piece| {
            let message = || format!("`{}` is no step; {SIGNS}", piece.mark);
            let sign = Sign::parse(piece.mark)
                .ok_or_else(|| Mistake { place: piece.place, message: message() })?;
            Ok((piece.place, sign, self.term(*piece, piece.text)?))
        };
        let steps = item[1..].iter().map(step).collect::<Result<_, _>>()?;
        Ok(Block { must_finish: item[0].mark == "eval", first, steps })
    }

    /// Parses `rest`, which is the end of the piece's text.
    fn term(&self, piece: Piece, rest: &str) -> Result<Written, Mistake> {
        let text = rest.trim_start();
        if text.is_empty() {
            return Err(Mistake {
                place: piece.place_of(rest),
                message: "expected a term".to_owned(),
            });
        }
        let (place, source) = (piece.place_of(text), Source::text("", text.trim_end()));
        let at = |offset: usize| advanced(place, &text[..text.floor_char_boundary(offset)]);
        // An address could reach a built-in, and `=` or `>` alone is a step's sign with a typing error.
        let is_foreign = |&(at, letter): &(usize, char)| {
            let run = || symbol_run(&text[at..]).filter(|run| (self.is_defined)(run));
            let is_in_run = text[..at].ends_with(|last: char| "<>!/=".contains(last));
            letter == '@' || letter == '=' && !is_in_run && run().is_none()
        };
        if let Some((offset, letter)) = text.char_indices().find(is_foreign) {
            let message = match letter {
                '@' => "a derivation cannot hold an address".to_owned(),
                _ => format!("expected a step, found `=`; {SIGNS}"),
            };
            return Err(Mistake { place: at(offset), message });
        }
        let is_numeral = &|name: &str| {
            name.starts_with(|first: char| first.is_ascii_digit()) && (self.is_defined)(name)
        };
        let context = Context {
            definitions_suffice: false,
            is_loaded: is_numeral,
            is_numeral,
            is_pure: true,
            meter: self.meter,
        };
        match syntax::parse(&source, context) {
            Ok((tree, _)) => Ok(Written { tree, place }),
            Err(problem) => Err(Mistake {
                place: at(problem.start().unwrap_or(0) as usize),
                message: problem
                    .into_error(&source)
                    .message()
                    .replace("the end of the input", "the end of the term"),
            }),
        }
    }
}

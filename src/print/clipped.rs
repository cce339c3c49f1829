//! The start of a term, for messages.

use std::borrow::Cow;

use super::{Form, Spine, Syntax, leaf_form, spell, write};
use crate::term::{Builtin, Id, Leaf, Term, View};

/// A longer integer is only described, since finding its first digits costs as much as finding all.
const MOST_INTEGER_BITS: u64 = 1 << 14;

/// Appends a leaf for a picture, where only the start of a long one would show.
pub(crate) fn spell_briefly(leaf: &Leaf, text: &mut String) {
    match leaf {
        Leaf::Integer(value) if value.bits() > MOST_INTEGER_BITS => {
            text.push_str(&format!("<{} bits>", value.bits()));
        }
        _ => spell(leaf, text),
    }
}

/// A term that can be read a node at a time.
pub(crate) trait Source: Spine {
    /// `None` if the node is not a leaf, or cannot be read.
    fn leaf(&self, node: Self::Node) -> Option<Cow<'_, Leaf>>;
}

impl Spine for Term {
    type Node = Id;

    fn parts(&self, id: Id) -> Option<(Id, Id)> {
        match self.view(id) {
            View::Apply(left, right) => Some((left, right)),
            View::Leaf(_) => None,
        }
    }

    fn builtin(&self, id: Id) -> Option<Builtin> {
        match self.view(id) {
            View::Leaf(Leaf::Builtin(builtin)) => Some(*builtin),
            _ => None,
        }
    }
}

impl Source for Term {
    fn leaf(&self, id: Id) -> Option<Cow<'_, Leaf>> {
        match self.view(id) {
            View::Leaf(leaf) => Some(Cow::Borrowed(leaf)),
            View::Apply(..) => None,
        }
    }
}

struct Unshared<'a, S> {
    source: &'a S,
    spelling: String,
    /// A longer integer is only described.
    most_bits: u64,
}

impl<S: Source> Syntax for Unshared<'_, S> {
    type Node = S::Node;

    fn form(&mut self, node: S::Node) -> Form<'_, S::Node> {
        if let Some((left, right)) = self.source.parts(node) {
            return Form::Compound(self.source.compound(left, right));
        }
        self.spelling.clear();
        match self.source.leaf(node).as_deref() {
            Some(Leaf::Integer(value)) if value.bits() > self.most_bits => {
                self.spelling = format!("<integer of {} bits>", value.bits());
            }
            Some(leaf) => spell(leaf, &mut self.spelling),
            None => self.spelling.push('…'),
        }
        leaf_form(&self.spelling)
    }
}

/// The term at `root` written out in full, or its start and `…`, in at most `most` characters.
pub(crate) fn clip<S: Source>(source: &S, root: S::Node, most: usize) -> String {
    let mut text = String::new();
    let mut syntax = Unshared { source, spelling: String::new(), most_bits: MOST_INTEGER_BITS };
    write(&mut syntax, root, &mut text, most.saturating_mul(size_of::<char>()));
    shorten(text, most)
}

/// The term written out in full, unless that takes more than `most_bytes`.
pub(super) fn whole(term: &Term, most_bytes: u64) -> Option<String> {
    let (mut text, most) = (String::new(), usize::try_from(most_bytes).unwrap_or(usize::MAX));
    let mut syntax = Unshared { source: term, spelling: String::new(), most_bits: u64::MAX };
    write(&mut syntax, term.root(), &mut text, most).then_some(text)
}

/// `text`, or its start and `…`, in at most `most` characters.
pub(crate) fn shorten(mut text: String, most: usize) -> String {
    let mut starts = text.char_indices().map(|(start, _)| start).skip(most.saturating_sub(1));
    if most == 0 {
        text.clear();
    } else if let (Some(last), Some(_)) = (starts.next(), starts.next()) {
        text.truncate(last);
        text.push('…');
    }
    text
}

impl Term {
    /// The shared form if it has at most `most` characters. Otherwise as much of the term's start
    /// as fits, without definitions, and `…`.
    ///
    /// ```
    /// let term: combo::Term = "x = f a b, g x x".parse()?;
    /// assert_eq!(term.clipped(30), "_0 = f a b, g _0 _0");
    /// assert_eq!(term.clipped(12), "g (f a b) (…");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn clipped(&self, most: usize) -> String {
        let is_long =
            |leaf: &Leaf| matches!(leaf, Leaf::Integer(value) if value.bits() / 4 > most as u64);
        // The shared form has at least one character for every two nodes.
        if self.node_count() / 2 <= most && !self.distinct_leaves().iter().any(is_long) {
            let whole = self.shared_form();
            if whole.chars().count() <= most {
                return whole;
            }
        }
        clip(self, self.root(), most)
    }
}

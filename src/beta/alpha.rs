//! Comparing lambda terms up to the names of their bound variables.

use rustc_hash::FxHashMap;

use super::{LambdaTerm, Node, Tree};
use crate::term::Leaf;

/// A subterm without its names, made of the numbers of its parts.
#[derive(PartialEq, Eq, Hash)]
enum Nameless<'a> {
    Apply(usize, usize),
    Lambda(usize),
    Variable(u32),
    Constant(&'a Leaf),
}

/// Gives alpha-equal subterms one number. Each definition is numbered once and is never written
/// out, which could take exponential space.
#[derive(Default)]
struct Numbers<'a>(FxHashMap<Nameless<'a>, usize>);

impl<'a> Numbers<'a> {
    fn of_term(&mut self, term: &'a LambdaTerm) -> usize {
        let mut definitions = Vec::new();
        for definition in term.definitions.iter() {
            definitions.push(self.of_tree(&definition.value, &definitions));
        }
        self.of_tree(&term.tree, &definitions)
    }

    fn of_tree(&mut self, tree: &'a Tree, definitions: &[usize]) -> usize {
        let mut parts: Vec<usize> = Vec::new();
        for node in tree.nodes().iter().rev() {
            let mut take = || parts.pop().unwrap_or_default();
            let nameless = match node {
                Node::Apply => Nameless::Apply(take(), take()),
                Node::Lambda(_) => Nameless::Lambda(take()),
                Node::Variable(index) => Nameless::Variable(*index),
                Node::Constant(leaf) => Nameless::Constant(leaf),
                Node::Defined(index) => {
                    parts.push(definitions[*index]);
                    continue;
                }
            };
            let next = self.0.len();
            parts.push(*self.0.entry(nameless).or_insert(next));
        }
        parts[0]
    }
}

impl LambdaTerm {
    /// Whether two terms differ only in the names of their bound variables, once their definitions
    /// and combinators are written out. Nothing is reduced.
    ///
    /// ```
    /// use combo::{Compiler, NoStore, Source};
    ///
    /// let read = |text| Compiler::new().lambda_term(&Source::text("input", text), &NoStore);
    /// assert!(read(r"id = \x. x, f id")?.is_alpha_equal(&read(r"f (\y. y)")?));
    /// assert!(!read(r"(\x. x) a")?.is_alpha_equal(&read("a")?));
    /// # Ok::<(), combo::SourceError>(())
    /// ```
    pub fn is_alpha_equal(&self, other: &LambdaTerm) -> bool {
        let mut numbers = Numbers::default();
        numbers.of_term(self) == numbers.of_term(other)
    }
}

//! A syntax tree to a lambda term.
//!
//! A definition stays *folded*, which means shown by its name, if that name would mean the same
//! definition when the printed term is read back. Any other, such as one inside a lambda or one
//! that a later one hides, is written out.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{Definition, combinators};
use super::{LambdaTerm, Node, Tree, check_size, variable_name};
use crate::compile::{Compiler, Outline, Resolver, Text};
use crate::error::{Error, ErrorKind, Result};
use crate::syntax::{self, Event, Problem, Source, SourceError, Symbol};
use crate::term::{Leaf, Term, View};

impl Compiler {
    /// The source's own lambda term, with its names. Warnings are left to [`Compiler::compile`].
    ///
    /// Labels, loops and captured names get their meaning from compiling, so a source that has
    /// them gives its combinators.
    ///
    /// # Errors
    /// As [`Compiler::compile`], and if the term is too large without sharing.
    pub fn lambda_term(
        &self,
        source: &Source,
        resolver: &dyn Resolver,
    ) -> Result<LambdaTerm, SourceError> {
        let outline = self.outline(source, resolver)?;
        let mut reader = Reader::new(&outline, resolver, FxHashSet::default());
        let mut term = reader.read();
        if reader
            .definitions
            .iter()
            .skip(reader.first_own)
            .any(|own| reader.free.contains(&own.name))
        {
            term = Reader::new(&outline, resolver, reader.free).read();
        }
        term.map(|term| LambdaTerm { mode: self.mode(), is_pure: self.is_pure(), ..term })
            .map_err(|error| Problem::general(error.to_string()).into_error(source))
    }
}

/// What a name means inside one text.
enum Local {
    /// The variable of the lambda that has this many others around it.
    Variable(u32),
    /// A value, and the number of lambdas around its definition.
    Value(Tree, u32),
}

struct Reader<'a> {
    outline: &'a Outline,
    resolver: &'a dyn Resolver,
    definitions: Vec<Definition>,
    /// The index of the first of `definitions` that is not a combinator.
    first_own: usize,
    /// The nodes to put for each of the outline's definitions.
    uses: FxHashMap<usize, Vec<Node>>,
    /// The names in the term that stand for no definition of the outline.
    free: FxHashSet<Arc<str>>,
    /// The nodes that it holds, apart from those of the text that is being read.
    size: usize,
}

impl<'a> Reader<'a> {
    fn new(outline: &'a Outline, resolver: &'a dyn Resolver, free: FxHashSet<Arc<str>>) -> Self {
        let definitions = combinators();
        let (first_own, uses) = (definitions.len(), FxHashMap::default());
        Reader { outline, resolver, definitions, first_own, uses, free, size: 0 }
    }

    fn read(&mut self) -> Result<LambdaTerm> {
        let outline = self.outline;
        let mut used = outline.used().concat();
        used.sort_unstable();
        for index in used {
            let mut nodes = self.value(index)?;
            self.size += nodes.len();
            let name = outline.name(index);
            if outline.is_in_scope(index) && !self.free.contains(name) {
                self.definitions
                    .push(Definition { name: Arc::clone(name), value: Tree::new(nodes) });
                nodes = vec![Node::Defined(self.definitions.len() - 1)];
            }
            self.uses.insert(index, nodes);
        }
        let nodes = self.value(outline.input())?;
        Ok(LambdaTerm::with_definitions(nodes, self.definitions.clone()))
    }

    fn value(&mut self, index: usize) -> Result<Vec<Node>> {
        let mut nodes = Vec::new();
        match self.outline.text(index) {
            Some(text) => self.push_text(text, index, &mut nodes)?,
            None => self.push_term(&self.outline.term(index), &mut nodes)?,
        }
        Ok(nodes)
    }

    fn push_text(
        &mut self,
        Text { tree, root }: &Text,
        index: usize,
        nodes: &mut Vec<Node>,
    ) -> Result<()> {
        use syntax::Node::{Address, Apply, Builtin, Define, Integer, Lambda, Name, Term};
        let mut scope: FxHashMap<Symbol, Vec<Local>> = FxHashMap::default();
        let (mut depth, mut value_starts) = (0, Vec::new());
        for event in tree.walk_from(*root) {
            match event {
                Event::Enter(Apply(..)) => nodes.push(Node::Apply),
                Event::Enter(Lambda { name, .. }) => {
                    let own = tree.binder_name(name).cloned();
                    nodes.push(Node::Lambda(own.unwrap_or_else(|| variable_name(depth).into())));
                    scope.entry(name).or_default().push(Local::Variable(depth));
                    depth += 1;
                }
                Event::Enter(Define { .. }) => value_starts.push(nodes.len()),
                Event::Between(Define { name, .. }) => {
                    let value = nodes.split_off(value_starts.pop().unwrap_or_default());
                    self.size += value.len();
                    scope.entry(name).or_default().push(Local::Value(Tree::new(value), depth));
                }
                Event::Leave(Lambda { name, .. } | Define { name, .. }) => {
                    match scope.entry(name).or_default().pop() {
                        Some(Local::Value(value, _)) => self.size -= value.nodes.len(),
                        _ => depth -= 1,
                    }
                }
                Event::Leaf(Name { name, .. }) => match scope.get(&name).and_then(|all| all.last())
                {
                    Some(Local::Variable(outside)) => {
                        nodes.push(Node::Variable(depth - 1 - outside))
                    }
                    Some(Local::Value(value, outside)) => {
                        nodes.extend(value.root().shifted((depth - outside).cast_signed()));
                    }
                    None => match self.outline.find(tree.name(name), index) {
                        Some(definition) => nodes.extend_from_slice(&self.uses[&definition]),
                        None => nodes.push(self.leaf(&tree.leaf(name))),
                    },
                },
                Event::Leaf(Builtin(builtin)) => nodes.push(self.leaf(&Leaf::Builtin(builtin))),
                Event::Leaf(Integer(at)) => {
                    nodes.push(self.leaf(&Leaf::Integer(tree.integers[at].0.clone())));
                }
                Event::Leaf(Address(at)) => {
                    let unknown = |message| Error::new(ErrorKind::UnknownAddress, message);
                    let term = self.resolver.resolve(&tree.addresses[at].0).map_err(unknown)?;
                    self.push_term(&term, nodes)?;
                }
                Event::Leaf(Term(at)) => self.push_term(&tree.terms[at], nodes)?,
                _ => {}
            }
            check_size(self.size + nodes.len())?;
        }
        Ok(())
    }

    fn push_term(&mut self, term: &Term, nodes: &mut Vec<Node>) -> Result<()> {
        push_term(term, nodes, self.size, |leaf| self.leaf(leaf))
    }

    fn leaf(&mut self, leaf: &Leaf) -> Node {
        let name = match leaf {
            Leaf::Name(name) => name,
            Leaf::Builtin(builtin) => builtin.spelling(),
            Leaf::Integer(_) | Leaf::Dummy(_) => return Node::of_leaf(leaf),
        };
        if !self.free.contains(name) {
            self.free.insert(name.into());
        }
        Node::of_leaf(leaf)
    }
}

/// Appends a term of combinators with nothing shared, while `held` other nodes count as well.
pub(super) fn push_term(
    term: &Term,
    nodes: &mut Vec<Node>,
    held: usize,
    mut node_of: impl FnMut(&Leaf) -> Node,
) -> Result<()> {
    let mut waiting = vec![term.root()];
    while let Some(id) = waiting.pop() {
        match term.view(id) {
            View::Leaf(leaf) => nodes.push(node_of(leaf)),
            View::Apply(function, argument) => {
                nodes.push(Node::Apply);
                waiting.extend([argument, function]);
            }
        }
        check_size(held + nodes.len())?;
    }
    Ok(())
}

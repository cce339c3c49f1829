//! The walk that turns a syntax tree into a term, on stacks of its own.

use std::sync::Arc;

use super::capture::Reading;
use super::library::{Definition, Library, Text};
use super::resolver::resolve;
use super::translator::{Meaning, Origin, Task, Translator};
use crate::syntax::{Node, NodeId, Problem, Setting, Symbol, Tree, quote};
use crate::term::{Builder, HashCons, Id, Leaf, Term};

/// The leading definitions of an input, compiled.
pub(super) struct Definitions {
    pub(super) builder: Builder,
    /// Each with its name, and the node of its text unless that is no plain lambda term.
    pub(super) values: Vec<(Arc<str>, Id, Option<NodeId>)>,
}

impl Definitions {
    pub(super) fn add_to(&self, library: &mut Library, tree: Tree) -> Result<(), Problem> {
        let tree = Arc::new(tree);
        let definition = |(name, value, root): &(Arc<str>, Id, Option<NodeId>)| Definition {
            name: Arc::clone(name),
            value: *value,
            text: root.map(|root| Text { tree: Arc::clone(&tree), root }),
        };
        Ok(library.add(&self.builder, self.values.iter().map(definition).collect())?)
    }
}

impl Translator<'_> {
    pub(super) fn term(mut self) -> Result<Term, Problem> {
        if let Node::Term(index) = self.tree.node(self.tree.root()) {
            return Ok(self.tree.terms[index].clone());
        }
        self.tasks.push(Task::Visit(self.tree.root()));
        self.run()?;
        let root = self.take_result();
        Ok(self.builder.term(root))
    }

    /// With a `term_name`, the term after the definitions comes last, under that name.
    pub(super) fn definitions(
        mut self,
        term_name: Option<Arc<str>>,
    ) -> Result<Definitions, Problem> {
        let (mut values, mut id) = (Vec::new(), self.tree.root());
        while let Node::Define { name, value, body } = self.tree.node(id) {
            self.begin_value(name, value);
            self.run()?;
            let term = self.look_up(name)?.term;
            values.push((Arc::clone(self.tree.name(name)), term, self.take_plain(value)));
            id = body;
        }
        if let Some(name) = term_name {
            self.tasks.push(Task::Visit(id));
            self.run()?;
            values.push((name, self.take_result(), self.take_plain(id)));
        }
        Ok(Definitions { builder: self.builder, values })
    }

    fn take_plain(&mut self, text: NodeId) -> Option<NodeId> {
        std::mem::replace(&mut self.is_plain, true).then_some(text)
    }

    fn run(&mut self) -> Result<(), Problem> {
        while let Some(task) = self.tasks.pop() {
            self.meter.spend(1, size_of_val(&*self.tasks))?;
            match task {
                Task::Visit(id) => self.visit(id)?,
                Task::Apply => {
                    let (argument, function) = (self.take_result(), self.take_result());
                    self.results.push(self.builder.apply(function, argument)?);
                }
                Task::EndLambda { name, start, earlier_uses } => {
                    self.end_lambda(name, start, earlier_uses != self.definition_uses)?;
                }
                Task::EndValue(name) => {
                    self.open_values -= 1;
                    let term = self.take_result();
                    self.scope.bind(name, Meaning { term, origin: Origin::Definition });
                }
                Task::EndDefinition => _ = self.scope.unbind(),
                Task::Jump(stage) => self.go_on_with_jump(stage)?,
            }
        }
        Ok(())
    }

    fn visit(&mut self, id: NodeId) -> Result<(), Problem> {
        match self.tree.node(id) {
            Node::Name { name, .. } => {
                let meaning = self.use_name(name)?;
                self.results.push(meaning.term);
            }
            Node::Builtin(builtin) => self.results.push(builtin.id()),
            Node::Integer(index) => {
                let integer = Leaf::Integer(self.tree.integers[index].0.clone());
                self.results.push(self.builder.leaf(&integer)?);
            }
            Node::Address(index) => self.visit_address(index)?,
            Node::Term(index) => self.results.push(self.builder.insert(&self.tree.terms[index])?),
            Node::Apply(function, argument) => {
                self.tasks.extend([Task::Apply, Task::Visit(argument), Task::Visit(function)]);
            }
            Node::Lambda { name, start, body } => {
                self.bind_dummy(name)?;
                let end = Task::EndLambda { name, start, earlier_uses: self.definition_uses };
                self.tasks.extend([end, Task::Visit(body)]);
            }
            Node::Define { name, value, body } => {
                self.tasks.extend([Task::EndDefinition, Task::Visit(body)]);
                self.begin_value(name, value);
            }
            Node::Labelled(label) | Node::Goto(label) => {
                self.is_plain = false;
                self.jump(label)?;
            }
            Node::System { first, .. } => {
                self.is_plain = false;
                self.tasks.push(Task::Visit(first));
            }
            Node::End => return Err(Problem::general("expected a term after the definitions")),
        }
        Ok(())
    }

    fn visit_address(&mut self, index: usize) -> Result<(), Problem> {
        let (prefix, span) = &self.tree.addresses[index];
        if !self.resolved.contains_key(prefix) {
            let term = resolve(self.resolver, prefix, *span)?;
            self.resolved.insert(prefix, self.builder.insert(&term)?);
        }
        self.results.push(self.resolved[prefix]);
        Ok(())
    }

    fn begin_value(&mut self, name: Symbol, value: NodeId) {
        self.open_values += 1;
        self.tasks.extend([Task::EndValue(name), Task::Visit(value)]);
    }

    fn end_lambda(
        &mut self,
        name: Symbol,
        start: u32,
        uses_definition: bool,
    ) -> Result<(), Problem> {
        let (mut body, dummy) = (self.take_result(), self.unbind_dummy(name));
        if uses_definition
            && let Some(captured) =
                self.captures.captured(&mut self.builder, (name, dummy), body)?
        {
            if self.captures.reading == Reading::Capture {
                (body, self.is_plain) = (captured, false);
            } else {
                let message = format!(
                    "{} is bound here, but not inside the definitions that the body uses",
                    quote(self.tree.name(name))
                );
                let problem = Problem::new(self.tree.binder_span(name, start), message)
                    .suggest("rename the binder, or bind those too with", Setting::Capture);
                self.warnings.push("capture", problem);
            }
        }
        let lambda = self.close_dummy(body)?;
        self.results.push(lambda);
        Ok(())
    }
}

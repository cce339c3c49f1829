//! The hash-consed terms that the collecting engine derives its rules from.
//!
//! A step may copy its argument to several places, and reducing each copy would repeat work. So an
//! argument is first put in a *wrapper*, which marks it as shared. `I c` wraps a closed term that
//! may be built into templates. `LET x` wraps any other term, and always becomes a hole.

use crate::{
    error::Result,
    term::{Builder, Builtin, HashCons, Id, Leaf, MAX_DUMMIES, Term, View},
};

/// What is known of a term as it is made.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::collect) struct Attributes {
    /// The arguments that a partial application of a combinator lacks; 0 for any other term.
    pub(super) lacks: u8,
    /// Whether the term is *open*: it holds a hole or a `LET`.
    pub(in crate::collect) is_open: bool,
    /// Whether the term holds *work* that depends on a hole: an open application, such as `#0 #1`,
    /// that is not just a combinator with too few arguments.
    pub(super) has_open_work: bool,
    /// Whether it is an operator or `if` with one operand. That is no work worth sharing, and apart
    /// from its other operands it would hide that a thunk is mere arithmetic.
    pub(super) is_section: bool,
    /// Whether it holds an operator or `if`, outside any `LET`.
    pub(super) has_primitive: bool,
    /// How many applications have the term as their function or argument, up to 255.
    pub(super) parents: u8,
    /// Its leaves as a tree, up to 65,535. A wrapper counts as one.
    pub(super) size: u16,
    /// The height of its open part, up to 65,535.
    pub(super) height: u16,
}

/// The last traversal that met a term, and the result that it found for the term.
#[derive(Clone, Copy, Default)]
struct Visit {
    traversal: u32,
    result: Id,
}

pub(in crate::collect) struct Code {
    builder: Builder,
    attributes: Vec<Attributes>,
    holes: Vec<Id>,
    let_mark: Id,
    visits: Vec<Visit>,
    traversal: u32,
    waiting: Vec<Id>,
}

impl Code {
    pub(super) fn new() -> Result<Code> {
        let of_builtin = |builtin: Builtin| Attributes {
            lacks: if builtin.is_combinator() { builtin.arity() as u8 } else { 0 },
            has_primitive: !builtin.is_combinator() && builtin.arity() > 0,
            size: 1,
            ..Attributes::default()
        };
        let attributes = [Attributes::default()].into_iter().chain(Builtin::all().map(of_builtin));
        let mut code = Code {
            builder: Builder::default(),
            attributes: attributes.collect(),
            holes: Vec::new(),
            let_mark: Id::NONE,
            visits: Vec::new(),
            traversal: 0,
            waiting: Vec::new(),
        };
        code.let_mark = code.leaf(&Leaf::Dummy(MAX_DUMMIES - 1))?;
        Ok(code)
    }

    pub(in crate::collect) fn len(&self) -> usize {
        self.attributes.len()
    }

    #[inline]
    pub(in crate::collect) fn view(&self, term: Id) -> View<'_> {
        self.builder.view(term)
    }

    #[inline]
    pub(in crate::collect) fn parts(&self, term: Id) -> Option<(Id, Id)> {
        match self.view(term) {
            View::Apply(left, right) => Some((left, right)),
            View::Leaf(_) => None,
        }
    }

    #[inline]
    pub(in crate::collect) fn attributes(&self, term: Id) -> Attributes {
        self.attributes[term.index()]
    }

    /// Whether `term` is a combinator that lacks arguments, which this folder calls a *function*.
    pub(super) fn is_function(&self, term: Id) -> bool {
        self.attributes(term).lacks > 0
    }

    /// Whether it is a function or a section, and so can be copied into each of its users.
    pub(super) fn is_partial(&self, term: Id) -> bool {
        self.is_function(term) || self.attributes(term).is_section
    }

    /// A dummy variable is a hole here.
    pub(in crate::collect) fn leaf(&mut self, leaf: &Leaf) -> Result<Id> {
        let id = self.builder.leaf(leaf)?;
        if id.index() == self.len() {
            let is_open = matches!(leaf, Leaf::Dummy(_));
            self.attributes.push(Attributes { is_open, size: 1, ..Attributes::default() });
        }
        Ok(id)
    }

    pub(in crate::collect) fn hole(&mut self, number: usize) -> Result<Id> {
        while self.holes.len() <= number {
            let hole = self.leaf(&Leaf::Dummy(self.holes.len() as u32))?;
            self.holes.push(hole);
        }
        Ok(self.holes[number])
    }

    pub(in crate::collect) fn hole_number(&self, term: Id) -> Option<u32> {
        match self.view(term) {
            View::Leaf(Leaf::Dummy(number)) => Some(*number),
            _ => None,
        }
    }

    /// One more than the highest hole in `term`, which must hold no `LET`.
    pub(in crate::collect) fn hole_count(&self, term: Id) -> Result<u32> {
        Ok(self.builder.dummy_bound(term)?)
    }

    #[inline]
    pub(in crate::collect) fn apply(&mut self, left: Id, right: Id) -> Result<Id> {
        let id = self.builder.apply(left, right)?;
        if id.index() == self.len() {
            let attributes = self.of_application(left, right);
            self.attributes.push(attributes);
            for part in [left, right] {
                let parents = &mut self.attributes[part.index()].parents;
                *parents = parents.saturating_add(1);
            }
        }
        Ok(id)
    }

    fn of_application(&self, left: Id, right: Id) -> Attributes {
        let (function, argument) = (self.attributes(left), self.attributes(right));
        let is_open = function.is_open || argument.is_open;
        let has_primitive =
            left != self.let_mark && (function.has_primitive || argument.has_primitive);
        if self.is_wrapper(left, right) {
            return Attributes { is_open, has_primitive, size: 1, ..Attributes::default() };
        }
        let lacks = function.lacks.saturating_sub(1);
        let is_section =
            Builtin::with_id(left).is_some_and(|it| it.is_operator() || it == Builtin::If);
        Attributes {
            lacks,
            is_open,
            has_open_work: is_open && lacks == 0 && !is_section
                || function.has_open_work
                || argument.has_open_work,
            is_section,
            has_primitive,
            parents: 0,
            size: function.size.saturating_add(argument.size),
            height: function.height.max(argument.height).saturating_add(u16::from(is_open)),
        }
    }

    pub(in crate::collect) fn insert(&mut self, term: &Term) -> Result<Id> {
        term.copy_into(self, Code::leaf, Code::apply)
    }

    #[inline]
    fn is_wrapper(&self, left: Id, right: Id) -> bool {
        left == self.let_mark || left == Builtin::I.id() && !self.attributes(right).is_open
    }

    pub(super) fn wrap(&mut self, term: Id, is_static: bool) -> Result<Id> {
        self.apply(if is_static { Builtin::I.id() } else { self.let_mark }, term)
    }

    /// What is in the wrapper, if the term is one.
    #[inline]
    pub(super) fn wrapped(&self, term: Id) -> Option<Id> {
        self.parts(term).filter(|&(left, right)| self.is_wrapper(left, right)).map(|parts| parts.1)
    }

    pub(in crate::collect) fn unwrap(&self, mut term: Id) -> Id {
        while let Some(inner) = self.wrapped(term) {
            term = inner;
        }
        term
    }

    /// The function `g`, if the term is `g g`: the heart of every fixed-point combinator.
    pub(super) fn applied_to_itself(&self, term: Id) -> Option<Id> {
        let (left, right) = self.parts(term)?;
        let function = self.unwrap(left);
        (self.is_function(function) && function == self.unwrap(right)).then_some(function)
    }

    /// Removes the wrappers from around a term, and from around each `g` if the term is `g g`, so
    /// that terms which differ only in those have one id.
    pub(super) fn canonical(&mut self, term: Id) -> Result<Id> {
        let term = self.unwrap(term);
        match self.applied_to_itself(term) {
            // `I I` would be taken for a wrapper.
            Some(function) if function == Builtin::I.id() => Ok(function),
            Some(function) => self.apply(function, function),
            None => Ok(term),
        }
    }

    fn start_traversal(&mut self) {
        self.traversal = self.traversal.wrapping_add(1);
        if self.traversal == 0 {
            (self.visits, self.traversal) = (Vec::new(), 1);
        }
        self.visits.resize(self.len(), Visit::default());
        self.waiting.clear();
    }

    #[inline]
    fn visited(&self, term: Id) -> Option<Id> {
        let visit = self.visits.get(term.index())?;
        (visit.traversal == self.traversal).then_some(visit.result)
    }

    #[inline]
    fn visit(&mut self, term: Id, result: Id) {
        self.visits[term.index()] = Visit { traversal: self.traversal, result };
    }

    /// Calls `descends` once on each term under `roots`, and visits the term's parts if it says
    /// true.
    pub(super) fn walk(&mut self, roots: &[Id], mut descends: impl FnMut(&Code, Id) -> bool) {
        self.start_traversal();
        self.waiting.extend(roots);
        while let Some(term) = self.waiting.pop() {
            if self.visited(term).is_none() {
                self.visit(term, term);
                if descends(self, term)
                    && let Some((left, right)) = self.parts(term)
                {
                    self.waiting.extend([right, left]);
                }
            }
        }
    }

    /// Lists `root`, its open parts and their children, with children before their parents.
    pub(in crate::collect) fn open_parts(&mut self, root: Id) -> Vec<Id> {
        let mut terms = Vec::new();
        self.walk(&[root], |code, term| {
            terms.push(term);
            term == root || code.attributes(term).is_open
        });
        terms.sort_unstable();
        terms
    }

    /// Rebuilds `root`, replacing each part for which `replace` gives `Some`. `replace` sees each
    /// part once, from the left, and must start no traversal of its own.
    pub(super) fn rewrite(
        &mut self,
        root: Id,
        mut replace: impl FnMut(&mut Code, Id) -> Result<Option<Id>>,
    ) -> Result<Id> {
        self.start_traversal();
        let mut term = root;
        loop {
            let mut result = match (self.visited(term), self.parts(term)) {
                (Some(result), _) => result,
                (None, parts) => match (replace(self, term)?, parts) {
                    (Some(result), _) => result,
                    (None, None) => term,
                    (None, Some((left, _))) => {
                        self.waiting.push(term);
                        term = left;
                        continue;
                    }
                },
            };
            term = loop {
                self.visit(term, result);
                let Some(&parent) = self.waiting.last() else { return Ok(result) };
                let Some((left, right)) = self.parts(parent) else { return Ok(result) };
                let (Some(left), Some(right)) = (self.visited(left), self.visited(right)) else {
                    break right;
                };
                self.waiting.pop();
                (term, result) = (parent, self.apply(left, right)?);
            };
        }
    }

    /// Reduces `function argument` as far as that undoes bracket abstraction: `([x]e) a` gives `e`
    /// with `a` for `x`. Parts that were shared in `e` are shared again.
    pub(super) fn instantiate(&mut self, function: Id, argument: Id) -> Result<Id> {
        if self.attributes(function).lacks != 1 {
            return self.apply(function, argument);
        }
        self.start_traversal();
        let mut term = function;
        loop {
            let (combinator, [a, b]) = self.split(term);
            let given = match combinator {
                Builtin::S => [a, b],
                Builtin::B | Builtin::F => [b, Id::NONE],
                Builtin::C | Builtin::W | Builtin::U => [a, Id::NONE],
                _ => [Id::NONE; 2],
            };
            let is_due =
                |part: &Id| self.attributes(*part).lacks == 1 && self.visited(*part).is_none();
            if let Some(part) = given.into_iter().find(is_due) {
                self.waiting.push(std::mem::replace(&mut term, part));
                continue;
            }
            let mut operands = [a, b, argument];
            operands[combinator.arity() - 1] = argument;
            let contractum = combinator.contract(operands, |left, right| {
                let known = (right == argument).then(|| self.visited(left)).flatten();
                known.map_or_else(|| self.apply(left, right), Ok)
            })?;
            let contractum = contractum.unwrap_or(argument);
            self.visit(term, contractum);
            let Some(parent) = self.waiting.pop() else { return Ok(contractum) };
            term = parent;
        }
    }

    /// A partial application's combinator and arguments.
    fn split(&self, mut term: Id) -> (Builtin, [Id; 2]) {
        let mut arguments = [Id::NONE; 2];
        while let Some((function, argument)) = self.parts(term) {
            (term, arguments) = (function, [argument, arguments[0]]);
        }
        (Builtin::with_id(term).unwrap_or(Builtin::I), arguments)
    }
}

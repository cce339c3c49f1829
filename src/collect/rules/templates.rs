//! The templates that a run has met, and the rule for each.

use rustc_hash::FxHashMap;

use super::{
    cheap::{Cheap, selected},
    code::Code,
    derive::derive,
    layout::{Value, lay_out},
    rule::{Operand, Source, TemplateRule, Update},
    simplify::Simplifier,
};
use crate::{
    collect::object::{FIRST_TEMPLATE, Pointer, ROW, constant_at},
    error::{Error, ErrorKind, Result},
    term::{Builtin, Id, Leaf, View},
};

/// About what a node of code, a template and a rule's operand take, with their tables.
const BYTES: [usize; 3] = [48, 192, 8];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::collect) enum Kind {
    /// A partial application whose open parts need no work.
    Function,
    Thunk,
    Primitive(Builtin),
    Integer,
    /// A name, `true` or `false`.
    Atom,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::collect) struct Template {
    pub(in crate::collect) term: Id,
    pub(in crate::collect) kind: Kind,
    pub(in crate::collect) captures: u32,
    /// A closed template has one object, a *constant*, which is here.
    pub(in crate::collect) constant: Option<Pointer>,
}

/// Templates are named by the header of their objects.
pub(in crate::collect) struct Templates {
    simplifier: Simplifier,
    templates: Vec<Template>,
    headers: FxHashMap<Id, u32>,
    /// The header of each constant, in the order in which they lie in the heap.
    pub(in crate::collect) constants: Vec<u32>,
    /// For each template, the constants and templates that its rules name.
    mentions: Vec<Vec<Id>>,
    /// For each template, how its thunks may be finished without being evaluated.
    cheap: Vec<Option<Cheap>>,
    /// For a selector's header and a function's, the capture that is selected.
    selections: FxHashMap<[u32; 2], Option<u32>>,
    operands: usize,
    /// Whether a recursive function may capture itself, and so make a cycle in the heap.
    pub(in crate::collect) ties_knots: bool,
}

impl Templates {
    pub(in crate::collect) fn new() -> Result<Templates> {
        Ok(Templates {
            simplifier: Simplifier::new()?,
            templates: Vec::new(),
            headers: FxHashMap::default(),
            constants: Vec::new(),
            mentions: Vec::new(),
            cheap: Vec::new(),
            selections: FxHashMap::default(),
            operands: 0,
            ties_knots: true,
        })
    }

    pub(in crate::collect) fn code(&self) -> &Code {
        &self.simplifier.code
    }

    pub(in crate::collect) fn code_mut(&mut self) -> &mut Code {
        &mut self.simplifier.code
    }

    /// Says that the code so far is the whole program.
    pub(in crate::collect) fn end_program(&mut self) {
        self.simplifier.end_program();
    }

    /// One more than the highest header.
    pub(in crate::collect) fn end(&self) -> u32 {
        FIRST_TEMPLATE + self.templates.len() as u32 * ROW
    }

    pub(in crate::collect) fn bytes(&self) -> u64 {
        let counts = [self.code().len(), self.templates.len(), self.operands];
        counts.iter().zip(BYTES).map(|(count, each)| (count * each) as u64).sum()
    }

    #[inline]
    pub(in crate::collect) fn get(&self, header: u32) -> &Template {
        &self.templates[((header - FIRST_TEMPLATE) / ROW) as usize]
    }

    pub(in crate::collect) fn constant(&self, header: u32) -> Result<Pointer> {
        self.get(header).constant.ok_or_else(|| Error::damaged("a constant's term has holes"))
    }

    pub(in crate::collect) fn find(&self, term: Id) -> Option<u32> {
        self.headers.get(&term).copied()
    }

    #[inline]
    pub(in crate::collect) fn cheap(&self, header: u32) -> Option<&Cheap> {
        self.cheap[((header - FIRST_TEMPLATE) / ROW) as usize].as_ref()
    }

    /// Which capture of a function a selector comes to, if it does only select one.
    pub(in crate::collect) fn selected(&mut self, selector: u32, function: u32) -> Option<u32> {
        let terms = [selector, function].map(|header| self.get(header).term);
        let select = || selected(&self.simplifier.code, terms[0], terms[1]);
        *self.selections.entry([selector, function]).or_insert_with(select)
    }

    pub(in crate::collect) fn mentions(&self, header: u32) -> &[Id] {
        &self.mentions[((header - FIRST_TEMPLATE) / ROW) as usize]
    }

    /// The header for a term whose holes are numbered from 0.
    pub(in crate::collect) fn header(&mut self, term: Id) -> Result<u32> {
        let term = self.simplifier.code.canonical(term)?;
        if let Some(header) = self.find(term) {
            return Ok(header);
        }
        let (header, code) = (self.end(), self.code());
        if header > u32::MAX / 2 {
            return Err(Error::new(ErrorKind::TooLarge, "the run needs too many templates"));
        }
        let attributes = code.attributes(term);
        let kind = match code.view(term) {
            _ if attributes.lacks > 0 && !attributes.has_open_work => Kind::Function,
            View::Apply(..) | View::Leaf(Leaf::Dummy(_)) => Kind::Thunk,
            View::Leaf(Leaf::Integer(_)) => Kind::Integer,
            View::Leaf(&Leaf::Builtin(builtin)) if builtin.arity() > 0 => Kind::Primitive(builtin),
            View::Leaf(_) => Kind::Atom,
        };
        let constant = (!attributes.is_open).then(|| constant_at(self.constants.len()));
        let captures = code.hole_count(term)?;
        let is_thunk = matches!(kind, Kind::Thunk | Kind::Integer);
        self.cheap.push(is_thunk.then(|| Cheap::of(code, term, captures)).flatten());
        self.templates.push(Template { term, kind, captures, constant });
        self.constants.extend(constant.map(|_| header));
        self.mentions.push(Vec::new());
        self.headers.insert(term, header);
        Ok(header)
    }

    /// The rule for a function or a thunk that is offered so many arguments.
    pub(in crate::collect) fn rule(&mut self, header: u32, offered: u32) -> Result<TemplateRule> {
        let Template { term, kind, captures, .. } = *self.get(header);
        let offered = if kind == Kind::Thunk { 0 } else { offered };
        let call = derive(&mut self.simplifier, term, captures, offered)?;
        let terms: Vec<Id> = call.arguments.iter().rev().copied().chain([call.head]).collect();
        // A thunk that makes a function is not yet that function.
        let ties = self.ties_knots && !self.code().is_function(term);
        let layout = lay_out(&mut self.simplifier, ties.then_some(term), &terms)?;

        let (mut offsets, mut allocates) = (Vec::new(), 0);
        for object in &layout.objects {
            offsets.push(allocates);
            allocates += 1 + object.captures.len() as u32;
        }
        let mut mentions = Vec::new();
        let mut mention = |templates: &mut Templates, term: Id| {
            mentions.push(term);
            templates.header(term)
        };
        let mut operands = Vec::with_capacity(allocates as usize + terms.len());
        let objects = layout.objects.iter().map(|object| (Some(object.template), &object.captures));
        for (template, values) in objects.chain([(None, &layout.values)]) {
            if let Some(template) = template {
                operands.push(Operand { source: Source::Header, index: mention(self, template)? });
            }
            for &value in values {
                let (source, index) = match value {
                    Value::Hole(hole) if hole < captures => (Source::Capture, hole),
                    Value::Hole(hole) => (Source::Argument, hole - captures),
                    Value::Object(number) => (Source::Fresh, offsets[number]),
                    Value::Entered => (Source::Entered, 0),
                    Value::Constant(term) => {
                        let header = mention(self, term)?;
                        (Source::Constant, self.constant(header)?.0)
                    }
                };
                operands.push(Operand { source, index });
            }
        }
        let callee = match layout.values.last() {
            Some(&Value::Object(number)) => Some(self.header(layout.objects[number].template)?),
            Some(&Value::Constant(term)) => Some(self.header(term)?),
            _ => None,
        };
        let callee = callee.filter(|&callee| self.get(callee).kind == Kind::Function);
        let mut eager = Vec::new();
        for (object, &offset) in layout.objects.iter().zip(&offsets) {
            if let Some(Cheap::Arithmetic(expression)) = self.cheap(operands[offset as usize].index)
            {
                eager.push((object.term, (offset, expression.clone())));
            }
        }
        eager.sort_unstable_by_key(|thunk| thunk.0);
        let eager = eager.into_iter().map(|thunk| thunk.1).collect();
        let pushes = call.arguments.len() as u32;
        let update = match kind {
            Kind::Thunk if callee.is_some() && pushes == 0 => Update::Now,
            Kind::Thunk => Update::Later,
            _ => Update::Never,
        };
        self.mentions[((header - FIRST_TEMPLATE) / ROW) as usize].append(&mut mentions);
        self.operands += operands.len();
        Ok(TemplateRule {
            update,
            takes: call.takes,
            operands: operands.into(),
            allocates,
            pushes,
            callee,
            eager,
        })
    }
}

//! The lambda form: `\x y. x (x y)`.
//!
//! A variable's name depends on how many lambdas are around its own, so none shadows another. A
//! large part that repeats is defined once, just inside the innermost lambda whose variable it
//! holds.

use rustc_hash::FxHashSet;

use super::inversion::{Lambdas, Node};
use super::leaf::{definition_numbers, is_numeric};
use super::notation::{Refusal, within};
use super::{Form, Names, Spine, Syntax, leaf_form, spell, write_within};
use crate::beta::variable_name;
use crate::budget::Meter;
use crate::term::{Builtin, Id, Leaf, Term};

/// A part with no more binders and leaves than this is easier to read than a name for it.
const MOST_REPEATED: u8 = 12;

pub(super) fn render(
    term: &Term,
    names: &Names,
    most_bytes: u64,
    meter: &mut Meter,
) -> Result<String, Refusal> {
    let lambdas = Lambdas::named(term, names, most_bytes, meter)?;
    let leaves = Vec::from_iter(lambdas.ids().filter_map(|id| lambdas.constant(id)));
    let mut form = LambdaForm::new(&lambdas, &leaves);
    form.has_numeric_constant = term.distinct_leaves().iter().any(is_numeric);
    let start =
        Occurrence { id: lambdas.root(), depth: 0, stage: Stage::Definitions(form.outermost) };
    let mut text = String::new();
    let most = usize::try_from(most_bytes).unwrap_or(usize::MAX);
    if !write_within(&mut form, start, &mut text, most, meter)? {
        return Err(Refusal::TooLarge(None));
    }
    within(text.len() as u64, most_bytes)?;
    Ok(text)
}

#[derive(Clone, Copy)]
struct Occurrence {
    id: Id,
    /// The number of lambdas around it in the text.
    depth: u32,
    stage: Stage,
}

#[derive(Clone, Copy)]
enum Stage {
    /// This definition, and the rest of those in its scope, must be written before the node.
    Definitions(Option<Id>),
    /// The node is the value of its own definition.
    Value,
}

/// What is known of a node that has a definition.
#[derive(Clone, Copy)]
struct Definition {
    number: u32,
    /// The next in the same scope.
    next: Option<Id>,
}

struct LambdaForm<'a> {
    lambdas: &'a Lambdas,
    /// For each node, 0 or else one more than its index in `definitions`.
    places: Vec<u32>,
    definitions: Vec<Definition>,
    /// The first definition that holds no variable, and the first inside each lambda.
    outermost: Option<Id>,
    first_inside: Vec<Option<Id>>,
    numbers: Box<dyn Iterator<Item = u32> + 'a>,
    binder_depths: Vec<u32>,
    names: Variables<'a>,
    has_numeric_constant: bool,
    scratch: String,
}

impl<'a> LambdaForm<'a> {
    fn new(lambdas: &'a Lambdas, leaves: &'a [&'a Leaf]) -> LambdaForm<'a> {
        let mut form = LambdaForm {
            lambdas,
            places: vec![0; lambdas.nodes.len()],
            definitions: Vec::new(),
            outermost: None,
            first_inside: vec![None; lambdas.binder_count as usize],
            numbers: Box::new(definition_numbers(leaves.iter().copied())),
            binder_depths: vec![0; lambdas.binder_count as usize],
            names: Variables::avoiding(leaves),
            has_numeric_constant: true,
            scratch: String::new(),
        };
        for id in form.worth_defining().into_iter().rev() {
            let first = match lambdas.scopes[id.index()] {
                Some(binder) => &mut form.first_inside[binder as usize],
                None => &mut form.outermost,
            };
            form.definitions.push(Definition { number: 0, next: first.replace(id) });
            form.places[id.index()] = form.definitions.len() as u32;
        }
        form
    }

    /// Where a node is in `definitions`, if it has one.
    fn place(&self, id: Id) -> Option<usize> {
        (self.places[id.index()] as usize).checked_sub(1)
    }

    #[inline(always)]
    fn written_parts(&self, id: Id) -> impl Iterator<Item = Id> + use<> {
        let (compound, body) = match self.lambdas.nodes[id.index()] {
            Node::Apply(function, argument) => (Some(self.compound(function, argument)), None),
            Node::Lambda { body, .. } => (None, Some(body)),
            Node::Constant(_) | Node::Variable(_) => (None, None),
        };
        compound.into_iter().flat_map(|compound| compound.operands()).chain(body)
    }

    /// The large nodes that are written more than once, children first.
    fn worth_defining(&self) -> Vec<Id> {
        let lambdas = self.lambdas;
        let mut uses = vec![0_u8; lambdas.nodes.len()];
        uses[lambdas.root().index()] = 1;
        for id in lambdas.ids().rev() {
            if uses[id.index()] > 0 {
                for part in self.written_parts(id) {
                    uses[part.index()] = uses[part.index()].saturating_add(1);
                }
            }
        }
        let mut has_definitions = vec![false; lambdas.binder_count as usize];
        let mut sizes: Vec<u8> = Vec::with_capacity(lambdas.nodes.len());
        let mut chosen = Vec::new();
        for id in lambdas.ids() {
            let own = match lambdas.nodes[id.index()] {
                Node::Lambda { binder, .. } if has_definitions[binder as usize] => u8::MAX,
                Node::Apply(..) => 0,
                _ => 1,
            };
            let parts = self.written_parts(id).map(|part| sizes[part.index()]);
            let mut size = parts.fold(own, u8::saturating_add);
            if size > MOST_REPEATED && uses[id.index()] > 1 {
                chosen.push(id);
                size = 1;
                if let Some(binder) = lambdas.scopes[id.index()] {
                    has_definitions[binder as usize] = true;
                }
            }
            sizes.push(size);
        }
        chosen
    }

    /// Writes `\x y. ` for the lambda at `id` and those that follow at once, and gives the body.
    fn bind(&mut self, mut id: Id, mut depth: u32) -> Occurrence {
        self.scratch.push('\\');
        let mut inside = None;
        while let Node::Lambda { binder, body } = self.lambdas.nodes[id.index()] {
            self.binder_depths[binder as usize] = depth;
            self.names.push(depth, &mut self.scratch);
            self.scratch.push(' ');
            (id, depth, inside) = (body, depth + 1, self.first_inside[binder as usize]);
            if inside.is_some() || self.place(id).is_some() {
                break;
            }
        }
        self.scratch.insert(self.scratch.len() - 1, '.');
        Occurrence { id, depth, stage: Stage::Definitions(inside) }
    }
}

impl Spine for LambdaForm<'_> {
    type Node = Id;

    fn parts(&self, id: Id) -> Option<(Id, Id)> {
        match self.lambdas.nodes[id.index()] {
            Node::Apply(function, argument) => Some((function, argument)),
            _ => None,
        }
    }

    fn builtin(&self, id: Id) -> Option<Builtin> {
        match self.lambdas.constant(id) {
            Some(Leaf::Builtin(builtin)) => Some(*builtin),
            _ => None,
        }
    }
}

impl Syntax for LambdaForm<'_> {
    type Node = Occurrence;

    #[inline(always)]
    fn form(&mut self, Occurrence { id, depth, stage }: Occurrence) -> Form<'_, Occurrence> {
        if let Stage::Definitions(Some(defined)) = stage
            && let Some(place) = self.place(defined)
        {
            let definition = &mut self.definitions[place];
            definition.number = self.numbers.next().unwrap_or(u32::MAX);
            return Form::Definition {
                number: definition.number,
                value: Occurrence { id: defined, depth, stage: Stage::Value },
                rest: Occurrence { id, depth, stage: Stage::Definitions(definition.next) },
            };
        }
        if let (Stage::Definitions(_), Some(place)) = (stage, self.place(id)) {
            return Form::Defined(self.definitions[place].number);
        }
        self.scratch.clear();
        match self.lambdas.nodes[id.index()] {
            Node::Apply(function, argument) => {
                let occurrence = |id| Occurrence { id, depth, stage: Stage::Definitions(None) };
                Form::Compound(self.compound(function, argument).map(occurrence))
            }
            Node::Lambda { .. } => {
                let body = self.bind(id, depth);
                Form::Prefixed(&self.scratch, body)
            }
            Node::Variable(binder) => {
                self.names.push(self.binder_depths[binder as usize], &mut self.scratch);
                Form::Atom(&self.scratch)
            }
            Node::Constant(_) => {
                match self.lambdas.constant(id) {
                    Some(leaf @ Leaf::Name(name))
                        if !self.has_numeric_constant && is_numeric(leaf) =>
                    {
                        self.scratch.push_str(name);
                    }
                    Some(leaf) => spell(leaf, &mut self.scratch),
                    None => {}
                }
                leaf_form(&self.scratch)
            }
        }
    }
}

/// `x`, `y`, `z`, …, `x1`, `y1`, …, without the term's free names.
struct Variables<'a> {
    free: FxHashSet<&'a str>,
    by_depth: Vec<String>,
    /// How many names of that sequence have been used or skipped.
    count: u32,
}

impl<'a> Variables<'a> {
    fn avoiding(leaves: &[&'a Leaf]) -> Variables<'a> {
        let name = |leaf: &&'a Leaf| if let Leaf::Name(name) = leaf { Some(&**name) } else { None };
        Variables { free: leaves.iter().filter_map(name).collect(), by_depth: Vec::new(), count: 0 }
    }

    fn push(&mut self, depth: u32, text: &mut String) {
        while self.by_depth.len() <= depth as usize {
            let name = variable_name(self.count);
            self.count += 1;
            if !self.free.contains(&*name) {
                self.by_depth.push(name);
            }
        }
        text.push_str(&self.by_depth[depth as usize]);
    }
}

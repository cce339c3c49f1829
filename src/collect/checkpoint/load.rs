//! Filling the heap from the store. Native code trusts the heap, so nothing here trusts the store.

use rustc_hash::FxHashSet;

use super::{
    copy::{Copier, Terms},
    current::follow_links,
    marks::*,
};
use crate::{
    budget::Meter,
    collect::{evaluator::Evaluator, object::*, rules::Kind, verify::verify},
    error::Error,
    reduce::Halt,
    store::{Arena, Checkpoint, Goal, Mode},
    term::{Builder, Builtin, Id, IdMap, Leaf, Piece},
};

type Result<T> = std::result::Result<T, Halt>;

/// A job's term, and how far it has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Start {
    pub(crate) term: Id,
    pub(crate) reached: Checkpoint,
    /// If the SCD machine may have worked on the term that was reached, what it sought.
    pub(crate) links: Option<(Mode, Goal)>,
}

impl Start {
    /// From the term itself, whatever is known of it.
    pub(crate) fn afresh(term: Id) -> Start {
        Start { term, reached: Checkpoint::Term(term), links: None }
    }

    /// Loads a reduction, which has no other root and reads no input.
    pub(in crate::collect) fn load_focus(
        self,
        arena: &Arena,
        evaluator: &mut Evaluator,
        results: &mut Builder,
        meter: &mut Meter,
    ) -> Result<()> {
        let has_input = load(self, arena, evaluator, results, meter)?;
        let is_stream = has_input || !evaluator.heap.roots.is_empty();
        if is_stream { Err(malformed().into()) } else { Ok(()) }
    }
}

/// Sets the focus and the heap's roots. Says whether there is input yet to be read.
pub(in crate::collect) fn load(
    start: Start,
    arena: &Arena,
    evaluator: &mut Evaluator,
    results: &mut Builder,
    meter: &mut Meter,
) -> Result<bool> {
    let mut loader = Loader {
        arena,
        evaluator,
        results,
        code: Copier::default(),
        normal_forms: Copier::default(),
        objects: IdMap::default(),
        has_input: false,
        meter,
        last_header: (Id::NONE, 0),
    };
    loader.copy_code(start.term)?;
    loader.evaluator.templates.end_program();
    match (start.reached, start.links) {
        (Checkpoint::Heap(checkpoint), _) => loader.load(unwrap_heap(arena, checkpoint)?.1)?,
        (Checkpoint::Term(term), None) => {
            let code = loader.copy_code(term)?;
            loader.focus_on(code)?;
        }
        (Checkpoint::Term(term), Some(sought)) => {
            let latest = follow_links(arena, term, sought, loader.meter)?;
            let (piece, code) =
                (metered(&latest.terms, loader.meter), &mut loader.evaluator.templates);
            let code = Copier::default().rebuild(latest.root, piece, code.code_mut())?;
            loader.focus_on(code)?;
        }
    }
    loader.evaluator.collector.live = loader.evaluator.heap.used_words();
    debug_assert_eq!(verify(&loader.evaluator.heap), Ok(()));
    Ok(loader.has_input)
}

struct Loader<'a> {
    arena: &'a Arena,
    evaluator: &'a mut Evaluator,
    results: &'a mut Builder,
    code: Copier,
    normal_forms: Copier,
    /// Where each term's object is, as an id in name only.
    objects: IdMap,
    has_input: bool,
    meter: &'a mut Meter,
    /// A template and its header. Most objects have that of the one before.
    last_header: (Id, u32),
}

impl Loader<'_> {
    fn focus_on(&mut self, code: Id) -> Result<()> {
        self.evaluator.heap.registers.focus = self.evaluator.object_for(code, self.results)?;
        Ok(())
    }

    fn load(&mut self, checkpoint: Id) -> Result<()> {
        let (mut equations, mut parts, mut rest) = (Vec::new(), Vec::new(), checkpoint);
        let roots = loop {
            match (Builtin::with_id(self.arena.spine(rest, &mut parts)?), &parts[..]) {
                (Some(EQUATION_MARK), &[inner, equation]) => {
                    equations.push(self.arena.parts(equation)?.ok_or_else(malformed)?);
                    rest = inner;
                }
                (Some(ROOTS_MARK), [_, ..]) => break parts,
                _ => return Err(malformed().into()),
            }
        };
        let sides = equations.iter().flat_map(|&(name, object)| [name, object]);
        let (terms, words) = self.plan(roots.iter().copied().chain(sides).collect(), checkpoint)?;
        // No object may move from here on.
        self.evaluator.reserve(words + 3 * equations.len()).map_err(Error::from)?;
        let (mut names, mut parts) = (FxHashSet::default(), Vec::new());
        for term in terms {
            let object = self.allocate(term, &mut parts)?;
            self.meter.spend(parts.len().max(1), 0)?;
            self.objects.insert(term, Id(object.0), checkpoint);
            names.extend((self.evaluator.heap[object] == BLACKHOLE).then_some(object));
        }
        for (name, object) in equations {
            let (name, object) = (self.object(name)?, self.object(object)?);
            let heap = &mut self.evaluator.heap;
            let is_thunk = |header| self.evaluator.templates.get(header).kind == Kind::Thunk;
            let is_constant = heap.is_constant(name) && heap[name] >= FIRST_TEMPLATE;
            if names.remove(&name) || is_constant && is_thunk(heap[name]) {
                // Indirections alone must form no cycle.
                let value = heap.allocate(&[APPLICATION, 1], &[object]);
                heap.update(name, value);
            }
        }
        let mut roots: Vec<Pointer> =
            roots.iter().map(|&id| self.object(id)).collect::<Result<_>>()?;
        self.evaluator.heap.registers.focus = roots.remove(0);
        self.evaluator.heap.roots = roots;
        if names.is_empty() { Ok(()) } else { Err(malformed().into()) }
    }

    /// Makes the templates. Gives the objects' terms, parts first, and the most words they take.
    fn plan(&mut self, mut waiting: Vec<Id>, highest: Id) -> Result<(Vec<Id>, usize)> {
        let (mut terms, mut words, mut parts) = (Vec::new(), 0, Vec::new());
        let mut seen = IdMap::default();
        while let Some(term) = waiting.pop() {
            if seen.get(term).is_some() {
                continue;
            }
            seen.insert(term, term, highest);
            terms.push(term);
            let head = self.arena.spine(term, &mut parts)?;
            self.meter.spend(parts.len().max(1), size_of_val(&*terms))?;
            let mark = Builtin::with_id(head);
            if let (Some(TEMPLATE_MARK), Some(&template)) = (mark, parts.first()) {
                self.header(template)?;
            } else if let (None, Piece::Leaf(Leaf::Integer(value))) =
                (mark, self.arena.piece(head)?)
            {
                words += value.bits() as usize / 32 + 2;
            }
            words += 2 + parts.len();
            let has_term = matches!(mark, Some(TEMPLATE_MARK | NORMAL_MARK | BINDER_MARK));
            waiting.extend(parts.iter().skip(has_term.into()));
        }
        terms.sort_unstable();
        Ok((terms, words))
    }

    fn allocate(&mut self, term: Id, parts: &mut Vec<Id>) -> Result<Pointer> {
        let head = self.arena.spine(term, parts)?;
        let (start, objects) = match (Builtin::with_id(head), &parts[..]) {
            (Some(TEMPLATE_MARK), [template, captures @ ..]) => {
                let header = self.header(*template)?;
                let template = self.evaluator.templates.get(header);
                match template.constant {
                    _ if captures.len() != template.captures as usize => {
                        return Err(malformed().into());
                    }
                    Some(constant) => return Ok(constant),
                    None => (&[header][..], captures),
                }
            }
            (Some(APPLICATION_MARK), [_, ..]) => {
                (&[APPLICATION, parts.len() as u32][..], &parts[..])
            }
            (Some(STUCK_MARK), [_, _]) => (&[STUCK][..], &parts[..]),
            (Some(SECTION_MARK), [_, _]) => (&[SECTION][..], &parts[..]),
            (Some(INPUT_MARK), []) => (&[INPUT, 0][..], &[][..]),
            (Some(NORMAL_MARK), &[normal]) => (&[NORMAL, self.normal_form(normal)?.0][..], &[][..]),
            (Some(BINDER_MARK), &[dummy, _]) => match self.arena.piece(dummy)? {
                Piece::Leaf(Leaf::Dummy(number)) => (&[BINDER, number][..], &parts[1..]),
                _ => return Err(malformed().into()),
            },
            (None, []) => match self.arena.leaf(head)? {
                Leaf::Integer(value) => {
                    return Ok(self.evaluator.allocate_integer(&value).map_err(Error::from)?);
                }
                Leaf::Dummy(_) => (&[BLACKHOLE, 0][..], &[][..]),
                _ => return Err(malformed().into()),
            },
            _ => return Err(malformed().into()),
        };
        let object = self.evaluator.heap.allocate(start, &[]);
        for &part in objects {
            let part = self.object(part)?;
            self.evaluator.heap.append(part);
        }
        self.has_input |= start[0] == INPUT;
        Ok(object)
    }

    fn object(&self, term: Id) -> Result<Pointer> {
        Ok(Pointer(self.objects.get(term).ok_or_else(malformed)?.0))
    }

    fn header(&mut self, template: Id) -> Result<u32> {
        if self.last_header.0 != template {
            let code = self.copy_code(template)?;
            self.last_header = (template, self.evaluator.templates.header(code)?);
        }
        Ok(self.last_header.1)
    }

    fn copy_code(&mut self, term: Id) -> Result<Id> {
        self.code.rebuild(
            term,
            metered(self.arena, self.meter),
            self.evaluator.templates.code_mut(),
        )
    }

    fn normal_form(&mut self, term: Id) -> Result<Id> {
        self.normal_forms.rebuild(term, metered(self.arena, self.meter), self.results)
    }
}

/// Reads nodes that are being copied. Each is read up to three times, and its copy takes 48 bytes.
fn metered(terms: &impl Terms, meter: &mut Meter) -> impl FnMut(Id) -> Result<Piece> {
    let mut bytes = 0;
    move |id| {
        bytes += 16;
        meter.tick(bytes)?;
        Ok(terms.get(id)?)
    }
}

//! Writing the heap to the store.

use rustc_hash::FxHashMap;

use super::{copy::Copier, marks::*};
use crate::{
    collect::{evaluator::Evaluator, object::*},
    error::Result,
    store::Arena,
    term::{Builder, Id, Leaf},
};

/// The spare space has the same words for each object as the heap does, so saving needs no memory.
/// The first is its term. While its parts are being saved, that word has this bit and a count of
/// them, and the second is the object that waits for it.
const OPEN: u32 = 1 << 31;

/// The roots are the focus, then the heap's. The evaluator's stack must be empty.
pub(in crate::collect) fn save(
    evaluator: &mut Evaluator,
    results: &Builder,
    arena: &mut Arena,
) -> Result<Id> {
    evaluator.compact();
    let heap = &mut evaluator.heap;
    heap.spare[..heap.registers.free as usize].fill(0);
    let roots: Vec<Pointer> = [heap.registers.focus].iter().chain(&heap.roots).copied().collect();
    let mut saver = Saver {
        evaluator,
        results,
        arena,
        code: Copier::default(),
        normal_forms: Copier::default(),
        names: FxHashMap::default(),
        equations: Vec::new(),
    };
    let mut checkpoint = ROOTS_MARK.id();
    for root in roots {
        let root = saver.save(root)?;
        checkpoint = saver.arena.apply(checkpoint, root)?;
    }
    saver.save_constants()?;
    for (name, object) in saver.equations {
        let equation = arena.apply(name, object)?;
        let marked = arena.apply(EQUATION_MARK.id(), checkpoint)?;
        checkpoint = arena.apply(marked, equation)?;
    }
    Ok(checkpoint)
}

struct Saver<'a> {
    evaluator: &'a mut Evaluator,
    results: &'a Builder,
    arena: &'a mut Arena,
    code: Copier,
    normal_forms: Copier,
    /// The dummy for each open object that one of its own parts has come back to.
    names: FxHashMap<Pointer, Id>,
    equations: Vec<(Id, Id)>,
}

impl Saver<'_> {
    fn save_constants(&mut self) -> Result<()> {
        let constants: Vec<(u32, Pointer)> = self.evaluator.evaluated_constants().collect();
        for (header, value) in constants {
            let equation = (self.template(header)?, self.save(value)?);
            self.equations.push(equation);
        }
        Ok(())
    }

    fn note(&mut self, object: Pointer) -> &mut u32 {
        &mut self.evaluator.heap.spare[object.index()]
    }

    /// The object that waits for this one to be saved.
    fn parent(&mut self, object: Pointer) -> &mut u32 {
        &mut self.evaluator.heap.spare[object.index() + 1]
    }

    fn part(&self, object: Pointer, index: u32) -> Option<Pointer> {
        let heap = &self.evaluator.heap;
        heap.nth_part(object, index).map(|part| heap.follow(part))
    }

    fn save(&mut self, root: Pointer) -> Result<Id> {
        let root = self.evaluator.heap.follow(root);
        let mut object = if *self.note(root) == 0 { root } else { Pointer::NONE };
        while object != Pointer::NONE {
            let index = *self.note(object) & !OPEN;
            *self.note(object) = OPEN | (index + 1);
            object = match self.part(object, index) {
                Some(part) if *self.note(part) != 0 => object,
                Some(part) => {
                    *self.parent(part) = object.0;
                    part
                }
                None => {
                    *self.note(object) = self.finish(object, index)?.0;
                    Pointer(*self.parent(object))
                }
            };
        }
        Ok(Id(*self.note(root)))
    }

    /// The term that stands for an object, each of whose parts is saved or open.
    fn finish(&mut self, object: Pointer, parts: u32) -> Result<Id> {
        let mut term = self.head(object)?;
        for index in 0..parts {
            let part = self.part(object, index).unwrap_or(object);
            let part = match *self.note(part) {
                OPEN.. => self.name(part)?,
                saved => Id(saved),
            };
            term = self.arena.apply(term, part)?;
        }
        let name = self.names.remove(&object);
        self.equations.extend(name.map(|name| (name, term)));
        Ok(name.unwrap_or(term))
    }

    fn name(&mut self, object: Pointer) -> Result<Id> {
        if let Some(&name) = self.names.get(&object) {
            return Ok(name);
        }
        let number = (self.equations.len() + self.names.len()) as u32;
        let name = self.arena.insert_leaf(&Leaf::Dummy(number))?;
        self.names.insert(object, name);
        Ok(name)
    }

    /// An object's term without its parts.
    fn head(&mut self, object: Pointer) -> Result<Id> {
        let heap = &self.evaluator.heap;
        let (mark, term) = match heap[object] {
            APPLICATION => return Ok(APPLICATION_MARK.id()),
            STUCK => return Ok(STUCK_MARK.id()),
            SECTION => return Ok(SECTION_MARK.id()),
            INPUT => return Ok(INPUT_MARK.id()),
            INTEGER => {
                return self.arena.insert_leaf(&Leaf::Integer(heap.integer(object)));
            }
            NORMAL => {
                let root = Id(heap.word(object, 1));
                (NORMAL_MARK, self.normal_forms.copy(self.results, root, self.arena)?)
            }
            BINDER => (BINDER_MARK, self.arena.insert_leaf(&Leaf::Dummy(heap.word(object, 1)))?),
            ..FIRST_TEMPLATE => return Err(malformed()),
            header => return self.template(header),
        };
        self.arena.apply(mark.id(), term)
    }

    fn template(&mut self, header: u32) -> Result<Id> {
        let templates = &self.evaluator.templates;
        let template = self.code.copy(templates.code(), templates.get(header).term, self.arena)?;
        self.arena.apply(TEMPLATE_MARK.id(), template)
    }
}

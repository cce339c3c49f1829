//! Normalising: first the head, then the parts, and outside weak mode under a dummy variable.
//!
//! Each frame's object is in the heap's weak list, so that its normal form can be remembered for
//! its other users without keeping it alive for none.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    evaluator::{Evaluator, Pause},
    frames::{Frame, Frames},
    heap::{Exhausted, Heap},
    object::*,
};
use crate::{
    error::Result,
    store::Mode,
    term::{
        Builder, Builtin, Dependence, HashCons, Id, IdMap, Leaf, Term, TooLarge, View,
        abstract_dummy, abstract_function, operate_on, truth,
    },
};

pub(super) struct Normaliser {
    pub(super) mode: Mode,
    /// The normal forms so far.
    pub(super) results: Builder,
    frames: Frames,
    /// The normal form for the top frame. Without one, the focus is being normalised.
    found: Option<Id>,
    /// The dummies that are bound, or that the term came with.
    pub(super) dummies: u32,
    /// The depth at which the frames are next searched for a cycle.
    next_search: usize,
}

impl Normaliser {
    pub(super) fn new(mode: Mode) -> Normaliser {
        let results = Builder::default();
        Normaliser {
            mode,
            results,
            frames: Frames::default(),
            found: None,
            dummies: 0,
            next_search: 1,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        // At worst a frame has a weak entry and a root, and a share of the search for a cycle.
        self.results.bytes() + 32 * self.frames.len()
    }

    /// The words that the frames would take in the heap.
    fn frame_words(&self) -> usize {
        5 * self.frames.len()
    }

    /// The focus's normal form.
    pub(super) fn normalise(&mut self, evaluator: &mut Evaluator) -> Result<Term, Pause> {
        loop {
            let nodes = self.results.bytes();
            match (self.found, self.frames.top()) {
                (None, _) => {
                    evaluator.evaluate()?;
                    self.enter(evaluator)?;
                }
                (Some(found), Some(_)) if self.is_nearly_done(found) => {
                    let functions = std::mem::take(&mut self.frames).into_functions();
                    return Ok(self.results.nested(functions, found));
                }
                (Some(found), Some(frame)) => self.leave(evaluator, frame, found)?,
                (Some(found), None) => return Ok(self.results.term(found)),
            }
            evaluator.spend(4 + (self.results.bytes() - nodes) / 4)?;
        }
    }

    /// Whether the frames' functions can be applied to `found` in the result itself. A leaf might yet be
    /// the operand of a primitive.
    #[inline]
    fn is_nearly_done(&self, found: Id) -> bool {
        self.frames.only_apply()
            && self.results.can_nest(self.frames.len(), found)
            && matches!(self.results.view(found), View::Apply(..))
    }

    #[inline]
    fn enter(&mut self, evaluator: &mut Evaluator) -> Result<(), Pause> {
        evaluator.reserve(6)?;
        let heap = &mut evaluator.heap;
        let value = heap.registers.focus;
        // A stuck `if` that turned out to be a redex may have a function as its normal form. Where it
        // has further arguments it is walked again, so that `restart` applies it to them.
        let is_in_spine = || heap[value] == STUCK && self.frames.top() == Some(Frame::Function);
        if !heap.normal_forms.is_empty()
            && let Some(&known) = heap.normal_forms.get(&value).filter(|_| !is_in_spine())
        {
            self.found = Some(known);
            return Ok(());
        }
        if self.frames.len() >= self.next_search {
            let mut seen = FxHashSet::default();
            if heap.weak.iter().any(|&(_, object)| !seen.insert(object)) {
                return Err(Pause::CYCLIC);
            }
            self.next_search = 2 * self.frames.len();
        }
        let frame = match heap[value] {
            NORMAL => return self.find(Id(heap.word(value, 1))),
            INTEGER => return self.find_leaf(&Leaf::Integer(heap.integer(value))),
            STUCK if heap[heap.part(value, 1)] == NORMAL => {
                heap.registers.focus = heap.part(value, 2);
                Frame::Argument { normal_function: Id(heap.word(heap.part(value, 1), 1)) }
            }
            STUCK | SECTION => {
                heap.roots.push(heap.part(value, 2));
                heap.registers.focus = heap.part(value, 1);
                Frame::Function
            }
            BINDER => {
                heap.registers.focus = heap.part(value, 2);
                self.bind(heap.word(value, 1))
            }
            header => match evaluator.templates.code().view(evaluator.templates.get(header).term) {
                // Abstraction never gives F.
                View::Leaf(leaf)
                    if self.mode == Mode::Weak || *leaf != Leaf::Builtin(Builtin::F) =>
                {
                    return self.find_leaf(leaf);
                }
                _ if self.mode == Mode::Weak => return self.take_apart(evaluator),
                _ => {
                    let dummy = self.results.leaf(&Leaf::Dummy(self.dummies))?;
                    let dummy = heap.allocate(&[NORMAL, dummy.0], &[]);
                    heap.registers.focus = heap.allocate(&[APPLICATION, 2], &[value, dummy]);
                    self.bind(self.dummies)
                }
            },
        };
        self.push(heap, frame, value);
        Ok(())
    }

    #[inline]
    fn push(&mut self, heap: &mut Heap, frame: Frame, object: Pointer) {
        heap.weak.push((self.frames.len(), object));
        self.frames.push(frame);
    }

    fn find(&mut self, normal_form: Id) -> Result<(), Pause> {
        self.found = Some(normal_form);
        Ok(())
    }

    fn find_leaf(&mut self, leaf: &Leaf) -> Result<(), Pause> {
        let leaf = self.results.leaf(leaf)?;
        self.find(leaf)
    }

    fn bind(&mut self, dummy: u32) -> Frame {
        self.dummies = dummy + 1;
        Frame::Body { dummy }
    }

    /// Makes an object of each application in a function's template, to be normalised in turn.
    fn take_apart(&mut self, evaluator: &mut Evaluator) -> Result<(), Pause> {
        let root = evaluator.templates.get(evaluator.heap[evaluator.heap.registers.focus]).term;
        let terms = evaluator.templates.code_mut().open_parts(root);
        let mut objects: FxHashMap<Id, Pointer> = FxHashMap::default();
        for &term in &terms {
            if term != root && !evaluator.templates.code().attributes(term).is_open {
                objects.insert(term, evaluator.constant(term)?);
            }
        }
        evaluator.reserve(3 * terms.len())?;
        let (heap, code) = (&mut evaluator.heap, evaluator.templates.code());
        let function = heap.registers.focus;
        for &term in &terms {
            let object = match (objects.get(&term), code.hole_number(term), code.parts(term)) {
                (None, Some(hole), _) => heap.part(function, 1 + hole),
                (None, _, Some((left, right))) => {
                    heap.allocate(&[STUCK], &[objects[&left], objects[&right]])
                }
                _ => continue,
            };
            objects.insert(term, object);
        }
        heap.registers.focus = objects[&root];
        self.push(heap, Frame::Reduct, function);
        Ok(())
    }

    fn leave(&mut self, evaluator: &mut Evaluator, frame: Frame, found: Id) -> Result<(), Pause> {
        let normal_form = match frame {
            Frame::Reduct => found,
            Frame::Function => {
                evaluator.heap.registers.focus = evaluator.heap.roots.pop().unwrap_or_default();
                self.frames.pop();
                self.frames.push(Frame::Argument { normal_function: found });
                self.found = None;
                return Ok(());
            }
            Frame::Argument { normal_function } => match self.redex(normal_function, found) {
                Some((primitive, operands)) => {
                    return self.restart(evaluator, primitive, &operands);
                }
                None => {
                    if let Some((depth, dummy)) = self.frames.distant_body()
                        && Dependence::of(&self.results, found, dummy)? == Dependence::HoldsVariable
                    {
                        self.abstract_frames(&mut evaluator.heap, (depth, dummy), found)?;
                    }
                    self.results.apply(normal_function, found)?
                }
            },
            Frame::Body { dummy } => {
                let abstraction = abstract_dummy(&mut self.results, dummy, found, self.mode)?;
                self.dummies = dummy;
                abstraction
            }
        };
        self.frames.pop();
        self.found = Some(normal_form);
        let heap = &mut evaluator.heap;
        match (heap.weak.pop_if(|it| it.0 == self.frames.len()), frame) {
            (None, _) => {}
            (Some((_, object)), Frame::Argument { .. }) if heap[object] == STUCK => {
                heap.overwrite(object, NORMAL, normal_form.0);
            }
            (Some((_, object)), _) => drop(heap.normal_forms.insert(object, normal_form)),
        }
        Ok(())
    }

    /// Abstracts a dummy from the frames of a body `f (g (h v))`, once `v` is found to hold it. The
    /// abstraction is `B f (B g [x](h v))`, or the same with `S` or `U`, so it has the same frames with
    /// other functions. A long body is thus never built, and nor is its abstraction by an inner dummy.
    #[inline(never)]
    fn abstract_frames(
        &mut self,
        heap: &mut Heap,
        (depth, dummy): (usize, u32),
        found: Id,
    ) -> Result<(), TooLarge> {
        // These frames' objects hold the dummy, so nothing outside the body will ask for them.
        forget_frames_above(heap, depth);
        let (mut done, mut last) = (IdMap::default(), (Id::NONE, Id::NONE));
        self.frames.raise_body(|function| {
            if last.0 != function {
                last = (
                    function,
                    abstract_function(&mut self.results, dummy, function, (&mut done, found))?,
                );
            }
            Ok(last.1)
        })
    }

    /// The primitive and its operands, if normal forms make a redex. An operand such as `\x. 1 x`
    /// is an integer only once it is strongly normal.
    fn redex(&self, function: Id, argument: Id) -> Option<(Builtin, Vec<Leaf>)> {
        let View::Leaf(last) = self.results.view(argument) else { return None };
        let View::Apply(operator, first) = self.results.view(function) else {
            let is_redex = function == Builtin::If.id() && truth(last).is_some();
            return is_redex.then(|| (Builtin::If, vec![last.clone()]));
        };
        let operator = Builtin::with_id(operator)?;
        let (View::Leaf(first @ Leaf::Integer(a)), Leaf::Integer(b)) =
            (self.results.view(first), last)
        else {
            return None;
        };
        operate_on(operator, a, b).map(|_| (operator, vec![first.clone(), last.clone()]))
    }

    /// A stuck primitive has turned out to be a redex, which may drop arguments. So they are not
    /// normalised: the whole spine is evaluated again.
    #[cold]
    fn restart(
        &mut self,
        evaluator: &mut Evaluator,
        primitive: Builtin,
        operands: &[Leaf],
    ) -> Result<(), Pause> {
        let code = evaluator.templates.code_mut();
        let redex = operands.iter().try_fold(primitive.id(), |function, operand| {
            let operand = code.leaf(operand)?;
            code.apply(function, operand)
        })?;
        let redex = evaluator.constant(redex)?;
        let count = self.frames.functions_under_top();
        evaluator.reserve(3 + count)?;
        let heap = &mut evaluator.heap;
        heap.registers.focus = heap.allocate(&[APPLICATION, 1 + count as u32], &[redex]);
        for _ in 0..count {
            let argument = heap.roots.pop().unwrap_or_default();
            heap.append(argument);
            self.frames.pop();
        }
        self.frames.pop();
        forget_frames_above(heap, self.frames.len());
        self.frames.push(Frame::Reduct);
        self.found = None;
        Ok(())
    }

    /// Moves the frames into the heap, so that the focus stands for the whole term.
    pub(super) fn freeze(&mut self, evaluator: &mut Evaluator) -> Result<(), Exhausted> {
        evaluator.freeze()?;
        evaluator.reserve(2 + self.frame_words())?;
        let heap = &mut evaluator.heap;
        let mut focus = match self.found.take() {
            Some(found) => heap.allocate(&[NORMAL, found.0], &[]),
            None => heap.registers.focus,
        };
        while let Some(frame) = self.frames.pop() {
            focus = match frame {
                Frame::Reduct => focus,
                Frame::Function => {
                    let argument = heap.roots.pop().unwrap_or_default();
                    heap.allocate(&[STUCK], &[focus, argument])
                }
                Frame::Argument { normal_function } => {
                    let function = heap.allocate(&[NORMAL, normal_function.0], &[]);
                    heap.allocate(&[STUCK], &[function, focus])
                }
                Frame::Body { dummy } => {
                    self.dummies = dummy;
                    heap.allocate(&[BINDER, dummy], &[focus])
                }
            };
        }
        heap.registers.focus = focus;
        heap.weak.clear();
        Ok(())
    }
}

fn forget_frames_above(heap: &mut Heap, depth: usize) {
    while heap.weak.pop_if(|it| it.0 > depth).is_some() {}
}

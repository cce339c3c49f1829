//! The copying collector.
//!
//! Code can refer to a constant with no object doing so. A *minor* collection therefore keeps the
//! value of every constant. A *major* one goes through the code of the live objects too, and makes
//! a thunk again of each constant that it does not meet.

use super::{
    finish::finish,
    heap::{Exhausted, Heap},
    object::*,
    rules::Templates,
    sizing::Sizing,
    verify::verify,
};
use crate::term::Id;

/// If more than one thunk was finished for so many live words, the heap is copied again at once. What
/// those thunks held would otherwise count as live, and the heap would grow for it.
const WORDS_FOR_A_FINISHED_THUNK: usize = 64;

pub(super) struct Collector {
    pub(super) sizing: Sizing,
    /// The words in use after the last collection.
    pub(super) live: u32,
    /// A collection is major once this many are.
    major_at: u32,
}

impl Collector {
    pub(super) fn new(least_free: u32, is_tight: bool) -> Collector {
        Collector { sizing: Sizing::new(least_free, is_tight), live: 0, major_at: least_free }
    }

    /// Leaves at least `wanted` words free, and space for all of the templates' constants.
    pub(super) fn collect(
        &mut self,
        heap: &mut Heap,
        templates: &mut Templates,
        wanted: u32,
    ) -> Result<(), Exhausted> {
        let constants = 2 * templates.constants.len() as u32;
        let is_cramped = FIRST_CONSTANT + constants > heap.objects_start;
        let shift =
            if is_cramped { FIRST_CONSTANT + 2 * constants - heap.objects_start } else { 0 };
        let is_major = self.live >= self.major_at;
        let Copied { code_met, cheap_thunks } = copy(heap, templates, heap.objects_start, is_major);
        let finished = finish(heap, templates, cheap_thunks);
        if finished > heap.used_words() as usize / WORDS_FOR_A_FINISHED_THUNK {
            copy(heap, templates, heap.objects_start, false);
        }
        self.live = heap.used_words();
        if is_major {
            // The walk through the code is paid for by as much growth.
            self.major_at = self.live.saturating_add((self.live / 2).max(code_met));
        }
        self.sizing.resize(heap, (wanted + shift) as usize)?;
        if is_cramped {
            copy(heap, templates, heap.objects_start + shift, false);
        }
        Ok(())
    }

    /// A major collection that leaves the heap its size, and so cannot fail.
    pub(super) fn compact(&mut self, heap: &mut Heap, templates: &Templates) {
        copy(heap, templates, heap.objects_start, true);
        self.live = heap.used_words();
    }
}

struct Copied {
    /// The terms of code that a major collection has gone through.
    code_met: u32,
    /// The live thunks that may be [finished](finish).
    cheap_thunks: Vec<Pointer>,
}

/// Copies what is live to the spare space, from `objects_start` on.
fn copy(heap: &mut Heap, templates: &Templates, objects_start: u32, is_major: bool) -> Copied {
    let constants_end = heap.constants_end as usize;
    let mut copier = Copier {
        from: &mut heap.space,
        to: &mut heap.spare,
        captures: &heap.captures,
        templates,
        cheap_thunks: Vec::new(),
        constants_end,
        scanned: objects_start as usize,
        free: objects_start as usize,
        code: is_major.then(|| LiveCode::new(templates)),
    };
    copier.to[..constants_end].copy_from_slice(&copier.from[..constants_end]);
    for (cell, &header) in
        (FIRST_CONSTANT as usize..constants_end).step_by(2).zip(&templates.constants)
    {
        match copier.from[cell] {
            INDIRECTION if is_major => copier.to[cell] = header,
            INDIRECTION => copier.keep_value(cell),
            _ => {}
        }
    }
    let (mut at, mut arguments) = (heap.registers.stack as usize, heap.registers.arguments);
    while at < heap.end as usize {
        let frame = at + arguments as usize;
        for word in at..=frame {
            copier.to[word] = copier.evacuate(copier.from[word]);
        }
        copier.to[frame + 1] = copier.from[frame + 1];
        (at, arguments) = (frame + 2, copier.from[frame + 1] & !AWAITED);
    }
    for root in heap.roots.iter_mut().chain([&mut heap.registers.focus]) {
        root.0 = copier.evacuate(root.0);
    }
    copier.scan();
    let code_met = copier.scan_code();
    heap.weak.retain_mut(|(_, object)| copier.survivor(*object).map(|it| *object = it).is_some());
    let known = heap.normal_forms.drain();
    heap.normal_forms =
        known.filter_map(|(key, form)| Some((copier.survivor(key)?, form))).collect();
    let cheap_thunks = copier.cheap_thunks;
    (heap.registers.free, heap.objects_start) = (copier.free as u32, objects_start);
    std::mem::swap(&mut heap.space, &mut heap.spare);
    debug_assert_eq!(verify(heap), Ok(()));
    Copied { code_met, cheap_thunks }
}

/// The code that a major collection has met.
struct LiveCode {
    rows: Vec<bool>,
    new_headers: Vec<u32>,
}

impl LiveCode {
    fn new(templates: &Templates) -> LiveCode {
        LiveCode { rows: vec![false; (templates.end() / ROW) as usize], new_headers: Vec::new() }
    }

    fn meet(&mut self, header: u32) {
        if header >= FIRST_TEMPLATE
            && !std::mem::replace(&mut self.rows[(header / ROW) as usize], true)
        {
            self.new_headers.push(header);
        }
    }
}

struct Copier<'a> {
    from: &'a mut [u32],
    to: &'a mut [u32],
    captures: &'a [u32],
    templates: &'a Templates,
    cheap_thunks: Vec<Pointer>,
    constants_end: usize,
    scanned: usize,
    free: usize,
    code: Option<LiveCode>,
}

impl Copier<'_> {
    /// Moves an object, and gives the word at which it now starts. Indirections are left behind.
    #[inline(always)]
    fn evacuate(&mut self, object: u32) -> u32 {
        let mut object = object as usize;
        let mut header = self.from[object];
        while header == INDIRECTION {
            object = self.from[object + 1] as usize;
            header = self.from[object];
        }
        if object < self.constants_end {
            self.code.iter_mut().for_each(|code| code.meet(header));
            return object as u32;
        }
        if header == MOVED {
            return self.from[object + 1];
        }
        let (size, start) = (layout(self.from, object, self.captures).0, self.free);
        for offset in 0..size {
            self.to[start + offset] = self.from[object + offset];
        }
        (self.from[object], self.from[object + 1]) = (MOVED, start as u32);
        self.free += size;
        start as u32
    }

    fn keep_value(&mut self, cell: usize) {
        (self.to[cell], self.to[cell + 1]) = (INDIRECTION, self.evacuate(cell as u32));
    }

    fn scan(&mut self) {
        while self.scanned < self.free {
            let object = self.scanned;
            let (size, first) = layout(self.to, object, self.captures);
            self.code.iter_mut().for_each(|code| code.meet(self.to[object]));
            if self.to[object] >= FIRST_TEMPLATE && self.templates.cheap(self.to[object]).is_some()
            {
                self.cheap_thunks.push(Pointer(object as u32));
            }
            for word in object + first..object + size {
                self.to[word] = self.evacuate(self.to[word]);
            }
            self.scanned += size;
        }
    }

    /// Keeps the constants in the live templates and in their rules.
    fn scan_code(&mut self) -> u32 {
        let templates = self.templates;
        let mut is_met = vec![false; if self.code.is_some() { templates.code().len() } else { 0 }];
        let (mut waiting, mut met): (Vec<Id>, u32) = (Vec::new(), 0);
        while let Some(header) = self.code.as_mut().and_then(|code| code.new_headers.pop()) {
            waiting.push(templates.get(header).term);
            while let Some(term) = waiting.pop() {
                if std::mem::replace(&mut is_met[term.index()], true) {
                    continue;
                }
                met += 1;
                let header = templates.find(term);
                let cell = header.and_then(|header| templates.get(header).constant);
                let cell = cell.map(Pointer::index).filter(|&cell| cell < self.constants_end);
                match cell.map(|cell| (cell, self.from[cell])) {
                    Some((cell, INDIRECTION)) => self.keep_value(cell),
                    Some((_, BLACKHOLE)) => {}
                    _ => {
                        waiting.extend(header.map_or(&[][..], |header| templates.mentions(header)));
                        let parts = templates.code().parts(term);
                        waiting.extend(parts.into_iter().flat_map(<[Id; 2]>::from));
                    }
                }
            }
            self.scan();
        }
        met
    }

    fn survivor(&self, object: Pointer) -> Option<Pointer> {
        if object.index() < self.constants_end {
            return Some(object);
        }
        (self.from[object.index()] == MOVED).then(|| Pointer(self.from[object.index() + 1]))
    }
}

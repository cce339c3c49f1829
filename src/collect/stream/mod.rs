//! A program that is applied to a list of its input, and whose value is a list of its output.

mod input;
mod output;

use std::{
    io::{self, ErrorKind::*, Read, Write},
    time::Duration,
};

use num_bigint::{BigInt, Sign};

pub use self::input::Io;
use self::{
    input::Encoding,
    output::{Decoder, Element},
};
use super::{
    checkpoint::{Start, load, malformed, save},
    engine::{Engine, OnReport, Task},
    evaluator::{Evaluator, Pause},
    object::{APPLICATION, INPUT, INTEGER, Pointer},
    sizing::Saved,
};
use crate::{
    budget::{Budget, Meter},
    error::{Error, ErrorKind, Result},
    platform::Instant,
    reduce::{Halt, Tuning},
    store::Arena,
    term::{Builder, Id, Term},
};

/// The most bytes that are read at once, and about the most that are held back from the output.
const CHUNK: usize = 1 << 14;
/// No output is held back for longer, while the program computes.
const BETWEEN_FLUSHES: Duration = Duration::from_millis(5);

// The order is part of a checkpoint's format.
const IOS: [Io; 3] = [Io::Bytes, Io::Bits, Io::LazyK];

pub(crate) enum End {
    /// With Lazy K's exit code.
    Finished(u32),
    /// The output has no reader.
    Closed,
}

/// The task of running a program. This is all of its state that is not in the heap.
pub(crate) struct Stream {
    /// Holds the dummies that the decoder applies output to.
    dummies: Builder,
    encoding: Encoding,
    decoder: Decoder,
    pub(crate) bytes_read: u64,
    /// Output that has been decoded but not written.
    held: Vec<u8>,
    flushed: Instant,
}

impl Task for Stream {
    fn bytes(&self) -> usize {
        0
    }

    /// After the decoder's roots, a checkpoint has an integer for each of the other fields.
    fn save(&mut self, evaluator: &mut Evaluator, arena: &mut Arena) -> Result<Id> {
        evaluator.freeze()?;
        // The last byte keeps zeros before it from being dropped.
        let held = BigInt::from_bytes_le(Sign::Plus, &[&self.held[..], &[1]].concat());
        let numbers = [self.encoding.io as u64, self.bytes_read].into_iter();
        let mut numbers = numbers.chain(self.decoder.numbers()).map(BigInt::from).chain([held]);
        let saved = numbers.try_for_each(|number| {
            evaluator.allocate_integer(&number).map(|integer| evaluator.heap.roots.push(integer))
        });
        let saved = saved.map_err(Error::from).and_then(|()| save(evaluator, &self.dummies, arena));
        evaluator.heap.roots.truncate(Decoder::ROOTS);
        saved
    }
}

impl Engine<Stream> {
    /// `input` comes before all that is read.
    pub(crate) fn start(program: &Term, io: Io, input: &[u8], tuning: &Tuning) -> Result<Self> {
        let (mut evaluator, mut dummies) = (Evaluator::new(tuning)?, Builder::default());
        let code = evaluator.templates.code_mut().insert(program)?;
        evaluator.templates.end_program();
        let function = evaluator.object_for(code, &mut dummies)?;
        evaluator.heap.roots = vec![function; Decoder::ROOTS];
        let free_dummy = evaluator.templates.code().hole_count(code)?;
        let stream = Stream::new(&mut evaluator, dummies, io, free_dummy)?;
        evaluator.reserve(2)?;
        evaluator.heap.registers.focus = evaluator.heap.allocate(&[INPUT, 0], &[]);
        if !input.is_empty() {
            stream.encoding.reserve(&mut evaluator, input.len())?;
            stream.encoding.supply(&mut evaluator, input);
        }
        evaluator.reserve(4)?;
        let heap = &mut evaluator.heap;
        heap.registers.focus =
            heap.allocate(&[APPLICATION, 2], &[heap.roots[0], heap.registers.focus]);
        heap.roots.fill(Pointer::SECOND);
        Ok(Engine::with(evaluator, stream))
    }

    pub(crate) fn resume(
        arena: &Arena,
        start: Start,
        tuning: &Tuning,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let (mut evaluator, mut dummies) = (Evaluator::new(tuning)?, Builder::default());
        load(start, arena, &mut evaluator, &mut dummies, meter)?;
        let integers = evaluator.heap.roots.get(Decoder::ROOTS..).unwrap_or_default();
        let integer = |&root: &Pointer| {
            (evaluator.heap[root] == INTEGER).then(|| evaluator.heap.integer(root))
        };
        let mut integers: Vec<BigInt> = integers.iter().map_while(integer).collect();
        let mut held = integers.pop().ok_or_else(malformed)?.to_bytes_le().1;
        held.pop();
        let numbers: Vec<u64> = integers.iter().map_while(|it| it.try_into().ok()).collect();
        let &[io, bytes_read, ref decoder @ ..] = &numbers[..] else {
            return Err(malformed().into());
        };
        let io = *usize::try_from(io).ok().and_then(|io| IOS.get(io)).ok_or_else(malformed)?;
        evaluator.heap.roots.truncate(Decoder::ROOTS);
        let free_dummy = arena.attributes(start.term)?.dummy_bound();
        let mut stream = Stream::new(&mut evaluator, dummies, io, free_dummy)?;
        stream.decoder.restore(decoder).ok_or_else(malformed)?;
        Ok(Engine::with(evaluator, Stream { bytes_read, held, ..stream }))
    }

    /// A call on `input` or `output` that is interrupted, or would block, is tried again once the
    /// limits have been looked at.
    pub(crate) fn run(
        &mut self,
        (input, output): (&mut dyn Read, &mut dyn Write),
        limits: (&Budget, Saved),
        on_report: OnReport<'_, Stream>,
    ) -> Result<End, Halt> {
        let mut is_closed = false;
        let mut output = Output { sink: output, is_closed: &mut is_closed };
        let pump = |stream: &mut Stream, it: &mut Evaluator| stream.pump(it, input, &mut output);
        self.bytes_at_start = None;
        let ended = self.drive(limits, on_report, pump);
        // What cannot be written now stays held, and an error comes again at the next try.
        let _ = self.task.flush(&mut output);
        if is_closed { Ok(End::Closed) } else { ended }
    }
}

struct Output<'a> {
    sink: &'a mut dyn Write,
    is_closed: &'a mut bool,
}

impl Stream {
    fn new(
        evaluator: &mut Evaluator,
        mut dummies: Builder,
        io: Io,
        free_dummy: u32,
    ) -> Result<Stream> {
        Ok(Stream {
            encoding: Encoding::new(io, evaluator)?,
            decoder: Decoder::new(&mut dummies, free_dummy)?,
            dummies,
            bytes_read: 0,
            held: Vec::new(),
            flushed: Instant::now(),
        })
    }

    pub(crate) fn bytes_written(&self) -> u64 {
        self.decoder.elements.saturating_sub(self.held.len() as u64)
    }

    fn pump(
        &mut self,
        evaluator: &mut Evaluator,
        input: &mut dyn Read,
        output: &mut Output<'_>,
    ) -> Result<End, Pause> {
        if self.flushed.elapsed() >= BETWEEN_FLUSHES {
            self.flush(output)?;
        }
        loop {
            if self.held.len() >= CHUNK {
                self.flush(output)?;
            }
            match self.decoder.next(evaluator, &self.encoding) {
                Ok(Element::Byte(byte)) => self.held.push(byte),
                Ok(Element::End(code)) => return self.flush(output).map(|()| End::Finished(code)),
                Err(Pause::Input) => {
                    self.flush(output)?;
                    self.read(evaluator, input)?;
                }
                Err(pause) => return Err(pause),
            }
        }
    }

    fn read(&mut self, evaluator: &mut Evaluator, input: &mut dyn Read) -> Result<(), Pause> {
        // What has been read must never lack space.
        self.encoding.reserve(evaluator, CHUNK)?;
        let mut chunk = [0; CHUNK];
        let count = input.read(&mut chunk).map_err(|cause| pause("read the input", &cause))?;
        self.encoding.supply(evaluator, &chunk[..count]);
        self.bytes_read = self.bytes_read.saturating_add(count as u64);
        evaluator.spend(count)
    }

    fn flush(&mut self, output: &mut Output<'_>) -> Result<(), Pause> {
        let mut write = || {
            while !self.held.is_empty() {
                match output.sink.write(&self.held)? {
                    0 => return Err(io::Error::from(WriteZero)),
                    count => drop(self.held.drain(..count)),
                }
            }
            output.sink.flush()
        };
        let written = write();
        self.flushed = Instant::now();
        written.map_err(|cause| {
            *output.is_closed |= cause.kind() == BrokenPipe;
            pause("write the output", &cause)
        })
    }
}

fn pause(action: &str, cause: &io::Error) -> Pause {
    match cause.kind() {
        Interrupted | WouldBlock => Pause::Poll,
        _ => Error::new(ErrorKind::Io, format!("cannot {action}: {cause}")).into(),
    }
}

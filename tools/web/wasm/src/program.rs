//! A program that reads and writes. It returns to the worker whenever it waits for input.

use std::{
    collections::VecDeque,
    io::{self, Read},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
};

use combo::{
    Io, Program, Source,
    session::{
        Failure, Message, Result, Session, Settings,
        text::{io_name, named},
    },
};
use serde_json::{Value, json};

use crate::page::{Output, Page};

pub struct Running {
    program: Program,
    settings: Settings,
    unread: VecDeque<u8>,
}

struct Keyboard<'a> {
    unread: &'a mut VecDeque<u8>,
    has_ended: bool,
    is_awaited: bool,
    interrupt: Arc<AtomicBool>,
}

impl Read for Keyboard<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.is_awaited = self.unread.is_empty() && !self.has_ended;
        if self.is_awaited {
            self.interrupt.store(true, SeqCst);
            return Err(io::ErrorKind::WouldBlock.into());
        }
        self.unread.read(buffer)
    }
}

impl Running {
    pub fn start(
        session: &mut Session<Page>,
        source: Source,
        io: &str,
        settings: Settings,
    ) -> Result<Running> {
        let io = named(&[Io::Bytes, Io::Bits, Io::LazyK], io_name, io).map_err(Failure::new)?;
        // A stopped program goes on from its own heap, so it needs no checkpoint.
        session.is_single_use = true;
        let program = session.program(("input", source), Some(io), &[], &settings)?;
        Ok(Running { program, settings, unread: VecDeque::new() })
    }

    pub fn go_on(
        &mut self,
        session: &mut Session<Page>,
        input: Vec<u8>,
        has_ended: bool,
    ) -> Result<Value> {
        self.unread.extend(input);
        let interrupt = Arc::clone(&session.interrupt);
        let mut keyboard =
            Keyboard { unread: &mut self.unread, has_ended, is_awaited: false, interrupt };
        let ran = session.run_program(&mut self.program, &mut keyboard, Output, &self.settings)?;
        // The remark on a stop says that nothing is saved, but here the program can still go on.
        let remark = ran
            .stop
            .map(Message::of_stop)
            .or(ran.remark.clone())
            .map(|it| it.spell(&session.front));
        Ok(json!({ "ran": ran, "remark": remark, "isWaiting": keyboard.is_awaited }))
    }
}

//! A second thread that makes a growing column's pages ready just before they are needed.
//!
//! The first write to a page costs the kernel about as much as the machine's work on it. If no
//! core is free, the writer makes the pages ready itself.

use std::{
    ops::Range,
    sync::{Arc, mpsc},
};

use memmap2::MmapRaw;

use super::block::{Advice, advise};
use crate::platform::{
    is_address_space_limited,
    thread::{self, JoinHandle},
};

type Request = (Arc<MmapRaw>, Range<usize>);

/// All that it does is advice: if it fails or is late, the writer's own faults do the same.
#[derive(Default)]
pub(super) struct Ahead {
    worker: Option<(mpsc::Sender<Request>, JoinHandle<()>)>,
    /// The bytes before this have been asked for.
    asked: usize,
    /// The process that has started the worker.
    process: u32,
}

impl Ahead {
    /// Asks for `bytes` of a map, which must have their blocks.
    pub(super) fn populate(&mut self, map: &Arc<MmapRaw>, bytes: Range<usize>) {
        let bytes = bytes.start.max(self.asked)..bytes.end.min(map.len());
        if bytes.is_empty() {
            return;
        }
        self.asked = bytes.end;
        if thread::are_cores_taken() {
            // It is still worth doing early, or Linux would first read a file ahead in small pages.
            return advise(map, Advice::Populate, bytes);
        }
        self.notice_fork();
        // A thread takes address space for its stack and its heap.
        if self.worker.is_none() && !is_address_space_limited() {
            let (sender, requests) = mpsc::channel();
            let thread = thread::spawn("ahead", || requests.into_iter().for_each(populate));
            self.worker = thread.map(|thread| (sender, thread));
        }
        if let Some((sender, _)) = &self.worker {
            let _ = sender.send((Arc::clone(map), bytes));
        }
    }

    /// A store in memory may be carried over a fork, but its thread is not. It must not be awaited.
    fn notice_fork(&mut self) {
        let process = std::process::id();
        if std::mem::replace(&mut self.process, process) != process {
            std::mem::forget(self.worker.take());
        }
    }

    /// Waits until the thread holds no map.
    pub(super) fn finish(&mut self) {
        self.notice_fork();
        if let Some((sender, thread)) = self.worker.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

fn populate((map, bytes): Request) {
    advise(&map, Advice::Populate, bytes);
}

impl Drop for Ahead {
    fn drop(&mut self) {
        self.finish();
    }
}

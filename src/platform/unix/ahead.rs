//! A second thread that makes a growing column's pages ready just before they are needed.
//!
//! The first write to a page costs the kernel about as much as the machine's work on it.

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
}

impl Ahead {
    /// Asks for `bytes` of a map, which must have their blocks.
    pub(super) fn populate(&mut self, map: &Arc<MmapRaw>, bytes: Range<usize>) {
        let bytes = bytes.start.max(self.asked)..bytes.end.min(map.len());
        if bytes.is_empty() {
            return;
        }
        self.asked = bytes.end;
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

    /// Waits until the thread holds no map.
    pub(super) fn finish(&mut self) {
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

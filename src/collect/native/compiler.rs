//! The thread that compiles rules with Cranelift.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::Relaxed},
    mpsc::{Receiver, Sender, channel},
};

use cranelift_codegen::{
    Context,
    settings::{self, Configurable},
};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

use super::emit::{Routine, emit};
use crate::{
    collect::interpreter::Hot,
    platform::thread::{self, JoinHandle},
};

/// Code becomes executable a page at a time, so rules that are waiting share pages.
const MOST_IN_BATCH: usize = 32;
/// Compiling a longer rule would keep the end of the run waiting.
const MOST_OPERANDS: usize = 1024;

/// The addresses of the code that is no rule's.
#[derive(Clone, Copy)]
pub(super) struct Stubs {
    pub(super) enter: usize,
    pub(super) leave: usize,
    pub(super) follow: usize,
    pub(super) update: usize,
}

pub(super) struct Batch {
    pub(super) stubs: Stubs,
    /// Each with the address of its code.
    pub(super) routines: Vec<(Hot, usize)>,
}

/// Where the system has no thread, no executable memory or no backend for it, it gives no code.
pub(super) struct Compiler(Option<Worker>);

struct Worker {
    requests: Sender<(Hot, Routine)>,
    batches: Receiver<Batch>,
    is_over: Arc<AtomicBool>,
    thread: JoinHandle<Option<JITModule>>,
}

impl Compiler {
    pub(super) fn start() -> Compiler {
        let ((requests, requested), (compiled, batches)) = (channel(), channel());
        let is_over = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&is_over);
        let thread = thread::spawn("compiler", move || {
            let mut backend = Backend::new(flag)?;
            backend.serve(&requested, &compiled);
            Some(backend.module)
        });
        Compiler(thread.map(|thread| Worker { requests, batches, is_over, thread }))
    }

    pub(super) fn request(&self, hot: Hot, routine: Routine) {
        // A worker that has given up takes no more.
        drop(self.0.as_ref().map(|worker| worker.requests.send((hot, routine))));
    }

    pub(super) fn ready(&self) -> Option<Batch> {
        self.0.as_ref()?.batches.try_recv().ok()
    }

    pub(super) fn wait(&self) -> Option<Batch> {
        self.0.as_ref()?.batches.recv().ok()
    }
}

impl Drop for Compiler {
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        let Some(Worker { requests, batches, is_over, thread }) = self.0.take() else { return };
        is_over.store(true, Relaxed);
        drop((requests, batches));
        if let Ok(Some(module)) = thread.join() {
            // SAFETY: the one table that points into the code belongs to this compiler's owner,
            // which is being dropped.
            unsafe { module.free_memory() };
        }
    }
}

struct Backend {
    module: JITModule,
    context: Context,
    scratch: FunctionBuilderContext,
    /// Set when the run has ended, and waits for this thread.
    is_over: Arc<AtomicBool>,
}

impl Backend {
    fn new(is_over: Arc<AtomicBool>) -> Option<Backend> {
        let mut flags = settings::builder();
        for (name, value) in [
            // Tail calls need this.
            ("preserve_frame_pointers", "true"),
            // Rules are emitted in the form that optimising would give.
            ("opt_level", "none"),
            ("unwind_info", "false"),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ] {
            flags.set(name, value).ok()?;
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));
        let context = module.make_context();
        Some(Backend { module, context, scratch: FunctionBuilderContext::new(), is_over })
    }

    /// Ends when the run does, or at the first failure.
    fn serve(
        &mut self,
        requests: &Receiver<(Hot, Routine)>,
        batches: &Sender<Batch>,
    ) -> Option<()> {
        let stubs = [Routine::Enter, Routine::Leave, Routine::Follow, Routine::Update];
        let [enter, leave, follow, update] = stubs.map(|stub| self.define(&stub));
        self.module.finalize_definitions().ok()?;
        let stubs = Stubs {
            enter: self.address(enter?),
            leave: self.address(leave?),
            follow: self.address(follow?),
            update: self.address(update?),
        };
        loop {
            let waiting = std::iter::once(requests.recv().ok()?).chain(requests.try_iter());
            let mut defined = Vec::new();
            for (hot, routine) in waiting.take(MOST_IN_BATCH) {
                if !matches!(&routine, Routine::Rule(rule) if rule.operands.len() > MOST_OPERANDS) {
                    defined.push((hot, self.define(&routine)?));
                }
            }
            self.module.finalize_definitions().ok()?;
            let routines = defined.iter().map(|&(hot, id)| (hot, self.address(id))).collect();
            batches.send(Batch { stubs, routines }).ok()?;
        }
    }

    fn define(&mut self, routine: &Routine) -> Option<FuncId> {
        if self.is_over.load(Relaxed) {
            return None;
        }
        self.module.clear_context(&mut self.context);
        emit(routine, &mut self.context.func, &mut self.scratch, self.module.target_config());
        let id = self.module.declare_anonymous_function(&self.context.func.signature).ok()?;
        self.module.define_function(id, &mut self.context).ok()?;
        Some(id)
    }

    fn address(&self, function: FuncId) -> usize {
        self.module.get_finalized_function(function).expose_provenance()
    }
}

//! The page's side of a session.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::SeqCst},
};

use combo::{
    Diagnostic, Io, Progress, Remember, Setting, Warning,
    session::{Advice, FrontEnd, Result},
};
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
extern "C" {
    /// The worker, which a long request calls now and then. Each method says whether to stop.
    #[derive(Clone)]
    pub type Host;

    #[wasm_bindgen(method)]
    fn progress(this: &Host, steps: f64, bytes: f64) -> bool;

    #[wasm_bindgen(method)]
    fn output(this: &Host, bytes: &[u8]) -> bool;

    #[wasm_bindgen(js_namespace = console, js_name = error)]
    pub fn log_error(message: &str);
}

#[derive(Clone)]
pub struct Page {
    host: Host,
    pub interrupt: Arc<AtomicBool>,
    /// Those of the present request.
    pub warnings: Vec<Diagnostic>,
}

impl Page {
    pub fn new(host: Host) -> Page {
        Page { host, interrupt: Arc::default(), warnings: Vec::new() }
    }

    /// Passes a program's output on. It may be empty, only to give the user a chance to stop.
    pub fn output(&self, bytes: &[u8]) {
        self.interrupt.fetch_or(self.host.output(bytes), SeqCst);
    }
}

/// Advice that the page may know better words for, or offer as a button. Control characters set it
/// off, since no name can hold one. `src/views/Message.tsx` reads it.
fn marked(key: &str, words: impl std::fmt::Display) -> String {
    format!("\u{1}{key}\u{2}{words}\u{1}")
}

pub fn spell_setting(setting: Setting) -> String {
    let key = match setting {
        Setting::Format(format) => format.name(),
        Setting::Prelude => "prelude",
        Setting::Pure => "pure",
        Setting::Capture => "capture",
        Setting::Grade => "grade",
        _ => "",
    };
    marked(key, setting)
}

impl FrontEnd for Page {
    fn spell(&self, advice: &Advice) -> String {
        let key = match advice {
            Advice::Input(setting) => return spell_setting(*setting),
            Advice::Rational => "rational",
            Advice::Remember(Remember::Results) => "results",
            Advice::MaxGrowth => "growth",
            Advice::MaxOutput => "output",
            Advice::MoreMemory => "memory",
            Advice::SavedStore => "store",
            Advice::Io(Io::Bits) => "bits",
            Advice::Io(Io::Bytes) => "bytes",
            Advice::Io(Io::LazyK) => "numerals",
            Advice::GoOn(_) => "resume",
            _ => "",
        };
        marked(key, advice)
    }

    fn warn(&mut self, warnings: &[Warning]) -> Result<()> {
        self.warnings.extend(warnings.iter().map(|warning| warning.diagnostic(&spell_setting)));
        Ok(())
    }

    fn progress(&mut self, progress: &Progress) {
        let stops = self.host.progress(progress.steps as f64, progress.bytes as f64);
        self.interrupt.fetch_or(stops, SeqCst);
    }
}

//! The page's side of a session.

use std::io::{self, Write};

use combo::{
    Diagnostic, Io, Progress, Remember, Setting, Warning,
    session::{Advice, FrontEnd, Result},
};
use wasm_bindgen::prelude::wasm_bindgen;

// A long request calls these of the worker now and then.
#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = host)]
    fn progress(steps: f64, bytes: f64);

    #[wasm_bindgen(js_namespace = host)]
    pub fn output(bytes: &[u8]);

    #[wasm_bindgen(js_namespace = host, js_name = mustStop)]
    pub fn must_stop() -> bool;

    #[wasm_bindgen(js_namespace = console, js_name = error)]
    pub fn log_error(message: &str);
}

/// Bytes go to the worker as they are written, so a large pack needs no room in our own memory.
pub struct Output;

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        output(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Default)]
pub struct Page {
    /// Those of the present request.
    pub warnings: Vec<Diagnostic>,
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
            Advice::Remember(Remember::Auto) => "auto",
            Advice::Prove => "prove",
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

    fn progress(&mut self, now: &Progress) {
        progress(now.steps as f64, now.bytes as f64);
    }
}

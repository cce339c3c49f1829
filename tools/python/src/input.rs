//! What a request is given: its terms and its options.

use std::path::PathBuf;

use combo::{
    Remember,
    session::{
        Result, Settings,
        text::{named, remember_name},
    },
};
use pyo3::{
    exceptions::PyTypeError,
    prelude::*,
    types::{PyBool, PyBytes, PyDelta, PyDict, PyFloat, PyInt, PyString},
};

use crate::{requests::usage, term::Node};

/// A term, its text, the bytes of a file, or the path of one.
pub enum Input {
    Term(Node),
    Text(String),
    Bytes(Vec<u8>),
    File(PathBuf),
}

impl FromPyObject<'_, '_> for Input {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Input> {
        if value.is_instance_of::<PyString>() {
            Ok(Input::Text(value.extract()?))
        } else if let Ok(node) = value.cast::<Node>() {
            Ok(Input::Term(node.get().clone()))
        } else if let Ok(bytes) = value.cast::<PyBytes>() {
            Ok(Input::Bytes(bytes.as_bytes().to_vec()))
        } else if let Ok(path) = value.extract() {
            Ok(Input::File(path))
        } else {
            let kind = value.get_type().name()?;
            Err(PyTypeError::new_err(format!("expected a Term, str, bytes or Path, not {kind}")))
        }
    }
}

/// A request's keywords. The command, too, keeps those that are no `settings` to itself.
#[derive(Default)]
pub struct Options {
    pub prelude: bool,
    pub load: Vec<PathBuf>,
    pub apply: Vec<String>,
    pub no_wait: bool,
    /// Each name and value, as `Settings::set` takes them.
    pub settings: Vec<(String, String)>,
}

impl Options {
    pub fn of(keywords: &Bound<'_, PyDict>) -> PyResult<Options> {
        let mut options = Options::default();
        for (name, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
            match name.extract::<&str>()?.trim_end_matches('_') {
                "prelude" => options.prelude = value.is_truthy()?,
                "no_wait" => options.no_wait = value.is_truthy()?,
                "load" => options.load = one_or_many(&value)?,
                "apply" => options.apply = one_or_many(&value)?,
                "allow" => {
                    let kinds = one_or_many::<String>(&value)?.join(",");
                    options.settings.push(("allow".to_owned(), kinds));
                }
                "progress" => {}
                name => options.settings.push((name.to_owned(), as_text(&value)?)),
            }
        }
        Ok(options)
    }

    /// Gives the settings these options, and what the command has under `--json`.
    pub fn set(&self, settings: &mut Settings) -> Result<()> {
        let options = self.settings.iter().map(|(name, value)| (&**name, &**value));
        settings.set_all(&Vec::from_iter(options))?;
        (settings.details, settings.readings) = (true, settings.pure);
        if let Some(word) = std::env::var("COMBO_REMEMBER").ok().filter(|word| !word.is_empty()) {
            let bad = |cause| usage(format_args!("bad value for $COMBO_REMEMBER: {cause}"));
            settings.default_remember = named(Remember::ALL, remember_name, &word).map_err(bad)?;
        }
        Ok(())
    }
}

fn one_or_many<'py, T: FromPyObjectOwned<'py>>(value: &Bound<'py, PyAny>) -> PyResult<Vec<T>> {
    value
        .extract()
        .map(|one| vec![one])
        .or_else(|_| value.try_iter()?.map(|item| item?.extract().map_err(Into::into)).collect())
}

fn as_text(value: &Bound<'_, PyAny>) -> PyResult<String> {
    if value.is_instance_of::<PyBool>() {
        Ok(value.is_truthy()?.to_string())
    } else if value.is_instance_of::<PyString>() || value.is_instance_of::<PyInt>() {
        value.str()?.extract()
    } else if value.is_instance_of::<PyFloat>() {
        // Rust writes 1e6 as a whole number, so it serves as a count too.
        Ok(value.extract::<f64>()?.to_string())
    } else if value.is_instance_of::<PyDelta>() {
        as_text(&value.call_method0("total_seconds")?)
    } else {
        // NumPy's booleans and integers are of none of those types.
        value.extract::<bool>().map(|is_on| is_on.to_string()).or_else(|_| value.str()?.extract())
    }
}

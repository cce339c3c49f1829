//! `combo import`.

use std::{
    fs,
    io::{self, IsTerminal},
    path::{Path, PathBuf},
};

use bytesize::ByteSize;
use clap::{Args, ValueHint};
use combo::{CheckOptions, ImportOptions, Pack, Store, session::reports::ImportReport};

use super::contents;
use crate::common::{
    Failure, Globals, Result,
    output::{self, counted},
    shell,
};

#[derive(Args)]
pub struct Arguments {
    /// The packs, of which all are imported or none; a folder stands for its *.pack files, and
    /// - for standard input
    #[arg(value_name = "PACK", required = true, value_hint = ValueHint::AnyPath)]
    packs: Vec<PathBuf>,
    /// Derive the packs' facts again before taking them, and drop their checkpoints; without this
    /// they are trusted
    #[arg(long)]
    verify: bool,
    /// The steps to spend on verifying each pack [default: grows with the pack]
    #[arg(long, value_name = "N", requires = "verify", help_heading = "Limits")]
    max_steps: Option<u64>,
    /// The memory that those steps may fill [default: 2GiB]
    #[arg(long, value_name = "SIZE", requires = "verify", help_heading = "Limits")]
    max_growth: Option<ByteSize>,
}

impl Arguments {
    fn options(&self) -> ImportOptions {
        let (mut options, mut limits) = (ImportOptions::default(), CheckOptions::default());
        limits.max_steps = self.max_steps;
        limits.max_growth = self.max_growth.map(|size| size.0).or(limits.max_growth);
        options.verify = self.verify.then_some(limits);
        options
    }
}

/// The path itself, or if it is a folder, the packs in it by their names.
fn expand(path: &Path) -> Result<Vec<PathBuf>> {
    if path == "-" || !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = fs::read_dir(path).and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let mut packs: Vec<PathBuf> = entries.map_err(|cause| Failure::io("list", path, &cause))?;
    packs.retain(|file| file.extension().is_some_and(|end| end == "pack") && !file.is_dir());
    packs.sort();
    if !packs.is_empty() {
        return Ok(packs);
    }
    let remedy = match Store::open_reader(path) {
        Ok(_) => format!(
            "it is a store, so run: combo export --store {} -o - | combo import -",
            shell::quote(path)
        ),
        Err(_) => "name any other pack itself".to_owned(),
    };
    Err(Failure::new(format!("{} holds no *.pack file; {remedy}", output::file_name(path))))
}

/// A mistake is found here, before the store is made or copied.
fn pack(path: &Path) -> Result<Pack<'static>> {
    if path != "-" {
        fs::metadata(path).map_err(|cause| Failure::io("read", path, &cause))?;
        return Ok(Pack::file(path));
    }
    if io::stdin().is_terminal() {
        return Err(Failure::Usage("a pack cannot be typed: name its file, or pipe it in".into()));
    }
    Ok(Pack::stream("<stdin>", io::stdin()))
}

/// A signal may end it at any moment, since an import survives a crash.
pub fn run(arguments: &Arguments, globals: &Globals) -> Result<()> {
    let paths =
        arguments.packs.iter().map(|path| expand(path)).collect::<Result<Vec<_>>>()?.concat();
    let packs: Vec<Pack> = paths.iter().map(|path| pack(path)).collect::<Result<_>>()?;
    let imported = globals.session().crash_safe_writer()?.import(packs, &arguments.options())?;
    let names = paths.iter().map(|path| path.to_string_lossy().into_owned());
    let imported = ImportReport::new(imported, names.collect(), arguments.verify);
    for warning in imported.warnings() {
        output::note(format_args!(
            "warning: {warning}\n  = help: if you trust the pack, import it without --verify"
        ));
    }
    if globals.json {
        return output::json(&imported);
    }
    let done = if arguments.verify { "verified and imported" } else { "imported" };
    let [nodes, jobs] = [(imported.new_nodes, "new node"), (imported.new_jobs, "new job")]
        .map(|(count, noun)| counted(count, noun));
    let lines = imported.packs.iter().map(|it| format!("{}: {}", it.pack, contents(&it.summary)));
    output::rows(lines.chain([format!("{done}: {nodes}, {jobs}")]))
}

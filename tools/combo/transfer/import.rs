//! `combo import`.

use std::{
    fs,
    io::{self, IsTerminal},
    path::{Path, PathBuf},
};

use bytesize::ByteSize;
use clap::{Args, ValueHint};
use combo::{CheckOptions, ImportOptions, Pack};
use serde_json::{Value, json};

use super::{contents, contents_json};
use crate::common::{
    Failure, Globals, Result,
    output::{self, counted},
};

#[derive(Args)]
pub struct Arguments {
    /// The packs, of which all are imported or none; - is standard input
    #[arg(value_name = "PACK", required = true, value_hint = ValueHint::FilePath)]
    packs: Vec<PathBuf>,
    /// Derive the packs' facts again before taking them; without this they are trusted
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

/// A slip is found here, before the store is made or copied.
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
    let packs: Vec<Pack> = arguments.packs.iter().map(|path| pack(path)).collect::<Result<_>>()?;
    let imported = globals.writer()?.import(packs, &arguments.options())?;
    let named = arguments.packs.iter().map(|path| path.to_string_lossy()).zip(&imported.packs);
    if globals.json {
        let packs: Vec<Value> = named.map(|(name, pack)| contents_json(&name, pack)).collect();
        return output::line(json!({
            "packs": packs,
            "verified": arguments.verify,
            "new_nodes": imported.new_nodes,
            "new_jobs": imported.new_jobs,
        }));
    }
    let done = if arguments.verify { "verified and imported" } else { "imported" };
    let [nodes, jobs] = [(imported.new_nodes, "new node"), (imported.new_jobs, "new job")]
        .map(|(count, noun)| counted(count, noun));
    let lines = named.map(|(name, pack)| format!("{name}: {}", contents(pack)));
    output::lines(lines.chain([format!("{done}: {nodes}, {jobs}")]))
}

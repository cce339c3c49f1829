//! `combo check`.

mod report;

use bytesize::ByteSize;
use clap::{ArgGroup, Args, Subcommand};
use combo::{CheckOptions, CheckProgress, ErrorKind, Store};

use crate::common::{Exit, Failure, Globals, Meter, Result};

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Verify the store, and list its cyclic link chains
    Check(Arguments),
}

#[derive(Args)]
#[command(group = ArgGroup::new("derives").multiple(true))]
pub struct Arguments {
    /// Derive every link, rule and result again
    #[arg(long, group = "derives")]
    deep: bool,
    /// Check deeply, rebuild what can be derived, and drop what is wrong or unreadable
    #[arg(long, group = "derives")]
    repair: bool,
    /// Drop the facts that can be neither confirmed nor refuted, too
    #[arg(long, requires = "repair")]
    drop_unconfirmed: bool,
    /// Spell out this many findings of each kind [default: 20]
    #[arg(long, value_name = "N")]
    max_listed: Option<usize>,
    /// The steps to spend on facts whose evidence is gone [default: grows with the store]
    #[arg(long, value_name = "N", requires = "derives", help_heading = "Limits")]
    max_steps: Option<u64>,
    /// The memory that those steps may fill [default: 2GiB]
    #[arg(long, value_name = "SIZE", requires = "derives", help_heading = "Limits")]
    max_growth: Option<ByteSize>,
}

impl Arguments {
    fn options(&self) -> CheckOptions {
        let mut options = CheckOptions::default();
        (options.deep, options.drop_unconfirmed) = (self.deep, self.drop_unconfirmed);
        options.max_listed = self.max_listed.unwrap_or(options.max_listed);
        options.max_steps = self.max_steps;
        options.max_growth = self.max_growth.map(|size| size.0).or(options.max_growth);
        options
    }
}

/// A signal may end either at any moment: a check writes nothing, and a repair survives a crash.
pub fn run(Command::Check(arguments): Command, globals: &Globals) -> Result<Exit> {
    if arguments.repair {
        repair(&arguments.options(), globals)
    } else {
        check(&arguments.options(), globals)
    }
}

/// Shows progress until it is dropped.
fn meter() -> impl FnMut(&CheckProgress) {
    let mut meter = Meter::start();
    move |progress| meter.show(Some((progress.done, progress.total)), || progress.stage.into())
}

fn check(options: &CheckOptions, globals: &Globals) -> Result<Exit> {
    match globals.session().folder()?.map_or_else(Store::in_memory, Store::open_reader) {
        Err(error) if error.kind() == ErrorKind::Damaged => {
            report::unopened(&error.into(), globals)
        }
        store => {
            let check = store?.check_observed(options, &mut meter())?;
            report::check(&check.into(), globals)
        }
    }
}

fn repair(options: &CheckOptions, globals: &Globals) -> Result<Exit> {
    let no_files = || Failure::Usage("a store in memory has nothing to repair".into());
    let mut session = globals.session();
    let folder = session.folder()?.ok_or_else(no_files)?.to_owned();
    let repaired = session.when_free(|| Store::repair(&folder, options, &mut meter()))?;
    report::repair(&repaired.into(), globals)
}

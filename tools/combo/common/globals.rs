//! The options that every subcommand takes: which store, and whether to answer in JSON.

use std::{
    env,
    path::{self, PathBuf},
};

use clap::{Args, ValueHint};
use combo::session::{Place, Settings};
use etcetera::{BaseStrategy, base_strategy::choose_native_strategy};

use super::{Group, shell, signals};
use crate::terminal::{Session, Terminal};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Common options", next_display_order = 100)]
pub struct Globals {
    /// The store, made on first use [default: $COMBO_STORE, or else in your data directory]
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub store: Option<PathBuf>,
    /// Use an empty store that is not saved
    #[arg(long, global = true)]
    pub memory: bool,
    /// Fail, rather than wait, if another process is writing to the store
    #[arg(long, global = true)]
    pub no_wait: bool,
    /// Print JSON, one object a line
    #[arg(long, global = true)]
    pub json: bool,
}

/// Where the default store and the REPL's history are kept.
pub fn data_folder() -> Option<PathBuf> {
    Some(choose_native_strategy().ok()?.data_dir().join("combo"))
}

impl Globals {
    /// A session on the store, which signals interrupt.
    pub fn session(&self) -> Session {
        let homeless = "cannot find your data directory: name a store with --store or COMBO_STORE";
        let place = match self.named_folder().or_else(|| Some(data_folder()?.join("store"))) {
            _ if self.memory => Place::Memory,
            Some(folder) => Place::Folder(folder),
            None => Place::Nowhere(homeless.to_owned()),
        };
        let mut session = Session::new(place, Terminal::new(self));
        (session.interrupt, session.waits) = (signals::interrupt_flag(), !self.no_wait);
        session.is_single_use = true;
        session
    }

    /// The settings that some groups of options give.
    pub fn settings(&self, groups: &[&dyn Group]) -> Settings {
        let mut settings = Settings::default();
        settings.details = self.json;
        groups.iter().for_each(|group| group.set(&mut settings));
        settings
    }

    fn named_folder(&self) -> Option<PathBuf> {
        let from_environment = || env::var_os("COMBO_STORE").filter(|name| !name.is_empty());
        self.store.clone().or_else(|| from_environment().map(PathBuf::from))
    }

    /// ` --store DIR` for a command that is to find this store from any shell, or else nothing.
    pub fn store_flag(&self) -> String {
        let absolute = self.named_folder().map(|name| path::absolute(&name).unwrap_or(name));
        absolute.map_or_else(String::new, |folder| format!(" --store {}", shell::quote(folder)))
    }
}

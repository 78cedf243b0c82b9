//! The option that every command with a store shares.

use std::path::PathBuf;

use crate::record::{Store, StoreError};

#[derive(clap::Args)]
pub struct StoreArg {
    /// The folder of the store [default: gmmbench in the user's data directory]
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
}

impl StoreArg {
    /// For reading: it creates nothing, and an absent store is empty.
    pub fn open(&self) -> Result<Store, StoreError> {
        Store::open(&self.folder()?)
    }

    /// For a new run, so that a store that cannot be written is found before anything is switched on.
    pub fn create(&self) -> Result<Store, StoreError> {
        Store::create(&self.folder()?)
    }

    fn folder(&self) -> Result<PathBuf, StoreError> {
        self.store.clone().map_or_else(Store::default_folder, Ok)
    }
}

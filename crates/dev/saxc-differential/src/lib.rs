//! Checks that every way to run a generated Sax program prints the same. See `docs/testing.md`.

#![forbid(unsafe_code)]

#[cfg(feature = "run")]
mod campaign;
mod properties;
#[cfg(feature = "run")]
mod run;
#[cfg(feature = "run")]
mod tally;
mod ways;

#[cfg(feature = "run")]
pub use crate::{
    campaign::{Campaign, Failure},
    tally::Tally,
};
pub use crate::{
    properties::{Finding, accepted, compiled, rejected},
    ways::{WAYS, Way},
};

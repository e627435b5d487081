//! Tests of the library and of the command.

mod command;
mod places;
mod programs;
mod rejected;
mod robustness;

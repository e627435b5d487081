//! Tests of the library and of the command.

mod command;
mod ocaml;
mod output;
mod places;
mod programs;
mod rejected;
mod robustness;

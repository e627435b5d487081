//! Tests of the `saxc` binary and its runner. `harness` says how a `.sax` file states what it expects.

mod barrier;
mod cache;
mod command_line;
mod costs;
mod encodings;
mod end_to_end;
mod exports;
mod harness;
mod hosting;
mod native;
mod places;
mod runner;
mod sizes;
mod system;

//! Tests of the IR and its passes. What the run-time routines compute is tested by running them, in `saxc-c`.

mod files;
mod generate;
mod interpret;
mod passes;
mod text;
mod verify;

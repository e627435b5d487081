//! Passes from LIR to LIR. Each takes a valid module and leaves a valid module that does the same.

mod control;
mod simplify;

pub use simplify::simplify;

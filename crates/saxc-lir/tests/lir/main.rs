//! Tests of the IR itself. What its code computes is tested by running it, in `saxc-c`.

mod text;
mod verify;

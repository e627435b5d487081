//! Facts about valid code, for passes and back ends. Those about a body describe only its reachable blocks.

pub(crate) mod calls;
mod cfg;
mod cold;
mod liveness;
mod loops;

pub use calls::{recursive_functions, tail_call_cycles};
pub use cfg::Cfg;
pub(crate) use cfg::reverse_postorder;
pub use cold::cold_blocks;
pub use liveness::Liveness;
pub use loops::Loops;

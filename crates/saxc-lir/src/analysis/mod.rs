//! Facts about a valid function body, for passes and back ends. Each describes only the reachable blocks.

mod cfg;
mod cold;
mod liveness;
mod loops;

pub use cfg::Cfg;
pub use cold::cold_blocks;
pub use liveness::Liveness;
pub use loops::Loops;

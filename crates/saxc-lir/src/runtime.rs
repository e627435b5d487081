//! Run-time routines that every memory model can use, as sources for a [`Library`](crate::Library).
//!
//! Each source starts with its interface. Only what is called gets linked.

/// Buffered standard output over WASI, and `fail`.
pub const OUTPUT: &str = include_str!("../runtime/output.lir");

/// Integers and doubles as text.
pub const NUMBERS: &str = include_str!("../runtime/numbers.lir");

/// `take_pages`, which hands out fresh memory, and an allocator of blocks of any size. It needs `fail`.
pub const BLOCKS: &str = include_str!("../runtime/blocks.lir");

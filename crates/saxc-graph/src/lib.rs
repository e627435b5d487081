//! Analyses of control flow, for any IR whose blocks and variables are numbered.
//!
//! Describe the edges once, to [`Cfg::new`]. [`Dominators`], [`Loops`] and [`Liveness`] start from there.
//! [`Sets`] makes a set for each instruction affordable. Nothing recurses on the shape of the graph.
//!
//! ```
//! use saxc_graph::{Cfg, Liveness, Loops, Sets};
//!
//! // Block 1 is a loop. Block 0 assigns variable 7, and block 2 reads it.
//! let edges: [&[usize]; 3] = [&[1], &[1, 2], &[]];
//! let cfg = Cfg::new(edges.len(), 0, |block: usize| edges[block].iter().copied());
//! assert!(cfg.dominators().dominates(1, 2));
//! assert_eq!(Loops::new(&cfg).innermost(1), Some(1));
//!
//! let mut sets = Sets::<u32>::new();
//! let liveness = Liveness::new(&cfg, &mut sets, |sets, block, live| match block {
//!     0 => sets.without(live, 7),
//!     2 => sets.with(live, 7),
//!     _ => live,
//! });
//! assert_eq!(sets.members(liveness.live_in(1)), [7]);
//! assert!(liveness.live_in(0).is_empty());
//! ```

#![forbid(unsafe_code)]

mod cfg;
mod dominators;
mod liveness;
mod loops;
mod sets;

pub use cfg::{Cfg, Successors, reverse_postorder};
pub use dominators::Dominators;
pub use liveness::Liveness;
pub use loops::Loops;
pub use sets::{Set, Sets};

/// A block or a variable, known by a number that fits in 32 bits.
pub trait Numbered: Copy + Eq {
    /// The one with this number.
    fn from_number(number: usize) -> Self;

    /// Its number.
    fn number(self) -> usize;
}

impl Numbered for usize {
    #[inline]
    fn from_number(number: usize) -> Self {
        number
    }

    #[inline]
    fn number(self) -> usize {
        self
    }
}

impl Numbered for u32 {
    #[inline]
    fn from_number(number: usize) -> Self {
        number as u32
    }

    #[inline]
    fn number(self) -> usize {
        self as usize
    }
}

/// Implements [`Numbered`] for types of the form `struct Name(u32)`.
#[macro_export]
macro_rules! numbered {
    ($($name:ident),+) => {$(
        impl $crate::Numbered for $name {
            #[inline]
            fn from_number(number: usize) -> Self {
                Self(number as u32)
            }

            #[inline]
            fn number(self) -> usize {
                self.0 as usize
            }
        }
    )+};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Manual;

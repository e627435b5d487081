//! The options that are one of a few named things.

use std::fmt;
use std::str::FromStr;

/// A name that is not one of a [`Memory`], [`Target`] or [`Stage`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected one of: {}", expected.join(", "))]
pub struct UnknownChoice {
    expected: &'static [&'static str],
}

macro_rules! choice {
    ($(#[$meta:meta])* $choice:ident { $($(#[$doc:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $choice {
            $($(#[$doc])* $variant,)*
        }

        impl $choice {
            /// Every choice, in order.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name on the command line, which `Display` writes and `FromStr` reads.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl fmt::Display for $choice {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $choice {
            type Err = UnknownChoice;

            fn from_str(name: &str) -> Result<Self, UnknownChoice> {
                match name {
                    $($name => Ok(Self::$variant),)*
                    _ => Err(UnknownChoice { expected: &[$($name),*] }),
                }
            }
        }
    };
}

choice! {
    /// What manages shared values. Programs print the same under each.
    Memory {
        /// Precise reference counts, with in-place update, and a collector for the types that can form a cycle.
        Rc = "rc",
        /// Bump allocation and a generational collector inside the module.
        Copying = "copying",
        /// The engine's structs and arrays.
        WasmGc = "wasm-gc",
    }
}

choice! {
    /// How references are kept on the shadow stack. Each choice adds one optimisation to the one before.
    Spills {
        /// Every live reference is spilled before every call, and restored after it.
        EveryCall = "every-call",
        /// Immediates and static data are never spilled.
        Static = "static",
        /// Only calls that can reach the collector count.
        Collecting = "collecting",
        /// A value is not stored again while its slot holds it.
        Once = "once",
        /// A value is loaded only when it is next needed.
        Lazy = "lazy",
    }
}

choice! {
    /// What [`compile`](crate::compile) writes.
    Target {
        /// A WebAssembly module for WASI preview 1.
        Wasm = "wasm",
        /// One self-contained C11 file.
        C = "c",
    }
}

choice! {
    /// A point in the pipeline, for [`emit`](crate::emit).
    Stage {
        /// The syntax tree, as source text.
        Ast = "ast",
        /// The checked, typed program.
        Core = "core",
        /// The program once specialised.
        Instances = "instances",
        /// What closures capture, and the tags and bitmaps of polymorphic code.
        Closures = "closures",
        /// How each type is represented.
        Layout = "layout",
        /// The control-flow graph of scalars and cells.
        Mir = "mir",
        /// That graph, optimised.
        Opt = "opt",
        /// That graph, with counts and reuse.
        Counts = "counts",
        /// The low-level IR, with the run-time routines.
        Lir = "lir",
        /// The Wasm module, as text.
        Wat = "wat",
    }
}

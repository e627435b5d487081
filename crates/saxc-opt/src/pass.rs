//! The names of the passes.

use std::fmt;

use saxc_mir::Function;

use crate::{
    Context, appends, dead_code, guards, identity, idle_walks, inline, late_calls, late_raises, lengths,
    loads, merge, pops, recursion, searches, simplify, sink, take, thread, tidy, unroll,
};

macro_rules! passes {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// One step of the optimiser.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Pass {
            $($(#[$doc])* $variant,)*
        }

        impl Pass {
            /// Every pass, in the order in which they first run.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name on the command line and in file tests.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

passes! {
    /// Folds what is known: constants, constructors, closures, earlier tests and earlier work.
    Simplify = "simplify",
    /// Removes what nothing needs.
    DeadCode = "dead-code",
    /// Straightens control flow, and finds tail calls.
    Tidy = "tidy",
    /// Sends a jump with a known value straight to its case.
    Thread = "thread",
    /// Copies callees into their callers.
    Inline = "inline",
    /// Drops a result that is only a parameter, which is then lent.
    Identity = "identity",
    /// Empties a function that only walks down its argument.
    IdleWalks = "idle-walks",
    /// Leaves the test for an exception to the caller.
    LateRaises = "late-raises",
    /// Moves a recursive call past a test that does not need it.
    LateCalls = "late-calls",
    /// Turns recursion into loops.
    Loops = "loops",
    /// Clones higher-order functions for the closures that they are given.
    Closures = "closures",
    /// Finds the closures that can still be made.
    LiveClosures = "live-closures",
    /// Removes pops that can find nothing to pop.
    Pops = "pops",
    /// Inlines a small recursive function into itself.
    Unroll = "unroll",
    /// Inlines the base cases of a function into its callers.
    Guards = "guards",
    /// Reads the length of an array before the loop that needs it.
    Lengths = "lengths",
    /// Reads a mutable place only once while nothing can write it.
    Loads = "loads",
    /// Makes a three-way comparison test equality first.
    Searches = "searches",
    /// Moves an element out of an array when it is about to be replaced.
    Take = "take",
    /// Empties a cell whose string is about to be appended to.
    Appends = "appends",
    /// Moves allocations into the branches that need them.
    Sink = "sink",
    /// Keeps one copy of equal arms and equal failure paths.
    Merge = "merge",
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Pass {
    /// Returns whether the function changed. The three passes that tidy up do not know, and say no.
    pub(crate) fn run_on(self, function: &mut Function, context: &mut Context<'_>) -> bool {
        match self {
            Self::Simplify => simplify::simplify(function, context),
            Self::DeadCode => dead_code::remove_dead_code(function, context),
            Self::Tidy => tidy::tidy(function, context),
            Self::Thread => return thread::thread_jumps(function, context.data),
            Self::Inline => return inline::inline(function, context),
            Self::Identity => return identity::split_off_worker(function, context),
            Self::IdleWalks => return idle_walks::skip_idle_walk(function, context.id),
            Self::LateRaises => return late_raises::delay_tests(function, context),
            Self::LateCalls => return late_calls::delay_recursive_calls(function, context.id),
            Self::Loops => return recursion::close_loops(function, context),
            Self::Pops => return pops::remove_idle_pops(function, context),
            Self::Unroll => return unroll::unroll(function, context),
            Self::Guards => return guards::inline_guards(function, context),
            Self::Lengths => return lengths::hoist_lengths(function, context.data),
            Self::Loads => return loads::forward_loads(function, context),
            Self::Searches => return searches::test_equality_first(function),
            Self::Take => return take::move_out_elements(function),
            Self::Appends => return appends::empty_holders(function, context.data),
            Self::Sink => return sink::sink_allocations(function, context),
            Self::Merge => return merge::merge_equal_blocks(function),
            Self::Closures | Self::LiveClosures => {}
        }
        false
    }
}

//! The order of the passes.

use self::Phase::{Analyse, EachFunction, IfClosures, Whole};
use self::Step::{All, FindGuard, IfAny, IfHandlesClosures, Repeat, Run};
use crate::Pass::{self, *};

pub(crate) const SCHEDULE: &[Phase] = &[
    Analyse(Calls::ClosuresWhereMade),
    EachFunction(&[All(CLEAN), Repeat(Inline, CLEAN), Repeat(Identity, CLEAN), Run(IdleWalks), All(LOOPS)]),
    IfClosures(&[
        Whole(Closures),
        Whole(LiveClosures),
        Analyse(Calls::ThroughDispatchers),
        EachFunction(&[IfHandlesClosures(CLEAN), Repeat(Inline, CLEAN), All(LOOPS)]),
    ]),
    Analyse(Calls::Final),
    EachFunction(&[
        IfAny(&[Pops], &[All(CLEAN), All(LOOPS)]),
        FindGuard,
        IfAny(&[Unroll, Guards, Loads, Lengths], CLEAN),
        Run(Searches),
        Run(Take),
        Run(Appends),
        Run(Sink),
        Run(Merge),
    ]),
];

/// What a clone gets, and the function that has come to call it.
pub(crate) const AFTER_CLONING: &[Step] = &[All(CLEAN), Repeat(Inline, CLEAN), All(LOOPS)];

/// What follows every larger change.
pub(crate) const CLEAN: &[Step] = &[All(FOLD), Repeat(Thread, FOLD)];

const FOLD: &[Step] = &[Run(Simplify), Run(DeadCode), Run(Tidy)];

const LOOPS: &[Step] = &[IfAny(&[LateRaises], CLEAN), Run(LateCalls), IfAny(&[Loops], CLEAN)];

/// How often a function goes round passes that feed each other.
pub(crate) const ROUNDS: usize = 4;

/// A function that has grown past this size gets no further round of inlining or cloning. Each round goes over
/// all of it, and a recursive closure would unfold for as long as it was let.
pub(crate) const SETTLED: usize = 200;

/// Something to do to the whole module.
pub(crate) enum Phase {
    /// Works out effects, and the graph of calls that the next phases follow.
    Analyse(Calls),
    /// Callees come before their callers.
    EachFunction(&'static [Step]),
    Whole(Pass),
    IfClosures(&'static [Phase]),
}

/// What counts as a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Calls {
    /// A closure's code is finished before the function that makes it, which may then inline it. Dispatchers are
    /// left as they are, since cloning looks for their calls.
    ClosuresWhereMade,
    /// A dispatcher calls its methods, and takes them in before they can take in it.
    ThroughDispatchers,
    /// Only the calls that there are.
    Final,
}

/// Something to do to one function.
pub(crate) enum Step {
    Run(Pass),
    All(&'static [Step]),
    /// Runs all the passes, and then the steps if any of them changed something.
    IfAny(&'static [Pass], &'static [Step]),
    /// The pass and then the steps, for as long as it changes something, up to [`ROUNDS`] times.
    Repeat(Pass, &'static [Step]),
    IfHandlesClosures(&'static [Step]),
    /// Notes the function's base cases for [`Pass::Guards`], before it grows.
    FindGuard,
}

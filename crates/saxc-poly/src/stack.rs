//! The value stack: Sax as a client of the planner of `saxc-modes`.
//!
//! Assumes a specialised program, and that later stages push nothing for an injection whose payload has
//! type `1`, for a boolean, or for a closure that captures neither variables nor tags.

mod describe;
mod promote;

use rustc_hash::FxHashMap;
use saxc_core::{CmdId, Mode, ProcId, Program, TypeId, TypeKind};
use saxc_modes::{Function, Mark, Node, Options, Place};

use crate::ClosurePlan;
use describe::{Description, Purpose};
pub use promote::{Grouping, Promoted, promote};

/// What goes on the value stack, and where the stack is marked and popped.
///
/// A command is in *tail position* if it writes the destination of its proc or method. A `Call` of a proc
/// with a body, an `Apply`, a `Select` or a `Force` there is a *tail call*.
#[derive(Clone, Debug, Default)]
pub struct StackPlan {
    plan: saxc_modes::Plan,
    /// The marks other than `None`, by the first command of their body.
    marks: FxHashMap<CmdId, Mark>,
}

/// Plans the stack of a specialised program. With `infer`, shared sums, closures and lazy records that
/// never escape go on it too.
///
/// # Panics
/// If the program is not a checked one.
pub fn stack_plan(program: &Program, closures: &ClosurePlan, infer: bool) -> StackPlan {
    let mut types = (0..program.types.count() as u32).map(|ty| program.types.kind(TypeId::from_u32(ty)));
    let may_go_on_stack = |kind: &TypeKind| match kind.mode() {
        Some(Mode::Stack) => true,
        Some(Mode::Shared) => infer,
        _ => false,
    };
    if !types.any(may_go_on_stack) {
        return StackPlan::default();
    }
    plan(program, closures, &Promoted::default(), infer)
}

/// Like [`stack_plan`] with inference, for a program of which some types have been [promoted](promote).
pub fn promoted_stack_plan(program: &Program, closures: &ClosurePlan, promoted: &Promoted) -> StackPlan {
    match promoted.groups.is_empty() {
        true => stack_plan(program, closures, true),
        false => plan(program, closures, promoted, true),
    }
}

fn plan(program: &Program, closures: &ClosurePlan, promoted: &Promoted, infer: bool) -> StackPlan {
    let description = Description::new(program, closures, Purpose::Plan(promoted));
    let plan =
        saxc_modes::plan(&description, Options::inferring(infer)).expect("a checked program is well formed");
    let marks = description.bodies().map(|(function, body)| (body, plan.mark(function)));
    StackPlan { marks: marks.filter(|&(_, mark)| mark != Mark::None).collect(), plan }
}

impl StackPlan {
    /// Whether anything is ever pushed. If not, nothing marks or pops.
    pub fn uses_stack(&self) -> bool {
        self.plan.uses_stack()
    }

    /// Where an `Inject`, a `Closure`, or a builtin that makes an array, buffer or cell
    /// allocates.
    pub fn place(&self, cmd: CmdId) -> Place {
        self.plan.place(Node(cmd.as_u32()))
    }

    /// Whether `cmd` pops.
    ///
    /// - A `Cut` or `Catch` marks the top before its writer, and pops to it before its rest.
    /// - A tail call pops to the [`mark`](StackPlan::mark) of its body, and then calls.
    /// - Any other command in tail position computes its value, and then pops to that mark.
    pub fn pops(&self, cmd: CmdId) -> bool {
        self.plan.pops(Node(cmd.as_u32()))
    }

    /// Whether the `Catch` marks the top before its writer, and pops to it before its handler.
    pub fn handler_pops(&self, catch: CmdId) -> bool {
        self.plan.handler_pops(Node(catch.as_u32()))
    }

    /// What the proc or method whose body is the command `body` pops to.
    pub fn mark(&self, body: CmdId) -> Mark {
        self.marks.get(&body).copied().unwrap_or_default()
    }

    /// Whether the proc's mark is [`Mark::Inherited`], so that its callers pass it a base: their own mark
    /// in a tail call, and otherwise the top of the stack. A root never takes one.
    pub fn takes_base(&self, proc: ProcId) -> bool {
        self.plan.mark(Function(proc.as_u32())) == Mark::Inherited
    }

    /// Whether every method of a function or lazy record takes a base, and every `Apply` and `Select`
    /// passes one. Otherwise none does. Thunks never do.
    pub fn closures_take_base(&self) -> bool {
        self.plan.closures_take_base()
    }

    /// Whether the proc can return with data on the stack, which a host that calls it must then pop.
    pub fn leaves_data(&self, proc: ProcId) -> bool {
        self.plan.leaves_data(Function(proc.as_u32()))
    }
}

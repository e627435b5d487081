//! The middle IR: first-order SSA functions over scalars and cells.
//!
//! By this stage pairs and small sums are several scalars, and a closure is a constructor of its
//! class that a dispatcher matches on. Nothing is counted or collected yet: shared cells are pure
//! values, and a linear cell is consumed by [`Op::Open`].
//!
//! Every function keeps these invariants, which [`verify`] checks:
//!
//! - the graph is reducible, and nothing jumps to the entry block;
//! - only [`Terminator::Jump`] passes block arguments;
//! - each target of a [`Terminator::Switch`] has that one predecessor.

#![forbid(unsafe_code)]

mod call_graph;
mod cfg;
mod data;
mod function;
mod host;
mod inst;
mod prim;
mod print;
mod routine;
mod verify;

pub use call_graph::CallGraph;
pub use cfg::Cfg;
pub use data::{Class, ClassId, Constant, Ctor, CtorId, Data, Form, Ownership, Rep, Static, StaticId};
pub use function::{
    Block, BlockData, Export, FuncId, Function, Import, ImportId, Module, Role, Tenure, Value, ValueType,
};
pub use host::{Host, RELEASE_EXPORT, SCRATCH_EXPORT};
pub use inst::{Case, Failure, Field, Inst, Op, Place, Site, Terminator, Values};
pub use prim::{Prim, Typing};
pub use routine::{Routine, RoutineSignature, Sort};
pub use verify::{VerifyError, verify};

//! The middle IR: first-order SSA functions over scalars and cells.
//!
//! By this stage pairs and small sums are several scalars, and a closure is a constructor of its class that a
//! dispatcher matches on. MIR states all that keeps it safe, and [`verify`] checks it:
//!
//! - **Structure.** The graph is reducible, and nothing jumps to the entry block. Only [`Terminator::Jump`] passes
//!   block arguments, and each target of a [`Terminator::Switch`] has that one predecessor.
//! - **Effects.** A function declares whether it may [push or allocate](Effects), and whether it may raise. It may pop
//!   its caller's region only if it has a [base](Function::base).
//! - **Regions.** A mark is a value, and so is what [may point to the stack](ValueType::second_class). Nothing is used
//!   once its [region](Regions) may have been popped.
//! - **Ownership.** A linear cell is consumed once, and a [lent](Tenure) one is only read. Shared cells are pure values
//!   until references are [counted](Counting); from then on each is given up once, too.
//!
//! A module prints as [text](text) that parses, and [`interpret`] runs it.

#![forbid(unsafe_code)]

mod call_graph;
mod cfg;
mod counting;
mod data;
mod effects;
mod evaluate;
mod function;
mod host;
mod inlinings;
mod inst;
mod interpret;
mod module;
mod prim;
mod regions;
mod routine;
pub mod text;
mod verify;
mod writes;

pub use call_graph::CallGraph;
pub use cfg::Cfg;
pub use counting::{Counting, Token, TokenOrigin, TokenSource, Unpack};
pub use data::{Class, ClassId, Constant, Ctor, CtorId, Data, Form, Ownership, Rep, Static, StaticId};
pub use effects::Effects;
pub use function::{Block, BlockData, FuncId, Function, Role, Tenure, Value, ValueType};
pub use host::{Host, RELEASE_EXPORT, SCRATCH_EXPORT};
pub use inlinings::Inlinings;
pub use inst::{Case, Failure, Field, Inst, Op, Place, Site, Terminator, Use, Values};
pub use interpret::{Run, Stop, interpret};
pub use module::{Export, Import, ImportId, Module, Scope};
pub use prim::{Prim, Typing};
pub use regions::Regions;
pub use routine::{Routine, RoutineSignature, Sort};
pub use verify::{VerifyError, verify, verify_function};
pub use writes::{Slots, Writes};

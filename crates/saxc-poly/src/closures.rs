//! Closure conversion and tag passing: Sax as a client of `saxc-bitmap`.
//!
//! Later stages flatten pairs into scalars. So a body needs the tag of a type variable that is the type, or
//! a component through pairs, of one of its variables, of its destination, or of the elements of an array,
//! buffer, cell or thunk that it makes.

mod components;
mod describe;
mod print;

use std::fmt::Display;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use saxc_bitmap::{Bit, Function, Site};
use saxc_core::{CmdId, CmdKind, ProcId, Program, TypeId, TypeVar, VarId};

use describe::Description;

/// Where a caller gets a tag from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// From its own tag parameters or captured tags.
    Var(TypeVar),
    /// From the layout of this type, which is not a variable.
    Of(TypeId),
}

/// A tag that a call passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TagArgument {
    /// Which of the call's type arguments it describes.
    pub position: usize,
    /// Its value.
    pub tag: Tag,
}

/// The environments and tags of a program. A closure is named by its [`CmdKind::Closure`] command.
#[derive(Clone, Debug)]
pub struct ClosurePlan {
    plan: saxc_bitmap::Plan,
    functions: FxHashMap<CmdId, Function>,
    tag_arguments: FxHashMap<CmdId, Vec<TagArgument>>,
}

/// Plans closure conversion.
///
/// # Panics
/// If the program is not a checked one, and uses a name outside its scope.
pub fn closures(program: &Program) -> ClosurePlan {
    let description = Description::new(program);
    let plan = saxc_bitmap::plan(&description).expect("a checked program is well scoped");
    let mut tag_arguments = FxHashMap::default();
    for (id, cmd) in &program.cmds {
        let (CmdKind::Call { type_args, .. } | CmdKind::Apply { type_args, .. }) = &cmd.kind else {
            continue;
        };
        let convert = |argument: &saxc_bitmap::TagArgument| {
            let position = argument.position as usize;
            let tag = match argument.bit {
                Bit::Tag(variable) => Tag::Var(TypeVar::from_u32(variable.0)),
                Bit::Zero | Bit::One => Tag::Of(type_args[position]),
            };
            TagArgument { position, tag }
        };
        let arguments = plan.tag_arguments(Site(id.as_u32()));
        if !arguments.is_empty() {
            tag_arguments.insert(id, arguments.iter().map(convert).collect());
        }
    }
    ClosurePlan { plan, functions: description.into_closures().collect(), tag_arguments }
}

fn type_vars(tags: &[saxc_bitmap::TypeVar]) -> impl ExactSizeIterator<Item = TypeVar> + Clone {
    tags.iter().map(|tag| TypeVar::from_u32(tag.0))
}

impl ClosurePlan {
    /// The type parameters for which a proc takes a tag, in order.
    pub fn tag_parameters(&self, proc: ProcId) -> impl ExactSizeIterator<Item = TypeVar> + Clone {
        type_vars(self.plan.tag_parameters(Function(proc.as_u32())))
    }

    /// The tags that a closure takes when it is applied: one for each of its type parameters.
    pub fn closure_tag_parameters(&self, closure: CmdId) -> impl ExactSizeIterator<Item = TypeVar> + Clone {
        type_vars(self.functions.get(&closure).map_or(&[], |&function| self.plan.tag_parameters(function)))
    }

    /// The variables in a closure's environment, in ascending order. All its methods share them.
    pub fn captures(&self, closure: CmdId) -> impl ExactSizeIterator<Item = VarId> + Clone {
        let captures = self.functions.get(&closure).map_or(&[][..], |&function| self.plan.captures(function));
        captures.iter().map(|variable| VarId::new(variable.0 as usize))
    }

    /// The tags in a closure's environment, in ascending order.
    pub fn captured_tags(&self, closure: CmdId) -> impl ExactSizeIterator<Item = TypeVar> + Clone {
        type_vars(self.functions.get(&closure).map_or(&[], |&function| self.plan.captured_tags(function)))
    }

    /// The tags that a [`CmdKind::Call`] or [`CmdKind::Apply`] passes, one per tag parameter of its callee.
    pub fn tag_arguments(&self, call: CmdId) -> &[TagArgument] {
        self.tag_arguments.get(&call).map_or(&[], Vec::as_slice)
    }

    /// Whether any proc or closure takes a tag.
    pub fn has_tags(&self) -> bool {
        self.plan.has_tags()
    }

    /// A listing of the environments, the tags, and the bitmaps that depend on tags.
    pub fn display<'a>(&'a self, program: &'a Program) -> impl Display + 'a {
        std::fmt::from_fn(move |f| print::write_plan(self, program, f))
    }
}

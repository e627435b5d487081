//! A program, and the arenas that hold its nodes.

use std::ops::Index;

use id_arena::{Arena, ArenaBehavior};
use rustc_hash::FxHashMap;

use crate::{Cmd, Def, Names, Symbol, Type, Unparsed};

/// Defines a four-byte arena id. The default one takes sixteen, to tell arenas apart.
macro_rules! compact_id {
    ($(#[$doc:meta])* $id:ident, $behavior:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(u32);

        impl $id {
            /// The id of this node once its arena has been appended to one of `count` nodes.
            pub(crate) fn after(self, count: usize) -> Self {
                Self(self.0 + count as u32)
            }
        }

        #[derive(Clone, Debug)]
        pub(crate) struct $behavior;

        impl ArenaBehavior for $behavior {
            type Id = $id;

            fn new_id(_arena: u32, index: usize) -> $id {
                $id(index as u32)
            }

            fn index(id: $id) -> usize {
                id.0 as usize
            }

            fn arena_id(_: $id) -> u32 {
                0
            }

            fn new_arena_id() -> u32 {
                0
            }
        }
    };
}

compact_id!(
    /// A [`Type`] in a [`Program`].
    TypeId, TypeIds
);
compact_id!(
    /// A [`Cmd`] in a [`Program`].
    CmdId, CmdIds
);

/// An unchecked Sax program. Its `Display` is source text that parses back to it.
///
/// The methods here are for parsers, and trust their caller as a slice trusts its index: every id and
/// symbol must come from this program, and a command may have only one parent. A
/// [`Builder`](crate::Builder) makes sure of both.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The texts of the symbols.
    pub names: Names,
    /// The definitions, in source order.
    pub defs: Vec<Def>,
    /// The definitions that a recovering parser had to skip. The checker reports them with its own errors.
    pub unparsed: Vec<Unparsed>,
    /// The types that a builder was told, where the syntax has no place for them.
    pub claims: Claims,
    pub(crate) types: Arena<Type, TypeIds>,
    pub(crate) cmds: Arena<Cmd, CmdIds>,
}

/// Types that follow from the rest of a program. The checker confirms them, and they are not printed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Claims {
    /// Of the destinations of commands.
    pub results: FxHashMap<CmdId, TypeId>,
    /// Of the variables that patterns and handlers bind.
    pub variables: FxHashMap<Symbol, TypeId>,
}

impl Program {
    /// An empty program with room for this many commands, and half as many types.
    pub fn with_capacity(cmds: usize) -> Self {
        Self { types: Arena::with_capacity(cmds / 2), cmds: Arena::with_capacity(cmds), ..Self::default() }
    }

    /// How many commands have been added.
    pub fn cmd_count(&self) -> usize {
        self.cmds.len()
    }

    /// Adds a type, which any number of others may then mention.
    pub fn add_type(&mut self, ty: Type) -> TypeId {
        self.types.alloc(ty)
    }

    /// Adds a command.
    pub fn add_cmd(&mut self, cmd: Cmd) -> CmdId {
        self.cmds.alloc(cmd)
    }

    pub(crate) fn cmd_mut(&mut self, id: CmdId) -> &mut Cmd {
        &mut self.cmds[id]
    }
}

impl Index<TypeId> for Program {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id]
    }
}

impl Index<CmdId> for Program {
    type Output = Cmd;

    fn index(&self, id: CmdId) -> &Cmd {
        &self.cmds[id]
    }
}

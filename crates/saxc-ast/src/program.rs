//! A program, and the arenas that hold its nodes.

use std::ops::Index;

use id_arena::{Arena, ArenaBehavior};

use crate::{Cmd, Def, Names, Type, Unparsed};

/// Defines a four-byte arena id. The default one takes sixteen, to tell arenas apart.
macro_rules! compact_id {
    ($(#[$doc:meta])* $id:ident, $behavior:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(u32);

        #[derive(Clone, Debug)]
        struct $behavior;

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
    types: Arena<Type, TypeIds>,
    cmds: Arena<Cmd, CmdIds>,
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

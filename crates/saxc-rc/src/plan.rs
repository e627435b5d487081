//! What the pass hands back.

use crate::{Block, Func, Value};

/// An instruction of a function. The terminator follows the block's last instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    /// The block.
    pub block: Block,
    /// The position in the block, from 0.
    pub index: u32,
}

/// A variable that holds the memory of a dead cell, numbered densely from 0 within its function.
///
/// A token is not an SSA value: several [`Edit::Unpack`]s on different paths may set the same one. On
/// each path, one construction takes it or one [`Edit::FreeToken`] frees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Token(pub u32);

/// Code for the client to insert.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    /// Add one to the value's count.
    Retain(Value),
    /// Take one from the value's count. At zero, release its fields and free it.
    Release(Value),
    /// Give up a cell in exchange for some of its fields.
    ///
    /// If the cell is unique, release the counted fields that are not kept, and put its memory in the
    /// token, or free it if there is none. Otherwise retain the kept fields, take one from the cell's
    /// count, and set the token to null.
    Unpack {
        /// The cell.
        cell: Value,
        /// The projection that read its fields, which dominates this edit.
        project: Site,
        /// For each field, whether it is counted and lives on.
        keep: Vec<bool>,
        /// Where the cell's memory goes.
        token: Option<Token>,
    },
    /// Free the token's memory, unless it is null. What was in its fields is already accounted for.
    FreeToken(Token),
}

/// Who keeps a borrowed parameter alive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lender {
    Caller,
    /// A value from which the parameter can be reached through immutable fields.
    Local(Value),
}

/// The counting that a whole program needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(crate) functions: Vec<FunctionPlan>,
}

impl Plan {
    /// The plan of one function.
    ///
    /// # Panics
    ///
    /// If the program has no such function.
    pub fn function(&self, func: Func) -> &FunctionPlan {
        &self.functions[func.0 as usize]
    }
}

/// The counting that one function needs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FunctionPlan {
    /// Sorted by value.
    pub(crate) borrowed: Vec<(Value, Lender)>,
    /// The site before which each of `edits` goes, sorted.
    pub(crate) sites: Vec<Site>,
    pub(crate) edits: Vec<Edit>,
    /// Sorted by site.
    pub(crate) tokens: Vec<(Site, Token)>,
    pub(crate) origins: Vec<Site>,
}

impl FunctionPlan {
    /// Whether a parameter of the function or of a block is passed without a reference of its own.
    /// The edits already allow for this, on both sides.
    pub fn is_borrowed(&self, param: Value) -> bool {
        self.lender(param).is_some()
    }

    /// The edits to make, in order, just before an instruction or terminator. Those that follow an
    /// instruction are the first before the next, and those on entry to a block are before index 0.
    pub fn edits_before(&self, site: Site) -> &[Edit] {
        let start = self.sites.partition_point(|&other| other < site);
        let count = self.sites[start..].iter().take_while(|&&other| other == site).count();
        &self.edits[start..start + count]
    }

    /// All the edits, each with the site that it precedes, in order of site.
    pub fn edits(&self) -> impl Iterator<Item = (Site, &Edit)> {
        self.sites.iter().copied().zip(&self.edits)
    }

    /// For an `open`, the token to put its cell in; without one it frees the cell. For a `construct`,
    /// the token to build in; without one, or if that is null, it allocates.
    pub fn token(&self, site: Site) -> Option<Token> {
        let found = self.tokens.binary_search_by_key(&site, |&(site, _)| site).ok()?;
        Some(self.tokens[found].1)
    }

    /// For each token, the `project` or `open` that read its cell. The memory still holds the fields
    /// read there, so a construction need not store them again. An `open`'s token is never null.
    pub fn token_origins(&self) -> &[Site] {
        &self.origins
    }

    pub(crate) fn lender(&self, param: Value) -> Option<Lender> {
        let found = self.borrowed.binary_search_by_key(&param, |&(value, _)| value).ok()?;
        Some(self.borrowed[found].1)
    }
}

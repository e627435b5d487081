//! What the code at the boundary with the host does.

use crate::Rep;

/// The export through which the host asks for [`Host::Scratch`].
pub const SCRATCH_EXPORT: &str = "saxc_scratch";
/// The export through which the host asks for [`Host::Release`].
pub const RELEASE_EXPORT: &str = "saxc_release";

/// An operation on the scratch space or the table of handles. Each only reads its operands, and owns its
/// results.
///
/// There is one scratch space at a time, and a collector may move it: an address in it is good only until
/// the next allocation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Host {
    /// `(bytes)`: the address of a new scratch space.
    Scratch,
    /// `(array...)`: copies strings, and arrays of these numbers, to a new scratch space, and gives the
    /// address and length of each.
    Send(Vec<Rep>),
    /// `(address, length...)`: strings, and arrays of these numbers, copied from the scratch space, which is
    /// then given up. Fails if they are not inside it.
    Receive(Vec<Rep>),
    /// `(cell)`: a new handle of this kind, which is not 0.
    Hold(u32),
    /// `(handle)`: its cell. Fails unless it is a live handle of this kind.
    Lookup(u32),
    /// `(handle)`: ends it. Fails unless it is a live handle.
    Release,
}

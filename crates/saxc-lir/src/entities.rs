//! Indices into the tables of a module or a function body.

macro_rules! entities {
    ($($(#[$doc:meta])* $name:ident $prefix:literal)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);
        cranelift_entity::entity_impl!($name, $prefix);
    )*};
}

entities! {
    /// A function of a module, defined or imported.
    Func "fn"
    /// A global variable of a module.
    Global "global"
    /// An interned function type.
    Signature "sig"
    /// A struct or array type of the engine's collected heap. Two of the same shape are distinct.
    GcType "type"
    /// A basic block of a function body.
    Block "block"
    /// A mutable variable of a function body. Its value is unspecified until it is assigned.
    Local "v"
}

saxc_graph::numbered!(Block, Local);

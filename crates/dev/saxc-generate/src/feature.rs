//! What a program can use, and how a mutant can be wrong.

macro_rules! listed {
    ($(#[$doc:meta])* $name:ident { $($variant:ident: $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $name {
            $(#[doc = $text] $variant,)*
        }

        impl $name {
            /// Every one.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// A few words for a report.
            pub fn description(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }
    };
}

listed! {
    /// A part of the language, or a shape of code that some pass looks for.
    Feature {
        Linear: "linear data",
        Shared: "shared data",
        Stack: "stack data",
        Level: "levels",
        ModeVariable: "mode variables",
        I64: "`i64`",
        F64: "`f64`",
        String: "strings",
        Bytes: "mutable bytes",
        Append: "appends to a string",
        Function: "functions",
        LinearClosure: "linear closures",
        StackClosure: "stack closures",
        PolymorphicClosure: "polymorphic closures",
        Record: "lazy records",
        Thunk: "thunks",
        Array: "arrays",
        ArrayUpdate: "array updates",
        NestedUpdate: "nested array updates",
        Buffer: "buffers",
        BufferRange: "copies and fills of buffers",
        Cell: "cells",
        Cycle: "a cycle through a cell",
        Subtyping: "subtyping",
        WidthSubtyping: "subtyping in width",
        ModeSubtyping: "subtyping in modes",
        ArrowSubtyping: "subtyping under an arrow",
        Polymorphism: "polymorphic procs",
        PolymorphicRecursion: "polymorphic recursion",
        WideType: "types of 31 to 300 fields or labels",
        DeepType: "types nested 8 to 23 deep",
        FuelRecursion: "recursion on a counter",
        StructuralRecursion: "structural recursion",
        MutualRecursion: "mutual recursion",
        HigherOrderRecursion: "recursion with a closure parameter",
        TailRecursion: "recursion in tail position",
        ConstructorRecursion: "recursion under constructors",
        OperatorRecursion: "recursion under an operator",
        PairRecursion: "recursion through a pair",
        Rebuild: "read and rebuild",
        Join: "branches that join",
        Opaque: "`_opaque_` and `_identical_`",
        DefaultArm: "default arms",
        Switch: "integer switches",
        DynamicValue: "a recursive sum of numbers and pointers",
        Global: "`@once` procs",
        Local: "`@local` procs",
        Exception: "raising",
        Handler: "handlers",
        Unwinding: "raising past linear data",
        RaiseInRecursion: "raising in a recursion",
        Print: "printing",
        Failure: "operations that may fail",
    }
}

listed! {
    /// A breach of one static rule.
    Mutation {
        Drop: "a linear value is never used",
        DropOnOnePath: "a linear value is used in one branch only",
        Duplicate: "a linear value is used twice",
        CaptureLinear: "a shared closure captures a linear value",
        CaptureStack: "a first-class closure captures a stack value",
        LowerMode: "a value moves to a mode that is not above its own",
        StoreYounger: "a cell is given a stack value that is popped first",
        WrongType: "a value moves to a type of another shape",
        LoseLabel: "a sum moves to a type with fewer labels",
        MissingBranch: "a read lacks a branch",
        CovariantCell: "a cell moves to a type with wider contents",
        CovariantArgument: "a function moves to a type with a wider argument",
    }
}

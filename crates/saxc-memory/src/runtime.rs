//! The run-time routines that compiled code calls. Their text is in `runtime/`, here and in `saxc-lir`.

macro_rules! routines {
    ($($routine:ident = $name:literal,)*) => {
        /// A routine that lowering calls.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Runtime {
            $($routine,)*
        }

        impl Runtime {
            /// What a [`saxc_lir::Library`] knows it as.
            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$routine => $name,)*
                }
            }
        }
    };
}

routines! {
    AbortWith = "abort_with",
    AllocateBytes = "allocate_bytes",
    ArrayBytes = "array_bytes",
    BeginExport = "begin_export",
    BeginImport = "begin_import",
    BoxBits = "box_bits",
    BoxInt = "box_int",
    CheckHandle = "check_handle",
    ClaimHandle = "claim_handle",
    Collect = "collect",
    CompareStrings = "compare_strings",
    Concat = "concat",
    CopyArray = "copy_array",
    CopyToHeap = "copy_to_heap",
    CountAllocation = "count_allocation",
    CountArrayCopy = "count_array_copy",
    CountBirth = "count_birth",
    CountFree = "count_free",
    CountReuse = "count_reuse",
    Destroy = "destroy",
    DropScratch = "drop_scratch",
    EndImport = "end_import",
    Enter = "enter",
    EqualStrings = "equal_strings",
    Exit = "exit",
    Fail = "fail",
    FillConcat = "fill_concat",
    FillFromBuffer = "fill_from_buffer",
    FillSlice = "fill_slice",
    Flush = "flush",
    FormatExponent = "format_exponent",
    FormatF64 = "format_f64",
    FormatFixed = "format_fixed",
    FormatI32 = "format_i32",
    FormatI64 = "format_i64",
    FreeBytes = "free_bytes",
    GrowShadowStack = "grow_shadow_stack",
    HandleObject = "handle_object",
    LastFailure = "last_failure",
    Locate = "locate",
    MarkShared = "mark_shared",
    NewScratch = "new_scratch",
    NewString = "new_string",
    Park = "park",
    PrintError = "print_error",
    PrintEscaped = "print_escaped",
    PrintString = "print_string",
    PutByte = "put_byte",
    PutBytes = "put_bytes",
    ReceiveString = "receive_string",
    Release = "release",
    ReleaseHandle = "release_handle",
    ReportStats = "report_stats",
    ResetFloor = "reset_floor",
    Retain = "retain",
    ScratchRoom = "scratch_room",
    ScratchStart = "scratch_start",
    SendString = "send_string",
    SetHandleObject = "set_handle_object",
    Slice = "slice",
    StackPop = "stack_pop",
    StackPush = "stack_push",
    StaticString = "static_string",
    StringFrom = "string_from",
    StringOfByte = "string_of_byte",
    Touch = "touch",
    UnboxBits = "unbox_bits",
    UnboxInt = "unbox_int",
}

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
    Append = "append",
    ArrayBytes = "array_bytes",
    BeginExport = "begin_export",
    BeginImport = "begin_import",
    BoxBits = "box_bits",
    BoxInt = "box_int",
    BytesCopy = "bytes_copy",
    BytesFill = "bytes_fill",
    BytesGet = "bytes_get",
    BytesNew = "bytes_new",
    BytesSet = "bytes_set",
    CheckHandle = "check_handle",
    ClaimHandle = "claim_handle",
    Collect = "collect",
    CompareStrings = "compare_strings",
    Concat = "concat",
    CopyArray = "copy_array",
    CopyBytes = "copy_bytes",
    CopyToHeap = "copy_to_heap",
    CountAllocation = "count_allocation",
    CountArgs = "count_args",
    CountArrayCopy = "count_array_copy",
    CountBirth = "count_birth",
    CountFree = "count_free",
    CountReuse = "count_reuse",
    CountVariables = "count_variables",
    Destroy = "destroy",
    DropScratch = "drop_scratch",
    EndImport = "end_import",
    Enter = "enter",
    EqualStrings = "equal_strings",
    Exit = "exit",
    Fail = "fail",
    FetchArgs = "fetch_args",
    FetchVariables = "fetch_variables",
    FileClose = "file_close",
    FileOpen = "file_open",
    FileRead = "file_read",
    FileRemove = "file_remove",
    FileWrite = "file_write",
    FillConcat = "fill_concat",
    FillFromBuffer = "fill_from_buffer",
    FillSlice = "fill_slice",
    FindArg = "find_arg",
    FindVariable = "find_variable",
    Flush = "flush",
    FlushEarly = "flush_early",
    FlushForHost = "flush_for_host",
    FlushPrinted = "flush_printed",
    FormatExponent = "format_exponent",
    FormatF64 = "format_f64",
    FormatFixed = "format_fixed",
    FormatI64 = "format_i64",
    FormatInt = "format_int",
    FreeBytes = "free_bytes",
    GrowShadowStack = "grow_shadow_stack",
    HandleObject = "handle_object",
    IdenticalReferences = "identical_references",
    LastFailure = "last_failure",
    Locate = "locate",
    MarkShared = "mark_shared",
    NewScratch = "new_scratch",
    NewString = "new_string",
    OpaqueBits = "opaque_bits",
    Park = "park",
    PrintError = "print_error",
    PrintEscaped = "print_escaped",
    PrintScrap = "print_scrap",
    PrintString = "print_string",
    PutByte = "put_byte",
    PutBytes = "put_bytes",
    PutText = "put_text",
    ReadClock = "read_clock",
    ReadInput = "read_input",
    ReceiveString = "receive_string",
    Release = "release",
    ReleaseHandle = "release_handle",
    ReportOverflow = "report_overflow",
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

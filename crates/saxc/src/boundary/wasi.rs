//! The types of the functions of WASI preview 1, which no host lets an import differ from.

use saxc_core::{Crossing, HostProc, Number};

use crate::{Diagnostic, Span};

const MODULE: &str = "wasi_snapshot_preview1";

/// The parameters of a function, with `i` for an `i32` and `I` for an `i64`.
fn parameters(name: &str) -> Option<&'static str> {
    Some(match name {
        "sched_yield" => "",
        "fd_close" | "fd_datasync" | "fd_sync" | "proc_exit" | "proc_raise" => "i",
        "args_get" | "args_sizes_get" | "clock_res_get" | "environ_get" | "environ_sizes_get" => "ii",
        "fd_fdstat_get" | "fd_fdstat_set_flags" | "fd_filestat_get" | "fd_prestat_get" | "fd_renumber" => {
            "ii"
        }
        "fd_tell" | "random_get" | "sock_shutdown" => "ii",
        "fd_prestat_dir_name" | "path_create_directory" | "path_remove_directory" | "path_unlink_file" => {
            "iii"
        }
        "sock_accept" => "iii",
        "fd_read" | "fd_write" | "poll_oneoff" => "iiii",
        "path_filestat_get" | "path_symlink" | "sock_send" => "iiiii",
        "path_readlink" | "path_rename" | "sock_recv" => "iiiiii",
        "path_link" => "iiiiiii",
        "clock_time_get" => "iIi",
        "fd_advise" | "fd_filestat_set_times" => "iIIi",
        "fd_allocate" | "fd_fdstat_set_rights" => "iII",
        "fd_filestat_set_size" => "iI",
        "fd_pread" | "fd_pwrite" | "fd_readdir" => "iiiIi",
        "fd_seek" => "iIii",
        "path_filestat_set_times" => "iiiiIIi",
        "path_open" => "iiiiiIIii",
        _ => return None,
    })
}

/// The numbers that cross, in the same letters, and with `f` for an `f64`.
fn letters(crossings: &[Crossing]) -> String {
    let letters = |leaf: &Crossing| match leaf {
        Crossing::Unit | Crossing::Pair(_) => "",
        Crossing::Boolean | Crossing::Handle(_) | Crossing::Number(Number::Int) => "i",
        Crossing::Number(Number::I64) => "I",
        Crossing::Number(Number::F64) => "f",
        Crossing::String | Crossing::Bytes | Crossing::Array(_) => "ii",
    };
    crossings.iter().flat_map(Crossing::leaves).map(letters).collect()
}

fn spelled(params: &str, results: &str) -> String {
    let name = |letter| match letter {
        'i' => "i32",
        'I' => "i64",
        _ => "f64",
    };
    let [params, results] = [params, results].map(|it| it.chars().map(name).collect::<Vec<_>>().join(", "));
    format!("({params}) -> ({results})")
}

pub(super) fn check_import(proc: &HostProc, span: Span) -> Result<(), Diagnostic> {
    let name = &*proc.name;
    let Some(params) = parameters(name).filter(|_| proc.module.as_deref() == Some(MODULE)) else {
        return Ok(());
    };
    let expected = spelled(params, if name == "proc_exit" { "" } else { "i" });
    let found = spelled(&letters(&proc.params), &letters(std::slice::from_ref(&proc.result)));
    if found == expected {
        return Ok(());
    }
    let error = Diagnostic::new(format!("WASI's `{name}` has the type `{expected}`"));
    Err(error.with_label(span, format!("this crosses as `{found}`")))
}

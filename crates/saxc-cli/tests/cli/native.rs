//! Generated C among other C: beside a second library, on the host's stack, and under other compiler flags.

use std::fs;
use std::process::Command;

use crate::harness::{Outcome, finish, folder_with, saxc};
use crate::system::native;

const LIBRARY: &str = r#"
    proc dive (d : int) (n : int) = cut a : int call dive a n cut b : int call dive b a call _div_ d a b
    @export proc sink (d : int) (text : string) (n : int) = cut u : 1 call _print_ u text call dive d n
    @export proc scale (d : int) (n : int) = cut k : int write k FACTOR call _mul_ d n k
    @export proc count (d : int) = call _arg_count_ d"#;

#[test]
fn two_libraries_link_into_one_program_and_survive_endless_recursion() {
    let folder = folder_with("host.c", include_str!("native/two_libraries.c"));
    let folder = folder.path();
    for (name, factor, model) in [("one", "2", "rc"), ("two", "3", "copying")] {
        fs::write(folder.join("library.sax"), LIBRARY.replace("FACTOR", factor)).unwrap();
        let flags = ["--target", "c", "--memory", model, "--prefix", name, "-o", &format!("{name}.c")];
        assert_eq!(finish(saxc(folder).args(["build", "library.sax"]).args(flags)), Outcome::success(""));
    }
    let mut cc = Command::new("cc");
    cc.current_dir(folder)
        .args(["-std=c11", "-Wall", "-Werror", "-O1", "host.c", "one.c", "two.c", "-pthread", "-lm"]);
    assert_eq!(finish(&mut cc), Outcome::success(""));
    let expected = "main, thread, main, 20 30 2\n";
    assert_eq!(finish(Command::new(folder.join("a.out")).arg("argument")), Outcome::success(expected));
}

#[test]
fn a_prefix_must_be_a_name_in_c() {
    let folder = folder_with("p.sax", "");
    for (flags, message) in [
        (["--target=c", "--prefix=2d"], "error: a prefix must be a C name that starts in lower case\n"),
        (["--target=wasm", "--prefix=ok"], "error: a prefix needs the target `c`\n"),
    ] {
        let outcome = finish(saxc(folder.path()).args(["build", "p.sax", "-o", "p.c"]).args(flags));
        assert_eq!((outcome.status, &*outcome.stderr), (Some(2), message));
    }
}

/// The square of 1 + 2⁻³⁰ loses its last bit when it is rounded, and keeps it in a fused multiplication and addition.
#[test]
fn a_product_is_rounded_whatever_the_processor_can_fuse() {
    let text = "proc main (d : f64) =
        cut a : f64 write a 1.000000000931322574615478515625 cut x : f64 call _opaque_ x a
        cut y : f64 write y -1.00000000186264514923095703125
        cut square : f64 call _mul_ square x x call _add_ d square y";
    let folder = folder_with("program.sax", text);
    let flags = ["-std=gnu11", "-O2", if cfg!(target_arch = "x86_64") { "-march=native" } else { "-g0" }];
    assert_eq!(finish(&mut native(folder.path(), &flags)), Outcome::success("value main = 0.0\n"));
}

#[test]
fn the_system_need_not_have_map_noreserve() {
    let folder = folder_with("program.sax", "proc main (d : int) = write d 1");
    let header = "#define _DEFAULT_SOURCE\n#include <sys/mman.h>\n#undef MAP_NORESERVE\n";
    fs::write(folder.path().join("without.h"), header).unwrap();
    let outcome = finish(&mut native(folder.path(), &["-std=c11", "-include", "without.h"]));
    assert_eq!(outcome, Outcome::success("value main = 1\n"));
}

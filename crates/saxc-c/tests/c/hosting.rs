//! Exports and imports, from the side of a C host.

use saxc_c::CBackend;
use saxc_lir::{Backend, Type};

use crate::{Executable, SANITIZED, emit, link};

#[test]
fn a_host_calls_exports_after_traps_and_from_imports() {
    let source = r#"
        import "host" "split" fn split(x: i64) -> (i32, f64);
        import "host" "again" fn again() -> i32;
        fn scaled(x: i64) -> (f64, i32) { let a, b = split(x); return b * 2, -a; }
        fn check(x: i32) -> i32 { if x < 0 { unreachable; } return x + 1; }
        fn nested(x: i32) -> i32 { return check(again() + x); }
        fn give_up() { proc_exit(7); }
        fn text() -> (i32, i32) { memory_grow(3); return "??/ */\x00z"; }"#;
    let mut module = link(source, &["scaled", "check", "nested", "give_up", "text"]);
    let level = module.add_global("level", Type::F64, f64::INFINITY);
    module.export_global("level", level);
    let host = r#"
        #include <assert.h>
        #include <string.h>
        #include "program.h"
        void my_host_split(int64_t x, int32_t *a, double *b) { *a = (int32_t)(x >> 32); *b = 0.25; }
        int32_t my_host_again(void) { int32_t unused; return my_check(-1, &unused) == MY_TRAPPED; }
        int main(void) {
            double x;
            int32_t n, length;
            assert(my_level() > 1e308);
            my_set_level(2);
            assert(my_scaled((int64_t)5 << 32, &x, &n) == MY_OK && x == 0.5 && n == -5);
            for (int round = 0; round < 1000; round++) assert(my_check(-1, &n) == MY_TRAPPED && n == -5);
            assert(my_nested(1, &n) == MY_OK && n == 3);
            assert(my_nested(-5, &n) == MY_TRAPPED);
            assert(my_give_up() == MY_EXITED && my_exit_code() == 7);
            uint8_t *memory = my_memory();
            assert(my_text(&n, &length) == MY_OK && length == 8 && !memcmp(memory + n, "?\?/ */\0z", 8));
            assert(my_memory_size() == 4 << 16 && my_level() == 2);
        }"#;
    let output = CBackend::default().with_prefix("my").emit(module).unwrap();
    assert_eq!(Executable::build(&output, host, SANITIZED).output(), "");
}

#[test]
fn any_name_is_safe() {
    let mut module = link("fn f() -> i32 { return 1; }", &["f"]);
    let f = module.funcs.keys().next().unwrap();
    module.funcs[f].name = "*/ int\n".into();
    for name in
        ["int", "main", "a$b", "a_b", "a_b_2", "*/", "\"'", "x\\", "??/", "\n#error", "é", "", "status", "$p"]
    {
        module.export_func(name, f);
    }
    let host = "#include \"program.h\"\nint main(void) { int32_t n; return sax_a_b_2(&n) || sax_status_2(&n) || n != 1; }";
    assert_eq!(Executable::build(&emit(module), host, &[]).output(), "");
}

use saxc_rc::{Block, ErrorKind, Options, Value, check, plan};

use crate::checked_plan;
use crate::text::Text;

#[test]
fn refuses_programs_of_the_wrong_shape() {
    for (text, kind) in [
        ("fn f\nx: read x", ErrorKind::Terminator),
        ("fn f\nx: return; return x", ErrorKind::Terminator),
        ("fn f\nx: branch x", ErrorKind::Terminator),
        ("fn f\nx: jump 4", ErrorKind::OutOfRange),
        ("fn f\nx: jump 0 x", ErrorKind::UnsplitEdge(Block(0))),
        ("fn f\nx: branch > 1 2\n: jump 2\n: return", ErrorKind::UnsplitEdge(Block(2))),
        ("fn f\nx: branch > 1 2\n: jump 3\n: jump 4\n: jump 4\n: jump 3", ErrorKind::Irreducible),
        ("fn f\nx: tail f x x", ErrorKind::Arity),
        ("fn f\nx: read > x; return", ErrorKind::NotSsa(Value(0))),
        ("fn f\n: branch > 1 2\n: read > x; return\n: return x", ErrorKind::NotSsa(Value(0))),
        ("fn f\nx: open x; return", ErrorKind::OpensCounted(Value(0))),
    ] {
        assert_eq!(plan(&Text::new(text), Options::default()).unwrap_err().kind, kind, "{text}");
    }
}

/// The plan for each first program is wrong for the second.
#[test]
fn the_checker_rejects_a_plan_for_another_program() {
    let (x, y) = (Value(0), Value(1));
    for (planned, checked, kind) in [
        ("fn f\nx: read x; return", "fn f pinned\nx: read x; return", ErrorKind::BadBorrow(x)),
        ("fn f pinned\nx: return x", "fn f pinned\nx: return", ErrorKind::Unbalanced(x)),
        ("fn f pinned\nx: return x", "fn f pinned\nx: return x x", ErrorKind::NotOwned(x)),
        (
            "fn f pinned\nx: project x > y; store x; read; return",
            "fn f pinned\nx: project x > y; store x; read y; return",
            ErrorKind::Dangling(y),
        ),
        (
            "fn f pinned\nx: read > y; jump 1 x\nz: read z; return x y",
            "fn f pinned\nx: read > y; jump 1 y\nz: read z; return x y",
            ErrorKind::BadBorrow(Value(2)),
        ),
        (
            "fn f\nx: read > y; store y; tail f x",
            "fn f\nx: read > y; read y; tail f y",
            ErrorKind::BadBorrow(x),
        ),
        (
            "fn f\nX: open X > A; construct A > B; return",
            "fn f\nX: open X > A; construct A A > B; return",
            ErrorKind::BadToken(saxc_rc::Token(0)),
        ),
    ] {
        let plan = checked_plan(&Text::new(planned), Options::default());
        assert_eq!(check(&Text::new(checked), &plan).unwrap_err().kind, kind, "{checked}");
    }
}

//! `-g` and `--profile`.

use crate::command::mini_ml;

#[test]
fn a_bad_index_names_the_line_of_each_call() {
    let expected = (3, "before ".to_owned(), include_str!("../places/index.err").to_owned());
    for flag in ["-O1", "-O0", "--int=63"] {
        assert_eq!(
            mini_ml(include_str!("../places/index.ml"), &["run", "-g", flag, "a.ml"]),
            expected,
            "{flag}"
        );
    }
}

#[test]
fn a_profile_puts_allocations_down_to_their_lines() {
    let source =
        "let rec upto n =\n  if n = 0 then [] else n :: upto (n - 1)\nlet _ = Sys.opaque_identity (upto 500)";
    let (status, _, errors) = mini_ml(source, &["run", "--profile", "a.ml"]);
    let heaviest: Vec<&str> = errors.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(
        (status, heaviest[0], heaviest[5], heaviest[7]),
        (0, "500", "A.upto", "a.ml:2:25"),
        "{errors}"
    );
}

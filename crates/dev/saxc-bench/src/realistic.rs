//! A large program made of ordinary ones.

use crate::{Generated, on_opaque_one};

macro_rules! examples {
    ($($name:literal),*) => { [$(include_str!(concat!("../../../../examples/bench/", $name, ".sax"))),*] };
}

const EXAMPLES: [&str; 10] = examples![
    "linear/avl",
    "sharing/closures",
    "linear/deriv",
    "poly/library",
    "stack/parser",
    "linear/msort",
    "sharing/rbtree",
    "linear/vm",
    "sharing/arraysort",
    "linear/queens"
];

/// The labels that builtins write.
const FIXED_LABELS: [&str; 3] = ["'true", "'false", "'force"];

/// At least `lines` lines of the example programs, repeated under new names. Blank lines and comments
/// are left out.
///
/// All of the copies can be reached, so all are compiled, but a run calls none of them.
pub fn realistic(lines: usize) -> Generated {
    let (mut text, mut written, mut copies) = (String::new(), 0, 0);
    while written < lines {
        let copy = renamed(EXAMPLES[copies % EXAMPLES.len()], copies)
            + &format!(
                "proc choose{copies} (d : int) (n : int) =
                   cut key : int write key -{copies} cut chosen : bool call _eq_ chosen n key
                   read chosen {{ | 'true(u) => call main${copies} d | 'false(u) => call choose{} d n }}\n",
                copies + 1
            );
        written += copy.lines().count();
        text += &copy;
        copies += 1;
    }
    text += &format!("proc choose{copies} (d : int) (n : int) = id d n\n");
    on_opaque_one(&(text + "proc work (d : int) (one : int) = call choose0 d one"), 1)
}

/// `source` with `$copy` after its labels and the names that it defines.
fn renamed(source: &str, copy: usize) -> String {
    let code = source.lines().map(|line| line.split_once("//").map_or(line, |(code, _)| code));
    let code: String = code.filter(|line| !line.trim().is_empty()).flat_map(|line| [line, "\n"]).collect();
    let ends_word = |c: char| !c.is_ascii_alphanumeric() && !"_$'".contains(c);
    let words: Vec<&str> = code.split(ends_word).filter(|word| !word.is_empty()).collect();
    let definitions = words.windows(2).filter(|pair| matches!(pair[0], "type" | "proc"));
    let defined: Vec<&str> = definitions.map(|pair| pair[1]).collect();

    let mut result = String::new();
    for piece in code.split_inclusive(ends_word) {
        let word = piece.trim_end_matches(ends_word);
        result += word;
        if defined.contains(&word) || (word.starts_with('\'') && !FIXED_LABELS.contains(&word)) {
            result += &format!("${copy}");
        }
        result += &piece[word.len()..];
    }
    result
}

//! Large functions get plans of linear size, on a test thread's small stack.

use saxc_rc::{Func, Options};

use crate::checked_plan;
use crate::text::Text;

const MANY: usize = 20_000;

fn repeat(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// Returns the numbers of edits and of tokens.
fn measure(body: &str) -> (usize, usize) {
    let plan = checked_plan(&Text::new(&format!("fn f pinned\n{body}")), Options::default());
    (plan.function(Func(0)).edits().count(), plan.function(Func(0)).token_origins().len())
}

#[test]
fn many_steps_that_read_and_rebuild() {
    let step = |i| {
        let (block, next) = (3 * i, i + 1);
        let arms = format!(": jump {0}\n: jump {0}\n", block + 3);
        let read = format!("project x{i} > a{i} N{i}; branch > {} {}\n", block + 1, block + 2);
        format!("{read}{arms}: construct a{i} M > x{next}; ")
    };
    assert_eq!(measure(&format!("x0: {}return x{MANY}", repeat(MANY, step))), (MANY, MANY));
}

#[test]
fn many_values_live_across_many_checks() {
    let checks = repeat(MANY, |i| format!("read > v{i}; branch > {} {}\n: stop\n: ", 2 * i + 1, 2 * i + 2));
    assert_eq!(measure(&format!(": {checks}{}return", repeat(MANY, |i| format!("read v{i}; ")))), (MANY, 0));
}

#[test]
fn a_deep_match_that_can_fail_at_every_level() {
    let level = |i| {
        format!("project x{i} > x{}; branch > {} {}\n: read x0; return x{i}\n: ", i + 1, 2 * i + 1, 2 * i + 2)
    };
    let (edits, _) = measure(&format!("x0: {}return x0", repeat(MANY, level)));
    assert!(edits < 3 * MANY, "{edits}");
}

#[test]
fn deeply_nested_loops() {
    let headers = repeat(MANY, |i| {
        format!(
            "p{i}: branch p{i} > {} {}\n: {}\n: jump {} p{i}\n",
            3 * i + 2,
            3 * i + 3,
            if i == 0 { "return x".into() } else { format!("jump {} p{i}", 3 * i - 2) },
            3 * i + 4
        )
    });
    let innermost = format!("q: project q > next; jump {} next", 3 * MANY - 2);
    assert_eq!(measure(&format!("x: jump 1 x\n{headers}{innermost}")), (0, 0));
}

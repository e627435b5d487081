//! What the pass plans, on programs written in the form of [`text`].

mod borrowing;
mod counting;
mod refusals;
mod reuse;
mod size;
mod text;

use saxc_rc::{Options, Plan, check, plan};
use text::Text;

fn checked_plan(program: &Text<'_>, options: Options) -> Plan {
    let plan = plan(program, options).unwrap();
    check(program, &plan).unwrap();
    plan
}

#[track_caller]
fn expect_with(change: fn(&mut Options), text: &str) {
    let mut options = Options::default();
    change(&mut options);
    let program = Text::new(text);
    let found = program.render(&checked_plan(&program, options)).join("\n");
    let expected = text.trim().lines().map(str::trim).collect::<Vec<_>>().join("\n");
    assert!(found == expected, "the plan is\n{found}\n");
}

#[track_caller]
fn expect(text: &str) {
    expect_with(|_| {}, text);
}

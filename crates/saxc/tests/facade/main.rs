//! The facade's own logic. What programs print is tested end to end, in `saxc-cli`.

mod boundary;
mod builder;
mod explain;
mod promises;

use saxc::{Dialect, Error, FileId, Limits, Memory, Options, Program, Stage, Target};

fn program(text: &str) -> Program {
    saxc::parse_recovering(text, FileId(0))
}

fn interpret(text: &str, options: &Options) -> String {
    let mut output = Vec::new();
    saxc::interpret(&program(text), options, &Limits::default(), &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

#[test]
fn entry_points_follow_the_options() {
    let text = "proc first (d : 1) = write d ()  proc main (d : 1) = call first d";
    let both = "value first = ()\nvalue main = ()\n";
    assert_eq!(interpret(text, &Options::new()), "value main = ()\n");
    assert_eq!(interpret(text, &Options::new().all_entry_points(true)), both);
    assert_eq!(interpret(text, &Options::new().dialect(Dialect::Strict)), both);
}

#[test]
fn options_that_conflict_are_their_own_error() {
    let conflicts = [
        Options::new().memory(Memory::WasmGc).target(Target::C),
        Options::new().loader(true).target(Target::C),
        Options::new().gc_stress(true),
        Options::new().gc_stress(true).memory(Memory::WasmGc),
        Options::new().check_heap(true).memory(Memory::Copying),
        Options::new().max_memory(Some(100)),
    ];
    for options in conflicts {
        assert!(matches!(saxc::compile(&program(""), &options), Err(Error::Options(_))), "{options:?}");
    }
    let wat = saxc::emit(&program(""), &Options::new().target(Target::C), Stage::Wat);
    assert!(matches!(wat, Err(Error::Options(_))));
}

#[test]
fn the_syntax_tree_is_listed_before_checking_but_not_after_a_syntax_error() {
    let ill_typed = program("proc main (d : int) = write d ()");
    assert!(saxc::emit(&ill_typed, &Options::new(), Stage::Ast).unwrap().contains("write d ()"));
    assert!(matches!(saxc::emit(&ill_typed, &Options::new(), Stage::Core), Err(Error::Rejected(_))));
    assert!(matches!(saxc::emit(&program("proc ("), &Options::new(), Stage::Ast), Err(Error::Rejected(_))));
}

#[test]
fn choices_read_their_own_names() {
    for &stage in Stage::ALL {
        assert_eq!(stage.name().parse(), Ok(stage));
    }
    assert_eq!("arc".parse::<Memory>().unwrap_err().to_string(), "expected one of: rc, copying, wasm-gc");
}

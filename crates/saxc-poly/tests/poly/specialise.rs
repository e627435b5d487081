use saxc_core::{CmdKind, Mode, ProcId, TypeId};

use crate::*;

fn output(program: &Program, roots: &[ProcId]) -> String {
    let mut output = Vec::new();
    saxc_interp::run(program, roots, &Default::default(), &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

/// Every type that a variable or destination has or unfolds to must be in one of the three run-time modes.
fn assert_modes_are_settled(program: &mut Program) {
    let mut pending: Vec<TypeId> = program.vars.values().map(|var| var.ty).collect();
    pending.extend(program.cmds.values().map(|cmd| cmd.ty));
    let mut seen = std::collections::BTreeSet::new();
    while let Some(ty) = pending.pop() {
        if seen.insert(ty) {
            let head = program.types.head(ty);
            assert!(
                !matches!(head.mode(), Some(Mode::Level(_) | Mode::Var(_))),
                "{}",
                program.types.display(ty)
            );
            head.for_each_child(|child| pending.push(child));
        }
    }
}

/// The procs that `text` specialises to, which must print what it does.
#[track_caller]
fn instances(text: &str, options: Options) -> Vec<String> {
    let original = checked(text);
    let Specialised { mut program, roots, sources, .. } = specialised(text, options);
    assert_eq!(output(&program, &roots), output(&original, &original.entry_points(true)));
    assert_modes_are_settled(&mut program);
    for cmd in program.cmds.values() {
        if let CmdKind::Call { proc, type_args, mode_args, .. } = &cmd.kind {
            assert_eq!((type_args.len(), mode_args.len()), (program.procs[*proc].type_params.len(), 0));
        }
    }
    for (id, proc) in &program.procs {
        assert!(proc.name.starts_with(&*original.procs[sources[id]].name));
    }
    // This fails if a copy shares a variable or a type variable with another.
    saxc_poly::closures(&program);
    program.procs.values().map(|proc| proc.name.to_string()).collect()
}

const MAPS: &str = "
type number = int
proc main (d : list[f64] * list[int]) =
  cut n : int write n 7
  cut l : list[int] call one[int] l n
  cut m : list[int] call one[number] m n
  cut f : int => f64 write f { | (x, r) => call _convert_ r x }
  cut k : list[f64] call map[int, f64] k f l
  write d (k, m)";

#[test]
fn the_budget_decides_between_instances_and_one_body() {
    assert_eq!(instances(MAPS, Options::default()), ["main", "one[int]", "map[int, f64]"]);
    assert_eq!(instances(MAPS, Options::with_budget(7)), ["main", "one[int]", "map"]);
    assert_eq!(instances(MAPS, Options::with_budget(0)), ["main", "one", "map"]);
}

#[test]
fn only_growing_calls_go_to_the_generic_body() {
    let text = "
      proc nest[@shared a] (d : int) (n : int) (x : a) =
        cut done : bool call _eqz_ done n
        read done {
        | 'true(u) => id d n
        | 'false(u) => cut k : int write k 1 cut m : int call _sub_ m n k
            cut p : a * a write p (x, x)
            call again[a * a] d m p }
      proc again[@shared a] (d : int) (n : int) (x : a) = call nest[a] d n x
      proc wrap[@shared a] (d : int) (n : int) (x : a) = cut p : a * 1 { cut u : 1 write u () write p (x, u) }
        call nest[a * 1] d n p
      proc main (d : int) = cut n : int write n 3 call wrap[int] d n n";
    assert_eq!(instances(text, Options::default()), ["main", "wrap[int]", "nest[int * 1]", "again", "nest"]);
}

#[test]
fn modes_are_always_specialised_and_levels_become_stack() {
    let text = "
      @level r
      type token = @r +{'token : 1, 'more : token}
      proc constant[@m, @shared a] (d : @m ([@shared b] b => a)) (x : a) = write d [@shared b] { | (y, r) => id r x }
      proc main (d : token * int) =
        cut n : int write n 3
        cut f : [@shared b] b => int call constant[@shared, int] f n
        cut g : @r ([@shared b] b => int) call constant[@r, int] g n
        cut h : @stack ([@shared b] b => int) call constant[@stack, int] h n
        cut m : int read => g[int] (n, m)
        cut t : token { cut u : 1 write u () write t 'token(u) }
        write d (t, m)";
    assert_eq!(instances(text, Options::with_budget(0)), ["main", "constant[@shared]", "constant[@stack]"]);
    assert_eq!(
        instances(text, Options::default()),
        ["main", "constant[@shared, int]", "constant[@stack, int]"]
    );
}

#[test]
fn exponentially_many_instances_stop_at_the_budget_and_have_short_names() {
    let step =
        |i| format!("proc f{i}[a] (d : 1) = cut u : 1 call f{0}[a * int] u call f{0}[f64 * a] d ", i + 1);
    let text = each(40, step) + "proc f40[a] (d : 1) = write d () proc main (d : 1) = call f0[int] d";
    let procs = specialised(&text, Options::with_budget(3000)).program.procs;
    assert!(procs.len() < 1100 && procs.values().all(|proc| proc.name.len() < 70));
    assert!(procs.values().any(|proc| proc.name.ends_with("...]")));
}

#[test]
fn exponentially_many_modes_are_an_error() {
    let rest = each(29, |i| format!(", @m{}", i + 1));
    let shifted = each(29, |i| format!(", @m{i}"));
    let padding = each(500, |_| "cut u : 1 write u () ".into());
    let program = checked(&format!(
        "proc f[@m0{rest}] (d : 1) = {padding} cut v : 1 call f[@stack{shifted}] v call f[@shared{shifted}] d
         proc main (d : 1) = call f[@stack{}] d",
        ", @stack".repeat(29)
    ));
    let roots = program.entry_points(false);
    let error = saxc_poly::specialise(program, &roots, Options::default()).unwrap_err();
    assert!(error.message.contains("too many modes"), "{error:?}");
}

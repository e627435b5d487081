use saxc_core::{Body, CmdId};
use saxc_poly::{Mark, Place};

use crate::*;

const HELPERS: &str = "
proc push[@m] (d : @m ints) (n : int) (l : @m ints) = cut p : int * @m ints write p (n, l) write d 'cons(p)
proc nil[@m] (d : @m ints) = cut u : 1 write u () write d 'nil(u)
proc single[@m] (d : @m ints) (n : int) = cut l : @m ints call nil[@m] l call push[@m] d n l
proc head[@m] (d : int) (l : @m ints) = read l { | 'nil(u) => write d 0 | 'cons(p) => read p (n, rest) id d n }
";

/// All that the plan does outside the helpers, with each command shown by its source text.
fn actions(text: &str, infer: bool) -> Vec<String> {
    let program = specialised(&format!("{text}{HELPERS}"), Options::default()).program;
    let plan = saxc_poly::stack_plan(&program, &saxc_poly::closures(&program), infer);
    let source =
        |cmd: CmdId| text.get(program.cmds[cmd].span.start as usize..program.cmds[cmd].span.end as usize);
    let mut actions = Vec::new();
    for (id, proc) in program.procs.iter().filter(|(_, proc)| (proc.span.start as usize) < text.len()) {
        let Body::Cmd(body) = proc.body else { continue };
        assert_eq!(plan.takes_base(id), plan.mark(body) == Mark::Inherited);
        actions
            .extend((plan.mark(body) != Mark::None).then(|| format!("{}: {:?}", proc.name, plan.mark(body))));
        actions.extend(plan.leaves_data(id).then(|| format!("{}: leaves", proc.name)));
    }
    let mut cmds: Vec<CmdId> = program.cmds.keys().collect();
    cmds.sort_by_key(|&cmd| program.cmds[cmd].span);
    for (cmd, source) in cmds.into_iter().filter_map(|cmd| Some((cmd, source(cmd)?))) {
        let source = source.split([':', '{']).next().unwrap_or_default().trim();
        actions.extend(plan.pops(cmd).then(|| format!("pop: {source}")));
        actions.extend((plan.place(cmd) != Place::Heap).then(|| format!("{:?}: {source}", plan.place(cmd))));
    }
    actions.extend(plan.closures_take_base().then(|| "closures take a base".to_owned()));
    actions
}

#[test]
fn only_what_can_push_pops() {
    let text = "
      proc tidy (d : int) (n : int) = cut l : @stack ints call single[@stack] l n cut h : int call head[@stack] h l id d h
      proc untidy (d : int) (n : int) = cut l : @stack ints call single[@stack] l n call head[@stack] d l
      proc on_heap (d : int) (n : int) = cut l : @shared ints call single[@shared] l n call head[@shared] d l
      proc main (d : @stack ints) = cut n : int write n 1
        cut a : int call tidy a n cut b : int call untidy b a cut c : int call on_heap c b call single[@stack] d c";
    assert_eq!(
        actions(text, false),
        ["main: leaves", "tidy: Entry", "untidy: leaves", "pop: id d h", "pop: cut b"]
    );
}

#[test]
fn constants_push_nothing() {
    let text = "proc main (d : @stack (bool * ints * (1 => 1))) =
      cut n : int write n 1 cut b : @stack bool call _eqz_ b n cut l : @stack ints call nil[@stack] l
      cut f : @stack (1 => 1) write f { | (u, r) => id r u }
      cut p : @stack (ints * (1 => 1)) write p (l, f) write d (b, p)";
    assert_eq!(actions(text, false), [""; 0]);
}

#[test]
fn a_loop_pops_each_round_even_if_it_passes_on_older_stack_data() {
    let text = "
      @export proc spin (d : int) (n : int) = cut l : @stack ints call single[@stack] l n call spin d n
      proc carry (d : int) (n : int) (old : @stack ints) = cut l : @stack ints call single[@stack] l n call carry d n old
      proc grow (d : int) (n : int) (old : @stack ints) = cut l : @stack ints call push[@stack] l n old call grow d n l
      proc main (d : int) = cut n : int write n 1 cut l : @stack ints call nil[@stack] l
        cut a : int call carry a n l cut b : int call grow b n l id d b";
    assert_eq!(
        actions(text, false),
        [
            "spin: Entry",
            "carry: Entry",
            "grow: leaves",
            "pop: call spin d n",
            "pop: call carry d n old",
            "pop: cut b"
        ]
    );
}

#[test]
fn a_loop_through_a_returned_closure_hands_on_its_mark() {
    let text = "
      proc make (d : @stack (int => int)) (n : int) = write d { | (m, r) => cut k : int call _add_ k m n call spin r k }
      @export proc spin (d : int) (n : int) = cut f : @stack (int => int) call make f n read => f (n, d)";
    assert_eq!(
        actions(text, false),
        [
            "spin: Entry",
            "spin: leaves",
            "make: leaves",
            "Stack: write d",
            "pop: call spin r k",
            "closures take a base"
        ]
    );
}

#[test]
fn a_mark_is_handed_through_procs_that_only_pass_data_on() {
    let text = "
      @export proc spin (d : int) (n : int) = cut l : @stack ints call single[@stack] l n call pass d l
      proc pass (d : int) (l : @stack ints) = call last d l
      proc last (d : int) (l : @stack ints) = cut n : int call head[@stack] n l call spin d n";
    let actions = actions(text, false);
    let actions: Vec<_> = actions.iter().filter(|action| !action.ends_with("leaves")).collect();
    assert_eq!(actions, ["spin: Entry", "pass: Inherited", "last: Inherited", "pop: call spin d n"]);
}

/// Whether inference moves `x`, a shared list that `p` makes before it runs `rest`.
fn is_inferred(rest: &str, others: &str) -> bool {
    let text = format!(
        "@export proc p (d : int) (n : int) (l : @shared ints) =
           cut x : @shared ints {{ cut q : int * @shared ints write q (n, l) write x 'cons(q) }} {rest} {others}"
    );
    assert!(!actions(&text, false).iter().any(|action| action.starts_with("Inferred")));
    actions(&text, true).contains(&"Inferred: write x 'cons(q)".to_owned())
}

const READ: &str = "cut h : int call head[@shared] h x";

#[test]
fn what_never_escapes_is_inferred_and_popped_by_its_maker() {
    let text = "@export proc p (d : list[int]) (n : int) (l : list[int]) =
      cut f : int => int write f { | (m, r) => call _add_ r m n }
      cut k : list[int] call map[int, int] k f l call p d n k";
    assert_eq!(actions(text, true), ["p: Entry", "Inferred: write f", "pop: call p d n k"]);
    assert!(is_inferred(&format!("{READ} id d h"), ""));
    // Its tail escapes, but not the cell itself.
    let tail = "proc tail (d : @shared ints) (l : @shared ints) =
      read l { | 'nil(u) => write d 'nil(u) | 'cons(p) => read p (n, rest) id d rest }";
    assert!(is_inferred("cut t : @shared ints call tail t x call head[@shared] d t", tail));
}

#[test]
fn what_escapes_stays_on_the_heap() {
    assert!(!is_inferred("cut y : @shared ints call push[@shared] y n x id d n", ""));
    // A buffer of unknown length stays on the heap, and so does what it holds. A local cell need not.
    assert!(!is_inferred("cut b : @shared buffer[ints] call _buffer_new_ b n x id d n", ""));
    let cell = "cut c : @shared cell[ints] call _cell_new_ c x";
    assert!(is_inferred(&format!("{cell} id d n"), ""));
    assert!(!is_inferred(&format!("{cell} cut u : 1 call _cell_set_ u c x id d n"), ""));
    assert!(!is_inferred("cut t : lazy[int] write t { | 'force(r) => call head[@shared] r x } id d n", ""));
}

#[test]
fn inference_loses_no_tail_call_and_does_not_grow_the_stack() {
    assert!(!is_inferred("call head[@shared] d x", ""));
    assert!(!is_inferred(&format!("{READ} cut r : int call p r h l id d r"), ""));
    assert!(!is_inferred(
        &format!("{READ} cut s : @stack ints call single[@stack] s h call head[@stack] d s"),
        ""
    ));
}

#[test]
fn inference_loses_no_reuse_or_update() {
    let rebuild = "proc rebuild (d : @shared ints) (l : @shared ints) =
      read l { | 'nil(u) => write d 'nil(u) | 'cons(p) => write d 'cons(p) }";
    assert!(!is_inferred("cut y : @shared ints call rebuild y x id d n", rebuild));
    assert!(!is_inferred(&format!("{READ} cut y : @shared ints call rebuild y l id d h"), rebuild));

    let after_read = "@export proc p (d : int) (l : @shared ints) = read l {
      | 'nil(u) => write d 0
      | 'cons(p) => cut x : @shared ints write x 'cons(p) cut h : int call head[@shared] h x id d h }";
    assert_eq!(actions(after_read, true), [""; 0]);

    let holds_array = |last: &str| {
        let text = format!(
            "@export proc p (d : array[int]) (a : array[int]) (n : int) =
               cut x : @shared +{{'box : array[int]}} write x 'box(a)
               read x {{ | 'box(b) => cut k : int call _array_len_ k b cut c : array[int] {last} id d c }}"
        );
        actions(&text, true)
    };
    assert_eq!(holds_array("call _array_set_ c a n n"), [""; 0]);
    assert!(holds_array("call _array_new_ c n n").contains(&"Inferred: write x 'box(a)".to_owned()));
}

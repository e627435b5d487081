use std::cell::Cell;

use saxc_lir::analysis::{Cfg, Loops, cold_blocks};
use saxc_lir::passes::{
    Limits, Pass, Schedule, branches_to_selects, fit_limits, forward_memory, optimise, pin_global,
    resume_loops, share_functions, simplify,
};
use saxc_lir::{Exported, Func, Global, Library, Module, Op};

use crate::generate::add_program;
use crate::interpret::run;

fn main_of(module: &Module) -> Func {
    let Exported::Func(main) = module.exports[0].item else { panic!("the export is a global") };
    main
}

fn keeps_meaning(pass: impl Fn(&mut Module, u64)) {
    keeps_meaning_for(1000, pass);
}

fn keeps_meaning_for(programs: u64, pass: impl Fn(&mut Module, u64)) {
    for seed in 0..programs {
        let mut module = Module::new();
        let main = add_program(&mut module, seed);
        module.export_func("main", main);
        module.verify().unwrap();
        let expected = run(&module, main);
        pass(&mut module, seed);
        module.verify().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(run(&module, main_of(&module)), expected, "seed {seed}");
    }
}

#[test]
fn simplifying_keeps_meaning() {
    keeps_meaning(|module, _| {
        simplify(module);
        module.remove_unused();
    });
}

#[test]
fn forwarding_keeps_meaning() {
    keeps_meaning(|module, _| forward_memory(module));
}

#[test]
fn each_pass_fires_and_keeps_meaning_alone() {
    for &pass in &[Pass::Select, Pass::CacheGlobals, Pass::Forward, Pass::Stride, Pass::LookAhead] {
        let fired = Cell::new(0);
        keeps_meaning_for(300, |module, _| {
            let before = module.to_string();
            for func in module.funcs.keys() {
                pass.run(module, func);
            }
            fired.set(fired.get() + usize::from(module.to_string() != before));
        });
        assert!(fired.get() > 100, "`{pass}` changed only {} programs", fired.get());
    }
}

#[test]
fn any_pass_can_be_left_out() {
    keeps_meaning_for(300, |module, seed| {
        let schedule = Schedule::default().without(Pass::ALL[seed as usize % Pass::ALL.len()]);
        for func in module.funcs.keys() {
            schedule.run(module, func).unwrap();
        }
    });
}

#[test]
fn pinning_keeps_meaning() {
    keeps_meaning(|module, seed| pin_global(module, Global::from_u32(seed as u32 % 6)).unwrap());
}

#[test]
fn fitting_limits_keeps_meaning() {
    keeps_meaning(|module, seed| {
        let mut limits = Limits::default();
        (limits.function_size, limits.piece_size) = (10, 4 + seed as usize % 60);
        limits.signature_size = 1 + seed as usize % 5;
        fit_limits(module, &limits).unwrap();
        for func in module.funcs.keys() {
            let signature = module.signature_of(func);
            assert!(signature.params.len().max(signature.results.len()) <= limits.signature_size);
        }
    });
}

#[test]
fn resuming_loops_fires_and_keeps_meaning() {
    let fired = Cell::new(0);
    keeps_meaning_for(500, |module, _| {
        let before = module.funcs.len();
        resume_loops(module, |_| true);
        fired.set(fired.get() + usize::from(module.funcs.len() > before));
    });
    assert!(fired.get() > 50, "it changed only {} programs", fired.get());
}

fn names(module: &Module) -> Vec<&str> {
    let mut names: Vec<&str> = module.funcs.values().map(|function| &*function.name).collect();
    names.sort_unstable();
    names
}

#[test]
fn only_loops_that_nothing_enters_again_are_resumed() {
    let sum = "let sum = 0; while n { sum += n; if sum > 9000 { return -n; } n -= 1; }";
    let mut module = link(&format!(
        "fn once(n: i32) -> i32 {{ {sum} return sum; }}
        fn often(n: i32) -> i32 {{ {sum} return sum; }}
        fn deep(n: i32) -> i32 {{ let m = n; {sum} if m {{ sum += deep(m - 1); }} return sum; }}
        fn unchosen(n: i32) -> i32 {{ {sum} return sum; }}
        fn main() -> i32 {{
            let n, hash = 0, once(100) * once(200) + deep(5) + unchosen(9);
            while n < 50 {{ hash = hash * 31 + often(n); n += 1; }}
            return hash;
        }}"
    ));
    let expected = run(&module, main_of(&module));
    resume_loops(&mut module, |function| function.name != "unchosen");
    module.verify().unwrap();
    assert_eq!(names(&module), ["deep", "main", "main.loop", "often", "once", "once.loop", "unchosen"]);
    assert_eq!(module.to_string().matches("tail call once.loop").count(), 1);
    assert_eq!(run(&module, main_of(&module)), expected);
}

#[test]
fn sharing_keeps_meaning() {
    keeps_meaning_for(300, |module, _| share_functions(module));
}

#[test]
fn equal_functions_become_one_and_then_so_do_their_callers() {
    let mut module = link(
        "fn a(n: i32) -> i32 { if n { return a(n - 1) + 2; } return 0; }
        fn b(n: i32) -> i32 { if n { return b(n - 1) + 2; } return 0; }
        fn c(n: i32) -> i32 { if n { return c(n - 1) + 3; } return 0; }
        fn of_a(m: i32, n: i32) -> i32 { become a(m - n); }
        fn of_b(m: i32, n: i32) -> i32 { become b(m - n); }
        fn of_c(m: i32, n: i32) -> i32 { become c(m - n); }
        fn swapped(m: i32, n: i32) -> i32 { become a(n - m); }
        fn main() -> i32 { return of_a(5, 1) + of_b(7, 2) * of_c(9, 3) + swapped(1, 4); }",
    );
    let expected = run(&module, main_of(&module));
    share_functions(&mut module);
    module.verify().unwrap();
    assert_eq!(names(&module), ["a", "c", "main", "of_a", "of_c", "swapped"]);
    assert_eq!(run(&module, main_of(&module)), expected);
}

fn link(source: &str) -> Module {
    let (mut library, mut module) = (Library::new(), Module::new());
    library.add_source("test.lir", source).unwrap();
    let main = library.func(&mut module, "main").unwrap();
    module.export_func("main", main);
    module
}

/// How many operations of a kind `main` has: on hot paths in loops, and in all.
fn count(module: &Module, is_counted: fn(Op) -> bool) -> (usize, usize) {
    let body = module.funcs[main_of(module)].body().unwrap();
    let cfg = Cfg::new(body);
    let (loops, cold) = (Loops::new(&cfg), cold_blocks(body, &cfg));
    let in_block = |&block| body.blocks[block].insts.iter().filter(|inst| is_counted(inst.op)).count();
    let hot =
        cfg.order().iter().filter(|&&block| loops.around(block).next().is_some() && !cold.contains(block));
    (hot.map(in_block).sum(), cfg.order().iter().map(in_block).sum())
}

fn is_global_access(op: Op) -> bool {
    matches!(op, Op::GlobalGet(_) | Op::GlobalSet(_))
}

const BUMP: &str = "
    global next: i32;
    global limit: i32;
    fn refill() { limit += 64; }
    inline fn bump() -> i32 {
        if next >=u limit { cold; refill(); }
        let cell = next;
        next = cell + 8;
        return cell;
    }";

#[test]
fn a_bump_pointer_stays_in_a_local_through_a_loop() {
    let mut module =
        link(&format!("{BUMP} fn main(n: i32) {{ while n {{ store32(bump(), bump()); n -= 1; }} }}"));
    assert_eq!(count(&module, is_global_access).0, 8);
    forward_memory(&mut module);
    assert_eq!(count(&module, is_global_access).0, 0, "{module}");
}

#[test]
fn regions_do_not_alias() {
    let mut module = link(
        "fn main(frame: i32, cell: i32) -> i32 {
            shadow_store32(frame, 1);
            store32(cell, 4, 7);
            shadow_store32(frame, cell);
            store32(cell, 8, load32(cell, 4));
            if cell { shadow_store32(frame, shadow_load32(frame)); }
            return load32(shadow_load32(frame), 16);
        }",
    );
    forward_memory(&mut module);
    assert_eq!(count(&module, |op| matches!(op, Op::Load(_))).1, 1, "{module}");
    assert_eq!(count(&module, |op| matches!(op, Op::Store(_))).1, 3, "{module}");
}

#[test]
fn a_pinned_global_is_touched_only_where_the_host_runs() {
    let mut module = link(
        "global g: i32;
        import \"host\" \"log\" fn log();
        fn main() { g = 1; become inner(); }
        fn inner() { g += 1; if g < 10 { become main(); } become log(); }",
    );
    pin_global(&mut module, Global::from_u32(0)).unwrap();
    module.verify().unwrap();
    let text = module.to_string();
    assert_eq!((text.matches("tail call").count(), text.matches(" g#0").count()), (2, 5), "{text}");
}

#[test]
fn selects_keep_the_meaning() {
    keeps_meaning(|module, _| branches_to_selects(module));
}

#[test]
fn a_choice_between_values_needs_no_branch() {
    let mut library = saxc_lir::Library::new();
    let text =
        "fn larger(a: i32, b: i32) -> i32 { let m = 0; if a < b { m = b; } else { m = a + 1; } return m; }";
    library.add_source("larger.lir", text).unwrap();
    let mut module = saxc_lir::Module::new();
    library.func(&mut module, "larger").unwrap();
    branches_to_selects(&mut module);
    let body = module.funcs.values().next().unwrap().body().unwrap();
    assert_eq!(body.insts().filter(|inst| inst.op == saxc_lir::Op::Select).count(), 1);
}

#[test]
fn optimising_keeps_meaning() {
    keeps_meaning(|module, _| module.funcs.keys().for_each(|func| optimise(module, func)));
}

/// A module whose `main` links 200 cells, the `n`th of them in slot `slot`, and then runs `body` on `list`.
fn with_list(slot: &str, body: &str) -> Module {
    link(&format!(
        "reserve cells = 4000;
        fn main() -> i32 {{
            let list, n, hash = 0, 0, 0;
            while n < 200 {{
                let cell = cells + 8 * ({slot});
                store32(cell, n * 37 % 101);
                store32(cell, 4, list);
                list = cell;
                n += 1;
            }}
            {body}
            return hash;
        }}"
    ))
}

const WALK: &str = "while list { hash = hash * 31 + load32(list); list = load32(list, 4); }";

#[test]
fn a_walk_guesses_its_links_and_survives_wrong_guesses() {
    for slot in ["n", "400 - 2 * n", "n + n / 50 * 7", "n + n / 3", "n * 77 % 200"] {
        let mut module = with_list(slot, WALK);
        let expected = run(&module, main_of(&module));
        let main = main_of(&module);
        optimise(&mut module, main);
        module.verify().unwrap();
        assert_eq!(count(&module, |op| matches!(op, Op::Load(_))).0, 4, "{module}");
        assert_eq!(run(&module, main_of(&module)), expected, "{slot}");
    }
}

#[test]
fn a_partition_needs_no_branch() {
    let partition = "let low, high, pivot = 0, 0, load32(list);
        while list {
            let next = load32(list, 4);
            if load32(list) < pivot { store32(list, 4, low); low = list; } else { store32(list, 4, high); high = list; }
            list = next;
        }";
    let mut module = with_list("n", &format!("{partition} list = low; {WALK} list = high; {WALK}"));
    let expected = run(&module, main_of(&module));
    branches_to_selects(&mut module);
    module.verify().unwrap();
    assert_eq!(count(&module, |op| op == Op::Select).0, 3, "{module}");
    assert_eq!(run(&module, main_of(&module)), expected);
}

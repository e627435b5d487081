//! Where spills and restores go. Each case is a function in a tiny text form that carries its expected
//! edits: a block to a line, numbered from 0, with `+x` for a spill and `-x` for a restore.

use std::collections::HashMap;

use saxc_shadow_stack::{
    Block, BlockWriter, Edit, Error, Function, Kind, Local, Options, Plan, Site, Slot, Width, check,
    may_collect, plan,
};

struct Text<'a> {
    /// The words of each instruction of each block, without the edits.
    blocks: Vec<Vec<Vec<&'a str>>>,
    names: Vec<&'a str>,
    locals: HashMap<&'a str, Local>,
}

impl<'a> Text<'a> {
    fn new(text: &'a str) -> Self {
        let block = |line: &'a str| {
            let insts = line.split(';').map(str::trim).filter(|inst| !inst.starts_with(['+', '-']));
            insts.map(|inst| inst.split(' ').collect()).collect()
        };
        let blocks: Vec<Vec<Vec<&str>>> = text.trim().lines().map(block).collect();
        let (mut names, mut locals) = (Vec::new(), HashMap::new());
        for &name in blocks.iter().flatten().filter(|words| words[0] != "goto").flat_map(|words| &words[1..])
        {
            locals.entry(name).or_insert_with(|| {
                names.push(name);
                Local(names.len() as u32 - 1)
            });
        }
        Self { blocks, names, locals }
    }

    fn render(&self, plan: &Plan) -> Vec<String> {
        let block = |(block, insts): (u32, &Vec<Vec<&str>>)| {
            let mut parts = Vec::new();
            for (index, words) in (0..).zip(insts) {
                parts.extend(plan.edits_before(Site { block: Block(block), index }).iter().map(|edit| {
                    match edit {
                        Edit::Spill(local, _) => format!("+{}", self.names[local.0 as usize]),
                        Edit::Restore(local, _) => format!("-{}", self.names[local.0 as usize]),
                    }
                }));
                parts.push(words.join(" "));
            }
            parts.join("; ")
        };
        (0..).zip(&self.blocks).map(block).collect()
    }
}

impl Function for Text<'_> {
    fn local_count(&self) -> u32 {
        self.names.len() as u32
    }

    fn width(&self, local: Local) -> Option<Width> {
        match self.names[local.0 as usize] {
            "number" => None,
            "wide" => Some(Width::Two),
            _ => Some(Width::One),
        }
    }

    fn block_count(&self) -> u32 {
        self.blocks.len() as u32
    }

    fn describe_block(&self, block: Block, out: &mut BlockWriter<'_>) {
        for words in &self.blocks[block.0 as usize] {
            let locals = words[1..].iter().map(|name| self.locals[name]);
            match words[0] {
                "goto" => out.successors(words[1..].iter().map(|target| Block(target.parse().unwrap()))),
                "use" => out.inst(Kind::Plain, locals, []),
                "def" => out.inst(Kind::Plain, [], locals),
                "static" => out.inst(Kind::Static, [], locals),
                "call" => out.inst(Kind::Call, locals, []),
                "gc" => out.inst(Kind::Collect, locals, []),
                "new" => out.inst(Kind::Collect, [], locals),
                "rare" => out.inst(Kind::RareCollect, locals, []),
                other => panic!("unknown instruction {other}"),
            }
        }
    }
}

fn checked_plan(function: &Text<'_>, options: Options) -> Plan {
    let plan = plan(function, options).unwrap();
    check(function, &plan).unwrap();
    plan
}

#[track_caller]
fn expect_with(options: Options, text: &str) -> Plan {
    let function = Text::new(text);
    let plan = checked_plan(&function, options);
    assert_eq!(function.render(&plan), text.trim().lines().map(str::trim).collect::<Vec<_>>());
    plan
}

#[track_caller]
fn expect(text: &str) -> Plan {
    expect_with(Options::default(), text)
}

#[test]
fn spills_once_and_restores_lazily() {
    expect("def a b number; +a; +b; gc; gc; -a; use a; gc; -a; -b; use a b number");
}

#[test]
fn leaves_alone_what_is_dead_static_or_passed() {
    let plan = expect("def dead passed; static nil; gc passed; use nil; def kept; call; use kept");
    assert_eq!(plan.frame_size(), 0);
}

#[test]
fn a_parameter_is_not_static() {
    expect("+a; gc; -a; use a; static a; use a");
}

#[test]
fn spills_again_after_a_new_definition() {
    expect("def a; +a; gc; -a; use a; def a; +a; gc; -a; use a");
}

#[test]
fn each_optimisation_can_be_switched_off() {
    let without = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        options
    };
    expect_with(without(|o| o.static_nodes = false), "static a; +a; gc; -a; use a");
    expect_with(without(|o| o.only_collecting_calls = false), "def a; +a; call; -a; use a");
    expect_with(without(|o| o.spill_once = false), "def a; +a; gc; gc; -a; use a; +a; gc; -a; use a");
    expect_with(without(|o| o.lazy_restore = false), "def a; +a; gc; -a; gc; -a; use a");
    expect_with(Options::NONE, "static a; def dead; +a; call; -a; +a; gc; -a; use a");
}

#[test]
fn a_path_without_a_collecting_call_pays_nothing() {
    expect(
        "def a; goto 1 2
         +a; gc; -a; goto 2
         use a",
    );
}

#[test]
fn what_every_path_spills_is_spilled_before_the_branch() {
    expect(
        "def a; +a; goto 1 2
         gc; goto 2
         gc; -a; use a",
    );
}

#[test]
fn a_loop_that_collects_does_not_spill_what_it_keeps() {
    expect(
        "def kept cursor; +kept; goto 1
         use cursor; goto 2 3
         new cursor; goto 1
         -kept; use kept",
    );
}

#[test]
fn restores_leave_a_loop_that_does_not_collect() {
    expect(
        "def a b; +a; +b; gc; -a; goto 1
         goto 2 3
         use a; call; goto 1
         -b; use b",
    );
}

#[test]
fn the_quick_way_round_a_loop_restores_nothing() {
    expect(
        "def a; +a; goto 1
         use a; goto 2 3
         gc; -a; goto 3
         goto 1 4
         use",
    );
}

#[test]
fn a_rare_call_keeps_its_edits_to_itself() {
    let plan = expect(
        "def saved; +saved; gc; def hot; goto 1
         goto 2 3
         +hot; rare; -hot; goto 3
         use hot; def hot; goto 1 4
         -saved; use saved",
    );
    let roots: Vec<_> = plan.roots(Site { block: Block(2), index: 0 }).collect();
    assert_eq!(roots, [(Local(0), Slot(0)), (Local(1), Slot(1))]);
}

#[test]
fn many_references_are_spilled_before_a_loop_that_allocates() {
    let many: String = (0..40).map(|i| format!(" v{i}")).collect();
    let text = format!("def{many}; goto 1\ngoto 2 3\nrare; goto 3\ngoto 1 4\nuse{many}");
    let plan = checked_plan(&Text::new(&text), Options::default());
    assert!(plan.edits().all(|(site, _)| matches!(site.block, Block(0 | 4))));
}

#[test]
fn slots_are_packed_and_shared() {
    let plan =
        expect("def a b; +a; +b; gc; -a; -b; use a b; def wide c; +wide; +c; gc; -wide; -c; use wide c");
    let slots = [0, 1, 2, 3].map(|local| plan.slot(Local(local)).unwrap().0);
    assert_eq!((slots, plan.frame_size()), ([0, 1, 0, 2], 3));
}

#[test]
fn refuses_an_unknown_block() {
    assert_eq!(plan(&Text::new("goto 7"), Options::default()).err(), Some(Error::UnknownBlock(Block(7))));
}

#[test]
fn finds_the_functions_that_reach_the_collector() {
    let calls = [(1, 0), (2, 1), (1, 2), (2, 3), (4, 3)];
    assert_eq!(may_collect(5, [0], calls), Ok(vec![true, true, true, false, false]));
    assert_eq!(may_collect(4, [0], calls), Err(Error::UnknownFunction(4)));
}

const MANY: usize = 20_000;

#[test]
fn many_references_across_as_many_side_paths_need_linear_code() {
    for call in ["rare", "gc"] {
        let step = |i| format!("def v{i}; goto {0} {1}\n{call}; goto {1}\n", 2 * i + 1, 2 * i + 2);
        let uses = (0..MANY).map(|i| format!("use v{i}; "));
        let text: String = (0..MANY).map(step).chain(uses).chain(["use".into()]).collect();
        let plan = checked_plan(&Text::new(&text), Options::default());
        assert_eq!(plan.frame_size() as usize, MANY);
        assert!(plan.edits().count() < 40 * MANY);
    }
}

#[test]
fn deeply_nested_loops() {
    let headers = (1..=MANY).map(|i| format!("use a; goto {} {}\n", i + 1, 2 * MANY + 2 - i));
    let latches = (1..=MANY).rev().map(|i| format!("goto {i}\n"));
    let text: String =
        ["def a; goto 1\n".into()].into_iter().chain(headers).chain(["gc; ".into()]).chain(latches).collect();
    let plan = checked_plan(&Text::new(&(text + "use")), Options::default());
    assert_eq!(plan.edits().count(), 2);
}

#[test]
fn what_only_a_handler_needs_is_kept_across_the_call_and_restored_in_the_handler() {
    expect_with(
        Options::default(),
        "def a; +a; new raised; goto 1 2
         use number
         -a; use a raised",
    );
}

//! Runs a module that has its own moving collector, after `saxc-walrus` has given it a shadow stack.

use saxc_walrus::{Options, Parsed, ShadowStack};
use wasmtime::{Engine, Instance, Module, Store, Trap, Val};

const STACK: std::ops::Range<u32> = 0x400..0x800;

/// The locals of each function that hold references.
const REFERENCES: [(&str, std::ops::Range<usize>); 6] =
    [("node", 0..2), ("mirror", 0..3), ("wrap", 0..1), ("build", 1..3), ("rounds", 1..4), ("nest", 1..2)];

struct Running {
    store: Store<()>,
    instance: Instance,
}

impl Running {
    fn new(adjust: impl FnOnce(&mut ShadowStack)) -> Self {
        let mut parsed = Parsed::new(&wat::parse_str(include_str!("collector.wat")).unwrap()).unwrap();
        let function = |name| parsed.module.funcs.by_name(name).unwrap();
        let pointer = parsed.module.globals.iter().next().unwrap().id();
        let mut stack = ShadowStack::new(parsed.module.get_memory_id().unwrap(), pointer, STACK);
        for (name, indices) in REFERENCES {
            stack.references.extend(&parsed.locals(function(name))[indices]);
        }
        stack.rare_collectors.push(function("collect"));
        stack.on_overflow = Some(function("overflow"));
        stack.reset_export = Some("reset".into());
        adjust(&mut stack);
        stack.insert(&mut parsed.module).unwrap();

        let mut store = Store::new(&Engine::default(), ());
        let module = Module::new(store.engine(), parsed.module.emit_wasm()).unwrap();
        let instance = Instance::new(&mut store, &module, &[]).unwrap();
        Self { store, instance }
    }

    fn call(&mut self, name: &str, argument: i32) -> Result<i32, Trap> {
        let function = self.instance.get_typed_func::<i32, i32>(&mut self.store, name).unwrap();
        function.call(&mut self.store, argument).map_err(|error| error.downcast().unwrap())
    }

    fn global(&mut self, name: &str) -> u32 {
        let global = self.instance.get_global(&mut self.store, name).unwrap();
        global.get(&mut self.store).unwrap_i32().cast_unsigned()
    }
}

/// What `rounds` computes.
fn rounds(count: i32) -> i32 {
    let sums = (0..count).scan(15, |sum, round| {
        *sum = [*sum * 2, *sum + 1, *sum][round as usize % 3];
        Some(*sum)
    });
    3 + sums.sum::<i32>() + 7
}

#[test]
fn references_survive_collections() {
    let setups: [fn(&mut ShadowStack); 3] = [
        |_| {},
        |stack| stack.collectors = std::mem::take(&mut stack.rare_collectors),
        |stack| stack.options = Options::NONE,
    ];
    for setup in setups {
        let mut running = Running::new(setup);
        for slack in [12, 100] {
            let global = running.instance.get_global(&mut running.store, "slack").unwrap();
            global.set(&mut running.store, Val::I32(slack)).unwrap();
            for count in [0, 1, 20] {
                assert_eq!(running.call("rounds", count), Ok(rounds(count)));
            }
        }
        assert!(running.global("collections") > 200);
        assert_eq!(running.global("top"), STACK.start);
    }
}

#[test]
fn references_that_are_not_declared_go_stale() {
    assert_ne!(Running::new(|stack| stack.references.clear()).call("rounds", 20), Ok(rounds(20)));
}

#[test]
fn a_full_stack_traps_and_can_be_emptied() {
    let mut running = Running::new(|_| {});
    let reset = running.instance.get_typed_func::<(), ()>(&mut running.store, "reset").unwrap();
    for failures in 1..=3 {
        assert_eq!(running.call("nest", 200), Ok(200));
        assert_eq!(running.call("nest", 300), Err(Trap::UnreachableCodeReached));
        assert_eq!(running.global("overflows"), failures);
        assert!((STACK.end - 64..=STACK.end).contains(&running.global("top")));
        reset.call(&mut running.store, ()).unwrap();
    }
}

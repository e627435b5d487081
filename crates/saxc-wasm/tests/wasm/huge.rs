//! Modules that break a limit of engines if they are translated naively. Each exports `main`, from `i32` to `i32`.

use saxc_lir::{Builder, Local, Module, Operand, Type, Width};

fn module_of(build: impl FnOnce(&mut Builder)) -> Module {
    let mut module = Module::new();
    module.memory.reserve(64, 4);
    let main = module.declare_func("main", &[Type::I32], &[Type::I32]);
    let mut b = Builder::new(&mut module, main);
    build(&mut b);
    b.finish();
    module.export_func("main", main);
    module
}

fn mix(b: &mut Builder, hash: Local, value: impl Into<Operand>) -> Local {
    let scaled = b.mul(hash, 31);
    b.xor(scaled, value)
}

/// Temporaries that are each read twice, and then die.
pub fn straight(count: u32) -> Module {
    module_of(|b| {
        let last = (0..count).fold(b.param(0), |hash, index| {
            b.store(Width::I32, 8, 0, hash);
            mix(b, hash, index)
        });
        b.ret([last]);
    })
}

/// Numbers and references that are all live across a recursive call.
pub fn all_live(count: u32, references: bool) -> Module {
    module_of(|b| {
        let mut last = b.param(0);
        let mut values = Vec::new();
        for index in 0..count {
            last = mix(b, last, index);
            values.push(if references && index % 2 == 0 { b.ref_i31(last) } else { last });
        }
        let after = b.begin_if(b.param(0));
        let less = b.sub(b.param(0), 1);
        let inner = b.call(b.func(), [less]);
        b.assign(last, inner[0]);
        b.join(after);
        for value in values {
            let value = if b.type_of(value) == Type::Ref { b.i31_get(value) } else { value };
            last = mix(b, last, value);
        }
        b.ret([last]);
    })
}

pub fn nested(depth: u32) -> Module {
    module_of(|b| {
        let hash = b.copy(0);
        let open = |index: u32| {
            let deeper = b.gt_u(b.param(0), index);
            b.begin_if(deeper)
        };
        for after in (0..depth).map(open).collect::<Vec<_>>().into_iter().rev() {
            let mixed = mix(b, hash, after.as_u32());
            b.assign(hash, mixed);
            b.join(after);
        }
        b.ret([hash]);
    })
}

pub fn switch(cases: u32) -> Module {
    module_of(|b| {
        let blocks: Vec<_> = (0..=cases).map(|_| b.block()).collect();
        b.switch(b.param(0), &blocks[1..], blocks[0]);
        for block in blocks {
            b.switch_to(block);
            b.ret([block.as_u32()]);
        }
    })
}

/// A call with this many arguments and results.
pub fn wide(count: u32) -> Module {
    module_of(|b| {
        let types = vec![Type::I32; count as usize];
        let reverse = b.module().declare_func("reverse", &types, &types);
        let mut inner = Builder::new(b.module(), reverse);
        inner.ret(inner.params().into_iter().rev());
        inner.finish();
        let args: Vec<Local> = (0..count).map(|index| b.add(b.param(0), index)).collect();
        let hash = b.call(reverse, args).into_iter().fold(b.param(0), |hash, result| mix(b, hash, result));
        b.ret([hash]);
    })
}

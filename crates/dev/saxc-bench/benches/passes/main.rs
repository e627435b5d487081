//! Times each pass at three sizes, each ten times the last: `cargo bench -p saxc-bench [-- FILTER]`.
//!
//! The input is [`saxc_bench::realistic`], and an element is a line of it. Linearity, modes and the shadow
//! stack run inside other stages there, so they are also timed alone, on the clients in [`clients`].

mod clients;
mod stages;

use std::time::Duration;

use criterion::{BatchSize, BenchmarkId, Criterion, SamplingMode, Throughput};
use saxc_check::Dialect;
use saxc_lir::Backend;

use crate::clients::{Calls, Cuts};
use crate::stages::Stages;

/// The one that the `saxc` command uses.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const SIZES: [usize; 3] = [1_000, 10_000, 100_000];

/// One program of each size. What the passes make of it is computed when a benchmark first asks.
struct Suite {
    criterion: Criterion,
    programs: [Stages; 3],
}

impl Suite {
    /// Times `pass`, but not `input`, nor the dropping of its result.
    fn time<Input, Output>(
        &mut self,
        name: &str,
        input: impl Fn(&Stages) -> Input,
        pass: impl Fn(&Stages, Input) -> Output,
    ) {
        let mut group = self.criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        for (size, program) in SIZES.iter().zip(&self.programs) {
            group.throughput(Throughput::Elements(program.lines.into()));
            group.bench_function(BenchmarkId::from_parameter(size), |bencher| {
                bencher.iter_batched(
                    || input(program),
                    |input| pass(program, input),
                    BatchSize::PerIteration,
                );
            });
        }
        group.finish();
    }
}

fn main() {
    let criterion = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(400))
        .configure_from_args();
    let mut suite = Suite { criterion, programs: SIZES.map(Stages::new) };
    front_end(&mut suite);
    back_end(&mut suite);
    suite.time("whole", |_| (), |it, ()| saxc::compile(&it.parse(), &saxc::Options::new()).unwrap());
    suite.criterion.final_summary();
}

fn front_end(suite: &mut Suite) {
    suite.time("parse", |_| (), |it, ()| it.parse());
    suite.time(
        "check",
        |it| _ = it.syntax(),
        |it, ()| saxc_check::check(it.syntax(), Dialect::Default).unwrap(),
    );
    suite.time("linearity", |it| Cuts(it.lines), |_, cuts| saxc_linear::check(&cuts, 0).unwrap());
    suite.time("modes", |it| Cuts(it.lines), |_, cuts| assert!(saxc_modes::check(&cuts).unwrap().is_empty()));
    suite.time("specialise", |it| it.checked().clone(), |_, program| stages::specialise(program));
    suite.time("bitmaps", |it| _ = it.planned(), |it, ()| saxc_poly::closures(&it.planned().program));
    suite.time("stack-plan", |it| _ = it.planned(), |it, ()| it.planned().plan_stack());
    suite.time(
        "layout",
        |it| it.planned().program.clone(),
        |it, mut program| it.planned().lay_out(&mut program),
    );
}

fn back_end(suite: &mut Suite) {
    suite.time("flatten", |it| it.laid_out().data.clone(), |it, data| it.flatten(data));
    suite.time("optimise", |it| it.flatten(it.laid_out().data.clone()), |_, mir| stages::optimise(mir));
    suite.time("counts", |it| it.optimised().clone(), |_, mir| stages::count(mir));
    suite.time("lower", |it| _ = it.counted(), |it, ()| it.lower());
    suite.time(
        "shadow-stack",
        |it| Calls(it.lines),
        |_, calls| saxc_shadow_stack::plan(&calls, Default::default()).unwrap(),
    );
    suite.time(
        "emit",
        |it| it.finished().clone(),
        |_, lir| saxc_wasm::WasmBackend::default().emit(lir).unwrap(),
    );
}

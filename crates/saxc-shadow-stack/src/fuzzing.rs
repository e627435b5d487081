//! Random functions, and the property that the checker accepts every plan for them.

use arbitrary::{Arbitrary, Result, Unstructured};

use crate::{Block, BlockWriter, Function, Kind, Local, Options, Width};

/// Plans a random function with all optimisations and with a random choice of them, and checks the plans.
///
/// # Errors
///
/// If the bytes do not make a function.
///
/// # Panics
///
/// If the pass refuses the function, or the checker a plan.
pub fn check_random_function(bytes: &mut Unstructured<'_>) -> Result<()> {
    let [static_nodes, only_collecting_calls, spill_once, lazy_restore] = bytes.arbitrary()?;
    let function = RandomFunction::arbitrary(bytes)?;
    for options in
        [Options::default(), Options { static_nodes, only_collecting_calls, spill_once, lazy_restore }]
    {
        let plan = crate::plan(&function, options).unwrap_or_else(|error| panic!("{error}\n{function:?}"));
        crate::check(&function, &plan).unwrap_or_else(|error| panic!("{error}\n{function:?}\n{plan:?}"));
    }
    Ok(())
}

/// A function whose edges go anywhere, so with nested, overlapping and irreducible loops, and with calls
/// that share a handler.
#[derive(Debug)]
pub struct RandomFunction {
    widths: Vec<Option<Width>>,
    blocks: Vec<(Vec<Inst>, Vec<Block>)>,
}

#[derive(Debug)]
struct Inst {
    kind: Kind,
    uses: Vec<Local>,
    defs: Vec<Local>,
}

impl<'a> Arbitrary<'a> for RandomFunction {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> Result<Self> {
        // Now and then, enough references are live to pass the pass's limits.
        let (local_count, most_uses) =
            if bytes.ratio(7, 8)? { (bytes.int_in_range(1..=8)?, 2) } else { (90, 24) };
        let widths = [Some(Width::One), Some(Width::One), Some(Width::One), Some(Width::Two), None];
        let widths = (0..local_count).map(|_| bytes.choose(&widths).copied()).collect::<Result<_>>()?;
        let locals = |bytes: &mut Unstructured<'_>, most| -> Result<Vec<Local>> {
            (0..bytes.int_in_range(0..=most)?)
                .map(|_| bytes.int_in_range(0..=local_count - 1).map(Local))
                .collect()
        };
        let kinds = [Kind::Plain, Kind::Plain, Kind::Static, Kind::Call, Kind::Collect, Kind::RareCollect];
        let block_count = bytes.int_in_range(1..=14)?;
        let handler = Block(bytes.int_in_range(0..=block_count - 1)?);
        let mut blocks = Vec::new();
        for block in 0..block_count {
            let mut insts = Vec::new();
            for _ in 0..bytes.int_in_range(0..=3)? {
                let kind = *bytes.choose(&kinds)?;
                insts.push(Inst { kind, uses: locals(bytes, most_uses)?, defs: locals(bytes, 2)? });
            }
            let mut targets = Vec::new();
            if block + 1 < block_count && bytes.ratio(7, 8)? {
                targets.push(Block(block + 1));
            }
            for _ in 0..*bytes.choose(&[0, 0, 1, 1, 2])? {
                targets.push(Block(bytes.int_in_range(0..=block_count - 1)?));
            }
            if bytes.ratio(1, 5)? {
                insts.push(Inst {
                    kind: Kind::Collect,
                    uses: locals(bytes, most_uses)?,
                    defs: locals(bytes, 2)?,
                });
                targets.push(handler);
            }
            blocks.push((insts, targets));
        }
        Ok(Self { widths, blocks })
    }
}

impl Function for RandomFunction {
    fn local_count(&self) -> u32 {
        self.widths.len() as u32
    }

    fn width(&self, local: Local) -> Option<Width> {
        self.widths[local.index()]
    }

    fn block_count(&self) -> u32 {
        self.blocks.len() as u32
    }

    fn describe_block(&self, block: Block, out: &mut BlockWriter<'_>) {
        let (insts, targets) = &self.blocks[block.0 as usize];
        for inst in insts {
            out.inst(inst.kind, inst.uses.iter().copied(), inst.defs.iter().copied());
        }
        out.successors(targets.iter().copied());
    }
}

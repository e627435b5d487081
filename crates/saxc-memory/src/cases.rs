//! Branching on a number: by comparisons, a jump table, or a search.

use saxc_lir::{BinaryOp, Block, Builder, Operand};
use saxc_mir::Class;
use smallvec::SmallVec;

/// The most cases that are told apart by comparisons, which engines predict better than a table.
const MOST_COMPARED: usize = 3;
/// The most entries that a table may have for each case.
const SPARSEST_TABLE: i64 = 6;

/// Where a switch goes.
#[derive(Clone, Default)]
pub(crate) struct Cases {
    pub listed: SmallVec<[(u32, Block); 4]>,
    /// Where every other number goes. With none, no other can occur.
    pub otherwise: Option<Block>,
}

impl Cases {
    pub(crate) fn is_empty(&self) -> bool {
        self.listed.is_empty() && self.otherwise.is_none()
    }

    /// The block that every case goes to, if there is just one.
    pub(crate) fn only_target(&self) -> Option<Block> {
        let mut targets = self.listed.iter().map(|case| case.1).chain(self.otherwise);
        targets.next().filter(|&first| targets.all(|other| other == first))
    }

    /// The cases for the immediates of a class, and those for its cells.
    pub(crate) fn split(&self, class: &Class) -> (Self, Self) {
        let part = |listed: SmallVec<_>, count: usize| {
            let otherwise = self.otherwise.filter(|_| listed.len() < count);
            Self { listed, otherwise }
        };
        let (immediates, cells) = self.listed.iter().copied().partition(|case| case.0 < class.immediates);
        let count = class.immediates as usize;
        (part(immediates, count), part(cells, class.ctors.len() - count))
    }

    /// A case for each of a few numbers that can occur.
    pub(crate) fn spelt_out(&self, numbers: std::ops::Range<u32>) -> Vec<(u32, Block)> {
        let unlisted = numbers.filter(|&number| self.listed.iter().all(|case| case.0 != number));
        let others = unlisted.filter_map(|number| Some((number, self.otherwise?)));
        self.listed.iter().copied().chain(others).collect()
    }

    /// Ends the block by going to the case for `number`.
    pub(crate) fn branch_on(&self, code: &mut Builder<'_>, number: Operand) {
        let Some(default) = self.otherwise.or_else(|| self.commonest_target()) else {
            return code.unreachable();
        };
        if let ([(0, zero), (_, other)] | [(_, other), (0, zero)], None) = (&self.listed[..], self.otherwise)
        {
            return code.branch(number, *other, *zero);
        }
        let mut others: SmallVec<[(u32, Block); 8]> =
            self.listed.iter().copied().filter(|case| case.1 != default).collect();
        if others.len() > MOST_COMPARED {
            others.sort_unstable_by_key(|case| case.0 as i32);
        }
        search(code, number, &others, default);
    }

    /// The block that the most cases go to, or the last case's if none share one.
    fn commonest_target(&self) -> Option<Block> {
        let mut targets: SmallVec<[Block; 8]> = self.listed.iter().map(|case| case.1).collect();
        targets.sort_unstable();
        let longest = targets.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
        Some(if longest.len() > 1 { longest[0] } else { self.listed.last()?.1 })
    }
}

/// More than a few `cases` are sorted, as signed numbers. Each level of recursion halves them.
fn search(code: &mut Builder<'_>, number: Operand, cases: &[(u32, Block)], default: Block) {
    if let [(0, zero)] = *cases {
        return code.branch(number, default, zero);
    }
    if cases.len() <= MOST_COMPARED {
        for &(case, block) in cases {
            let (matches, next) = (code.eq(number, case), code.block());
            code.branch(matches, block, next);
            code.switch_to(next);
        }
        return code.jump(default);
    }
    let (least, most) = (i64::from(cases[0].0 as i32), i64::from(cases[cases.len() - 1].0 as i32));
    let longest = SPARSEST_TABLE * cases.len() as i64;
    // A table that starts at zero needs no subtraction.
    let first = if least >= 0 && most < longest { 0 } else { least };
    if most - first < longest {
        let mut table = vec![default; (most - first + 1) as usize];
        for &(case, block) in cases {
            table[(i64::from(case as i32) - first) as usize] = block;
        }
        let index = if first == 0 { number } else { code.sub(number, first as i32).into() };
        return code.switch(index, &table, default);
    }
    let (low, high) = cases.split_at(cases.len() / 2);
    let is_low = code.binary(BinaryOp::Lt, number, high[0].0);
    let (below, above) = (code.block(), code.block());
    code.branch(is_low, below, above);
    for (block, half) in [(below, low), (above, high)] {
        code.switch_to(block);
        search(code, number, half, default);
    }
}

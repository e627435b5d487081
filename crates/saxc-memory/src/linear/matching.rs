//! Finding out which constructor made a value.

use saxc_lir::{Block, Builder, Operand, Width};
use saxc_mir::ClassId;

use super::LinearMemory;
use super::header::CTOR_BYTE;
use super::shape::{TagPlace, first_tagged};
use crate::cases::Cases;
use crate::emitter::Emitter;

impl LinearMemory<'_> {
    pub(super) fn switch_on_ctor(
        &self,
        e: &mut Emitter<'_, '_>,
        class: ClassId,
        value: Operand,
        cases: &Cases,
    ) {
        let class = &e.data.classes[class];
        let place = TagPlace::of(class, self.shapes.has_header(class));
        let (immediates, cells) = cases.split(class);
        // No cell lies at the number of an immediate.
        if cells.listed.is_empty() {
            return cases.branch_on(&mut e.code, value);
        }
        let count = class.ctors.len() as u32;
        if place == TagPlace::Pointer && first_tagged(class) == 0 {
            return switch_on_low_bits(&mut e.code, value, cases.spelt_out(0..count));
        }
        if !immediates.is_empty() {
            let (immediate, cell) = (e.code.block(), e.code.block());
            let is_cell =
                if class.immediates == 1 { value } else { e.code.ge_u(value, class.immediates).into() };
            e.code.branch(is_cell, cell, immediate);
            e.code.switch_to(immediate);
            immediates.branch_on(&mut e.code, value);
            e.code.switch_to(cell);
        }
        if let Some(only) = cells.only_target() {
            return e.code.jump(only);
        }
        let index = match place {
            TagPlace::Pointer => {
                let cells = cells.spelt_out(class.immediates..count).into_iter();
                let tags = cells.map(|(index, block)| (index - first_tagged(class), block));
                return switch_on_low_bits(&mut e.code, value, tags.collect());
            }
            TagPlace::Header => e.code.load(Width::I8, value, self.shapes.header + CTOR_BYTE),
            TagPlace::Word => e.code.load(Width::I32, value, self.shapes.tag_word(class)),
        };
        cells.branch_on(&mut e.code, index.into());
    }
}

/// Goes to the case for the low two bits of `value`, with one branch for each block but the last.
fn switch_on_low_bits(code: &mut Builder<'_>, value: Operand, mut cases: Vec<(u32, Block)>) {
    while let Some((shift, mask, block)) = separating_test(&cases) {
        let shifted = if shift == 0 { value } else { code.add(value, shift).into() };
        let (bits, others) = (code.and(shifted, mask), code.block());
        code.branch(bits, others, block);
        code.switch_to(others);
        cases.retain(|case| case.1 != block);
    }
    code.jump(cases[0].1);
}

/// A shift and a mask for which `(tag + shift) & mask` is zero for just the cases of one block, unless all have
/// the same. Any way of parting four tags in two has one.
fn separating_test(cases: &[(u32, Block)]) -> Option<(u32, u32, Block)> {
    let mut tests = (0..4).flat_map(|shift| (1..4).map(move |mask| (shift, mask)));
    tests.find_map(|(shift, mask)| {
        let passes = |case: &(u32, Block)| (case.0 + shift) & mask == 0;
        let block = cases.iter().find(|case| passes(case))?.1;
        let is_exact = cases.iter().all(|case| passes(case) == (case.1 == block));
        (is_exact && !cases.iter().all(passes)).then_some((shift, mask, block))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_cases_with_two_blocks_can_be_separated() {
        // A digit in base 5 for each tag: its block, or 4 if it cannot occur.
        for digits in 0..5_u32.pow(4) {
            let blocks = (0..4).map(|tag| (tag, digits / 5_u32.pow(tag) % 5)).filter(|case| case.1 < 4);
            let cases: Vec<_> = blocks.map(|(tag, block)| (tag, Block::from_u32(block))).collect();
            let has_two = cases.iter().any(|case| case.1 != cases[0].1);
            assert_eq!(separating_test(&cases).is_some(), has_two, "{cases:?}");
        }
    }
}

//! Branching on sums and integers. The code follows the arms that are written, not the labels of the type.

use std::collections::BTreeMap;

use saxc_core::{Arm, CmdId, IntegerArm, TypeKind, VarId};
use saxc_layout::{Slot, Storage};
use saxc_mir::{Block, Op, Prim, Rep, Terminator, Value, Values};

use super::{BodyBuilder, Destination};

/// Added to an `i64`, this makes the high half zero for all that would fit in an `int`.
const BIAS: i64 = 1 << 31;

impl BodyBuilder<'_, '_> {
    pub(super) fn read_sum(
        &mut self,
        scrutinee: VarId,
        arms: &[Arm],
        default: Option<CmdId>,
        to: Destination,
    ) {
        let layout = self.input.layout;
        let (sum, ty) = (self.scalars(scrutinee), self.type_of(scrutinee));
        let is_exhaustive = matches!(layout.kind(ty), TypeKind::Sum(_, fields) if fields.len() == arms.len());
        let default = default.filter(|_| !is_exhaustive);
        if arms.len() + usize::from(default.is_some()) > 1 {
            self.prepare_join(to);
        }
        let slots: Vec<Slot> = arms.iter().map(|arm| layout.labelled(ty, arm.label)).collect();
        let blocks = match default {
            None => self.at.switch(layout, &sum, &slots),
            Some(default) if arms.is_empty() => return self.work.push((default, self.at.block, to)),
            Some(default) => {
                let indices = slots.iter().map(|&slot| layout.variant(slot).index);
                let (blocks, other) = self.at.switch_or(sum[0], indices);
                self.work.push((default, other, to));
                blocks
            }
        };
        for ((arm, slot), block) in arms.iter().zip(slots).zip(blocks) {
            self.at.block = block;
            self.flattener.scalars[arm.var] =
                self.at.payload(layout, &self.flattener.module.data, slot, &sum);
            if let Storage::Boxed(_) = layout.variant(slot).storage {
                self.flattener.declare_variable(self.at.function, arm.var);
            }
            self.work.push((arm.body, block, to));
        }
    }

    pub(super) fn read_integer(
        &mut self,
        scrutinee: VarId,
        arms: &[IntegerArm],
        default: CmdId,
        to: Destination,
    ) {
        if arms.is_empty() {
            return self.work.push((default, self.at.block, to));
        }
        self.prepare_join(to);
        let number = self.scalars(scrutinee)[0];
        let other = match self.at.function.rep(number) {
            Rep::I64 => self.switch_on_wide(number, arms, to),
            _ => self.switch_on_low_half(number, arms, to),
        };
        self.work.push((default, other, to));
    }

    /// Returns the block for all other numbers.
    fn switch_on_low_half(&mut self, low: Value, arms: &[IntegerArm], to: Destination) -> Block {
        let (blocks, other) = self.at.switch_or(low, arms.iter().map(|arm| arm.value as u32));
        self.work.extend(arms.iter().zip(blocks).map(|(arm, block)| (arm.body, block, to)));
        other
    }

    /// Switches on the high half and then on the low one, unless one comparison will do.
    fn switch_on_wide(&mut self, number: Value, arms: &[IntegerArm], to: Destination) -> Block {
        if let [only] = arms {
            let value = self.at.function.bits(Rep::I64, only.value as u64);
            let matches = self.at.prim(Prim::Eq, &[number, value]);
            let (no, yes) = self.at.function.branch(self.at.block, matches);
            self.work.push((only.body, yes, to));
            return no;
        }
        let mut groups: BTreeMap<u32, Vec<IntegerArm>> = BTreeMap::new();
        for &arm in arms {
            groups.entry((arm.value.wrapping_add(BIAS) >> 32) as u32).or_default().push(arm);
        }
        let [bias, half] = [BIAS as u64, 32].map(|bits| self.at.function.bits(Rep::I64, bits));
        let biased = self.at.prim(Prim::Add, &[number, bias]);
        let high = self.at.prim(Prim::Shr, &[biased, half]);
        let [high, low] =
            [high, number].map(|wide| self.at.push(Op::Prim(Prim::Convert), &[wide], &[Rep::I32])[0]);
        let (blocks, other) = self.at.switch_or(high, groups.keys().copied());
        let mut others = vec![other];
        for (group, block) in groups.values().zip(blocks) {
            self.at.block = block;
            others.push(self.switch_on_low_half(low, group, to));
        }
        let join = self.at.function.new_block(&[]);
        for block in others {
            self.at.block = block;
            self.at.end(Terminator::Jump(join, Values::new()));
        }
        join
    }
}

//! Switches: the cases that can still be taken, and one spelling for each test.
//!
//! A test of integers is a switch on `lt`, `eq` or `ge_u` with the cases 0 and 1. So `a <= b` is `b < a` with its
//! sides exchanged, and a negation is only such an exchange. Later passes look for that form alone.

use cranelift_entity::EntityRef;
use saxc_mir::{Block, Case, Inst, Op, Prim, Rep, Terminator, Value, Values};
use smallvec::smallvec;

use super::{Orders, Simplifier, Undo};

/// The most cases whose numbers a default is told that it does not have.
const MOST_EXCLUDED: usize = 2;

/// What a switch has found on its way to a block.
#[derive(Clone, Copy)]
pub(super) struct Found {
    switch: Block,
    scrutinee: Value,
    case: Case,
}

impl Simplifier<'_, '_> {
    pub(super) fn switch(
        &mut self,
        block: Block,
        mut value: Value,
        mut cases: Vec<(Case, Block)>,
    ) -> Terminator {
        if self.function.rep(value) == Rep::I32 {
            value = self.plain_test(block, value, &mut cases);
        }
        let rep = self.function.rep(value);
        let actual = match rep {
            Rep::Ptr(_) => self.ctor_of(value).map(|ctor| self.context.data.ctors[ctor].index),
            _ => self.function.as_bits(value).map(|bits| bits as u32),
        };
        let listed = |number| cases.iter().map(|case| case.0).find(|&case| case == Case::Is(number));
        let taken = actual.map(|number| listed(number).unwrap_or(Case::Other));
        cases.retain(|&(case, target)| {
            let target = &self.function.blocks[target];
            let is_possible = |number| self.context.facts.live.is_possible(self.context.data, rep, number);
            let is_dead_end = target.insts.is_empty() && matches!(target.end, Terminator::Unreachable);
            taken.is_none_or(|taken| taken == case) && case.number().is_none_or(is_possible) && !is_dead_end
        });
        for &(case, target) in cases.iter().filter(|_| actual.is_none()) {
            self.found[target.index()] = Some(Found { switch: block, scrutinee: value, case });
        }
        match cases[..] {
            [] => Terminator::Unreachable,
            [(_, target)] => Terminator::Jump(target, Values::new()),
            _ => Terminator::Switch(value, cases),
        }
    }

    fn is_truth(&self, value: Value) -> bool {
        self.definition(value).is_some_and(|inst| matches!(inst.op, Op::Prim(prim) if prim.is_comparison()))
    }

    /// The value to switch on in place of `value`, with `cases` changed to suit.
    fn plain_test(&mut self, block: Block, mut value: Value, cases: &mut [(Case, Block)]) -> Value {
        match cases {
            [(Case::Is(listed @ (0 | 1)), _), (other @ Case::Other, _)] if self.is_truth(value) => {
                *other = Case::Is(1 - *listed);
            }
            [(Case::Is(0), _), (Case::Is(1), _)] | [(Case::Is(1), _), (Case::Is(0), _)] => {}
            _ => return value,
        }
        while let Some(opposite) = self.opposite(block, value) {
            value = opposite;
            for case in cases.iter_mut() {
                case.0 = if case.0 == Case::Is(0) { Case::Is(1) } else { Case::Is(0) };
            }
        }
        value
    }

    /// A plainer condition that is true just when this one is false.
    fn opposite(&mut self, block: Block, condition: Value) -> Option<Value> {
        let &Inst { op: Op::Prim(prim), ref args, site, .. } = self.definition(condition)? else {
            return None;
        };
        let [a, b] = args[..] else { return None };
        let (a, b) = (self.resolve(a), self.resolve(b));
        match (prim, self.function.as_bits(b)) {
            (Prim::Eq, Some(0)) | (Prim::Xor, Some(1)) if self.is_truth(a) => Some(a),
            (Prim::Le, _) if self.is_integer(a) => {
                let less = self.function.new_value(Rep::I32);
                self.inst(
                    block,
                    Inst { op: Op::Prim(Prim::Lt), args: smallvec![b, a], results: smallvec![less], site },
                );
                Some(self.resolve(less))
            }
            _ => None,
        }
    }

    /// Learns what the switch before a block has found.
    pub(super) fn enter_case(&mut self, Found { switch, scrutinee, case }: Found) {
        match (self.function.rep(scrutinee), case) {
            (Rep::Ptr(class), Case::Is(index)) if index >= self.context.data.classes[class].immediates => {
                self.learn(scrutinee).ctor = Some(self.context.data.classes[class].ctors[index as usize]);
                self.undo.push(Undo::Ctor(scrutinee));
            }
            (_, Case::Is(number)) => self.assume(scrutinee, number),
            (Rep::I32, Case::Other) => {
                let Terminator::Switch(_, cases) = &self.function.blocks[switch].end else { return };
                for number in
                    cases.iter().take(MOST_EXCLUDED).filter_map(|case| case.0.number()).collect::<Vec<_>>()
                {
                    let number = self.function.int(number);
                    self.learn_orders(scrutinee, number, Orders::EQUAL.negated());
                }
            }
            (_, Case::Other) => {}
        }
    }
}

//! `_identical_` and `_opaque_`, which work on the scalars of a value of any type.

use saxc_mir::{Op, Prim, Rep, Routine, Value, Values};

use crate::body::BodyBuilder;

impl BodyBuilder<'_, '_> {
    /// Whether two values, one after the other in `scalars`, have the same bits. So a value that is not in a cell
    /// needs none to be identical to itself.
    pub(super) fn identical(&mut self, scalars: &[Value]) -> Value {
        let (left, right) = scalars.split_at(scalars.len() / 2);
        let mut all = None;
        for (&left, &right) in left.iter().zip(right) {
            let same = self.same_bits([left, right]);
            all = Some(all.map_or(same, |all| self.at.prim(Prim::And, &[all, same])));
        }
        all.unwrap_or_else(|| self.at.function.int(1))
    }

    fn same_bits(&mut self, mut pair: [Value; 2]) -> Value {
        let classes = &mut self.flattener.module.data.classes;
        match self.at.function.rep(pair[0]) {
            Rep::F64 => pair = pair.map(|x| self.at.push(Op::Prim(Prim::Reinterpret), &[x], &[Rep::I64])[0]),
            Rep::Ptr(class) => classes[class].has_identity = true,
            Rep::Any(_) | Rep::Opaque => {
                if !std::mem::replace(&mut self.flattener.compares_any, true) {
                    for class in classes.values_mut() {
                        class.has_identity |= class.polymorphic;
                    }
                }
                return self.at.push(Op::Routine(Routine::Identical), &pair, &[Rep::I32])[0];
            }
            _ => {}
        }
        self.at.prim(Prim::Eq, &pair)
    }

    pub(super) fn opaque(&mut self, scalars: &[Value]) -> Values {
        let hide = |&scalar: &Value| {
            let rep = self.at.function.rep(scalar);
            self.at.push(Op::Routine(Routine::Opaque), &[scalar], &[rep])[0]
        };
        scalars.iter().map(hide).collect()
    }
}

//! On random programs the three languages agree, and RL and KL keep the paper's invariants at each step.

use std::cell::Cell;
use std::collections::BTreeMap;

use arbitrary::Unstructured;
use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::random;
use crate::ast::{Atom, Expr};
use crate::kl::{self, Stmt};
use crate::store::{Store, Val};
use crate::{mark, reduce};

/// A use of a name, which means its topmost binding below a height of the stack.
type Mention = (String, usize);

/// What a state still has to do with its store.
#[derive(Default)]
struct Future {
    mentions: Vec<Mention>,
    values: Vec<Val>,
}

impl Future {
    fn atom(&mut self, atom: &Atom, height: usize) {
        self.mentions.extend(atom.clone().vars().into_iter().map(|x| (x.name.clone(), height)));
        if let Atom::Val(value) = atom {
            self.values.push(*value);
        }
    }

    /// The generator never binds a name twice, so one that is not yet bound just finds no binding.
    fn expr(&mut self, expr: &Expr, height: usize) {
        match expr {
            Expr::Atom(atom) => self.atom(atom, height),
            Expr::Let(_, first, second) => [first, second].iter().for_each(|e| self.expr(e, height)),
            Expr::IfNonZero(_, first, second) => [first, second].iter().for_each(|e| self.expr(e, height)),
            Expr::Release(name, body) => {
                self.mentions.push((name.clone(), height));
                self.expr(body, height);
            }
            Expr::Pop(inner) => self.expr(inner, height + 1),
        }
    }

    fn stmt(&mut self, stmt: &Stmt, height: &mut usize) {
        match stmt {
            Stmt::Assign(_, atom) => self.atom(atom, *height),
            Stmt::IfNonZero(_, yes, no) => yes.iter().chain(no).for_each(|stmt| self.stmt(stmt, height)),
            Stmt::Declare(_, body) => body.iter().for_each(|stmt| self.stmt(stmt, height)),
            Stmt::Release(name) => self.mentions.push((name.clone(), *height)),
            Stmt::Pop => *height -= 1,
        }
    }

    fn assert_invariants(self, store: &Store) {
        let mut references = BTreeMap::new();
        let on_stack = store.stack.iter().map(|(_, value)| value);
        for value in
            store.memory.values().flat_map(|array| &array.elements).chain(on_stack).chain(&self.values)
        {
            if let Val::Ref(array) = *value {
                *references.entry(array).or_insert(0) += 1;
            }
        }
        let counts: BTreeMap<_, _> =
            store.memory.iter().map(|(&number, array)| (number, array.count)).collect();
        assert_eq!(counts, references, "invariant 13");

        let find =
            |(name, height): &Mention| store.stack[..*height].iter().rposition(|(bound, _)| bound == name);
        let live: Vec<usize> = self.mentions.iter().filter_map(find).collect();
        for (place, (name, value)) in store.stack.iter().enumerate() {
            assert!(live.contains(&place) || !matches!(value, Val::Ref(_)), "early release of {name}");
        }
    }
}

fn check_rl(expr: &Expr, store: &Store) {
    let mut future = Future::default();
    future.expr(expr, 0);
    future.assert_invariants(store);
}

fn check_kl(todo: &[Stmt], store: &Store) {
    let (mut future, mut height) = (Future::default(), store.stack.len());
    todo.iter().rev().for_each(|stmt| future.stmt(stmt, &mut height));
    future.mentions.push(("return".into(), height));
    future.assert_invariants(store);
}

fn show(value: Val, store: &Store) -> String {
    let Val::Ref(array) = value else { return value.to_string() };
    format!(
        "{:?}",
        store.memory[&array].elements.iter().map(|&element| show(element, store)).collect::<Vec<_>>()
    )
}

#[test]
fn the_three_languages_agree() {
    let config =
        Config { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let saved_memory = Cell::new(0);
    let outcome = TestRunner::new(config).run(&vec(any::<u8>(), 300..600), |bytes| {
        let fl = random::program(&mut Unstructured::new(&bytes)).unwrap();
        let rl = mark::program(&fl);
        let mut stores = [false, true, true].map(Store::new);
        let in_fl = reduce::run(&fl, &mut stores[0], |_, _| {}).map(|value| show(value, &stores[0]));
        let in_rl = reduce::run(&rl, &mut stores[1], check_rl).map(|value| show(value, &stores[1]));
        let in_kl = kl::run(&rl, &mut stores[2], check_kl).map(|value| show(value, &stores[2]));
        assert_eq!((&in_fl, &in_fl), (&in_rl, &in_kl));
        let is_saving = in_fl.is_ok() && stores[1].memory.len() + 2 < stores[0].memory.len();
        saved_memory.set(saved_memory.get() + u32::from(is_saving));
        Ok(())
    });
    outcome.unwrap();
    assert!(saved_memory.get() > 300, "only {} programs finished and freed much", saved_memory.get());
}

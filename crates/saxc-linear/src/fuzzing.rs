//! Random programs, and an independent judge of them.
//!
//! The judge reads the rules of linear logic literally: it works out every set of variables that a piece
//! of code could be said to consume. That is exponential, so at most six variables are in scope at once.

use std::collections::BTreeSet;

use arbitrary::{Result, Unstructured};

use crate::{Program, Steps, check};

const MAX_IN_SCOPE: usize = 6;
const MAX_DEPTH: usize = 4;

/// Generates a program from `input`, and returns whether it is linear.
///
/// # Errors
///
/// `input` cannot be read.
///
/// # Panics
///
/// [`check`] and the judge disagree.
pub fn agrees_with_the_rules(input: &mut Unstructured<'_>) -> Result<bool> {
    let mut tree = Tree::default();
    let root = tree.generate(input, Vec::new(), Vec::new(), 0)?;
    let expected = tree.judge(&tree.nodes[root], 0).possible.contains(&0);
    let verdict = check(&tree, root);
    assert_eq!(verdict.is_ok(), expected, "{verdict:?} for {tree:?}");
    Ok(expected)
}

/// `bit` stands for the variable in sets, and `serial` tells apart variables whose scopes are disjoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Var {
    bit: u8,
    serial: usize,
}

#[derive(Debug)]
enum Step {
    Bind(Var),
    Consume(Var),
    Stop,
    Run(usize),
    Delay(usize),
    Repeat(usize),
    Choose(Vec<usize>),
    Attempt { body: usize, rest: usize, handler: usize },
}

#[derive(Debug, Default)]
struct Tree {
    nodes: Vec<Vec<Step>>,
    vars: usize,
}

struct Judgement {
    /// The sets of variables that the code can be said to consume.
    possible: BTreeSet<u8>,
    /// The variables that it mentions.
    mentioned: u8,
}

impl Judgement {
    fn then(&self, rest: &Self) -> Self {
        let splits = self.possible.iter().flat_map(|a| rest.possible.iter().map(move |b| (a, b)));
        let possible = splits.filter(|&(a, b)| a & b == 0).map(|(a, b)| a | b).collect();
        Self { possible, mentioned: self.mentioned | rest.mentioned }
    }
}

impl Program for Tree {
    type Node = usize;
    type Var = Var;
    type Use = ();

    fn describe(&self, node: usize, steps: &mut Steps<Self>) {
        for step in &self.nodes[node] {
            match *step {
                Step::Bind(var) => steps.bind(var),
                Step::Consume(var) => steps.consume(var, ()),
                Step::Stop => steps.stop(),
                Step::Run(child) => steps.run(child),
                Step::Delay(child) => steps.delay(child),
                Step::Repeat(child) => steps.repeat(child),
                Step::Choose(ref children) => steps.choose(children.iter().copied()),
                Step::Attempt { body, rest, handler } => steps.attempt(body, rest, handler),
            }
        }
    }
}

impl Tree {
    /// A node that uses each of `owed` once, but for the occasional mistake.
    fn generate(
        &mut self,
        input: &mut Unstructured<'_>,
        mut scope: Vec<Var>,
        mut owed: Vec<Var>,
        depth: usize,
    ) -> Result<usize> {
        let mut steps = Vec::new();
        for _ in 0..if depth < MAX_DEPTH { input.int_in_range(0..=4)? } else { 0 } {
            let kind = input.int_in_range(0..=15)?;
            let kept = if (5..13).contains(&kind) { input.int_in_range(0..=owed.len())? } else { owed.len() };
            let given = owed.split_off(kept);
            let mut child = |input: &mut _| self.generate(input, scope.clone(), given.clone(), depth + 1);
            steps.push(match kind {
                5 | 6 => Step::Run(child(input)?),
                7 | 8 => Step::Delay(child(input)?),
                9 => {
                    let (inside, after) = given.split_at(input.int_in_range(0..=given.len())?);
                    let mut part =
                        |owed: &[Var]| self.generate(input, scope.clone(), owed.to_vec(), depth + 1);
                    Step::Attempt { body: part(inside)?, rest: part(after)?, handler: part(after)? }
                }
                10..=12 => Step::Choose(
                    (0..input.int_in_range(0..=3)?).map(|_| child(input)).collect::<Result<_>>()?,
                ),
                13 => Step::Repeat(child(input)?),
                14 if !scope.is_empty() => Step::Consume(*input.choose(&scope)?),
                0..=4 if scope.len() < MAX_IN_SCOPE => {
                    let var = Var { bit: 1 << scope.len(), serial: self.vars };
                    self.vars += 1;
                    scope.push(var);
                    owed.push(var);
                    Step::Bind(var)
                }
                _ => Step::Stop,
            });
        }
        let forgotten = usize::from(input.int_in_range(0..=7)? == 7);
        steps.extend(owed.into_iter().skip(forgotten).map(Step::Consume));
        self.nodes.push(steps);
        Ok(self.nodes.len() - 1)
    }

    fn judge(&self, steps: &[Step], scope: u8) -> Judgement {
        let exactly = |set: u8| Judgement { possible: [set].into(), mentioned: set };
        let anything = || Judgement { possible: (0..=scope).collect(), mentioned: 0 };
        let child = |&node: &usize| self.judge(&self.nodes[node], scope);
        let Some((step, rest)) = steps.split_first() else { return exactly(0) };
        let first = match step {
            Step::Bind(var) => {
                let body = self.judge(rest, scope | var.bit);
                let possible = body.possible.iter().filter(|&set| set & var.bit != 0).map(|set| set & scope);
                return Judgement { possible: possible.collect(), mentioned: body.mentioned & scope };
            }
            Step::Consume(var) => exactly(var.bit),
            Step::Stop => anything(),
            Step::Run(node) => child(node),
            Step::Delay(node) | Step::Repeat(node) => {
                let mut body = child(node);
                let captured = if matches!(step, Step::Delay(_)) { body.mentioned } else { 0 };
                body.possible.retain(|&set| set == captured);
                body
            }
            // The body takes one part of the variables, and each way of going on takes all the rest.
            Step::Attempt { body, rest, handler } => {
                let [body, rest, handler] = [body, rest, handler].map(child);
                let possible = &rest.possible & &handler.possible;
                body.then(&Judgement { possible, mentioned: rest.mentioned | handler.mentioned })
            }
            Step::Choose(nodes) => nodes.iter().map(child).fold(anything(), |all, one| Judgement {
                possible: &all.possible & &one.possible,
                mentioned: all.mentioned | one.mentioned,
            }),
        };
        first.then(&self.judge(rest, scope))
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed, TestRunner};

    use super::*;

    #[test]
    fn the_check_agrees_with_the_rules() {
        let config = Config {
            cases: 5000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        };
        let accepted = Cell::new(0);
        let outcome = TestRunner::new(config).run(&prop::collection::vec(any::<u8>(), 0..200), |bytes| {
            accepted.update(|count| {
                count + usize::from(agrees_with_the_rules(&mut Unstructured::new(&bytes)).unwrap())
            });
            Ok(())
        });
        outcome.unwrap();
        assert!((1000..4500).contains(&accepted.get()), "both verdicts must be common: {accepted:?}");
    }

    #[test]
    fn many_variables_stay_live_across_deep_branching() {
        let count = 100_000;
        let vars = (0..count).map(|serial| Var { bit: 0, serial });
        let mut tree = Tree { nodes: vec![vars.clone().map(Step::Consume).collect()], vars: count };
        for _ in 0..count {
            let inner = tree.nodes.len() - 1;
            tree.nodes.extend([vec![Step::Stop], vec![Step::Choose(vec![inner, inner + 1])]]);
        }
        let body = tree.nodes.len() - 1;
        tree.nodes.push(vars.map(Step::Bind).chain([Step::Run(body)]).collect());
        assert_eq!(check(&tree, body + 1), Ok(()));
    }
}

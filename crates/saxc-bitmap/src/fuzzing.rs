//! Random programs, and properties that compare the pass with a slow, plain statement of its rules.

use std::collections::BTreeSet;

use arbitrary::{Result, Unstructured};

use crate::{Bit, Body, Function, Program, Site, Size, TagArgument, TypeVar, Var, WordFormat};

#[derive(Debug, Default)]
struct RandomFunction {
    parent: Option<Function>,
    first_class: bool,
    type_parameters: Vec<TypeVar>,
    binds: Vec<Var>,
    uses: Vec<Var>,
    needs: Vec<TypeVar>,
    calls: Vec<(Site, Option<Function>, Vec<Bit>)>,
}

/// A well-scoped program with nesting, and mutual and polymorphic recursion.
#[derive(Debug, Default)]
pub struct RandomProgram {
    size: Size,
    functions: Vec<RandomFunction>,
    variable_tags: Vec<Option<TypeVar>>,
}

impl Program for RandomProgram {
    fn size(&self) -> Size {
        self.size
    }

    fn parent(&self, function: Function) -> Option<Function> {
        self.functions[function.0 as usize].parent
    }

    fn describe(&self, function: Function, body: &mut Body) {
        let function = &self.functions[function.0 as usize];
        if function.first_class {
            body.first_class();
        }
        function.type_parameters.iter().for_each(|&parameter| body.type_parameter(parameter));
        function.uses.iter().for_each(|&variable| body.uses(variable));
        function.binds.iter().for_each(|&bound| body.binds(bound, self.variable_tags[bound.0 as usize]));
        function.needs.iter().for_each(|&tag| body.needs_tag(tag));
        for (site, callee, arguments) in &function.calls {
            body.instantiates(*site, *callee, arguments.iter().copied());
        }
    }
}

fn fresh(counter: &mut u32) -> u32 {
    *counter += 1;
    *counter - 1
}

/// One of `choices`, once in `odds` times.
fn sometimes<T: Copy>(u: &mut Unstructured, odds: u8, choices: &[T]) -> Result<Option<T>> {
    Ok(if !choices.is_empty() && u.ratio(1, odds)? { Some(*u.choose(choices)?) } else { None })
}

impl RandomProgram {
    /// Makes a program from a fuzzer's bytes.
    pub fn generate(u: &mut Unstructured) -> Result<Self> {
        let mut program = RandomProgram::default();
        for _ in 0..u.int_in_range(1..=12)? {
            let index = fresh(&mut program.size.functions);
            let parent = index.checked_sub(u.int_in_range(1..=4)?).map(Function);
            let type_parameters = (0..u.int_in_range(0..=3)?)
                .map(|_| TypeVar(fresh(&mut program.size.type_variables)))
                .collect();
            let first_class = u.ratio(1, 8)?;
            program.functions.push(RandomFunction {
                parent,
                first_class,
                type_parameters,
                ..Default::default()
            });
        }
        for index in 0..program.functions.len() {
            program.fill(index, u)?;
        }
        Ok(program)
    }

    fn fill(&mut self, index: usize, u: &mut Unstructured) -> Result<()> {
        let tags = self.in_scope(index, |function| &function.type_parameters);
        for _ in 0..u.int_in_range(0..=3)? {
            self.functions[index].binds.push(Var(fresh(&mut self.size.variables)));
            self.variable_tags.push(sometimes(u, 4, &tags)?);
        }
        let variables = self.in_scope(index, |function| &function.binds);
        self.functions[index].needs.extend(sometimes(u, 6, &tags)?);
        for _ in 0..u.int_in_range(0..=3)? {
            self.functions[index].uses.extend(sometimes(u, 1, &variables)?);
            let callee = u.choose_index(self.functions.len())?;
            let arguments = (0..self.functions[callee].type_parameters.len())
                .map(|_| Ok(sometimes(u, 2, &tags)?.map_or(*u.choose(&[Bit::Zero, Bit::One])?, Bit::Tag)))
                .collect::<Result<_>>()?;
            let known = !self.functions[callee].first_class || u.arbitrary()?;
            let site = Site(fresh(&mut self.size.sites));
            self.functions[index].calls.push((site, known.then_some(Function(callee as u32)), arguments));
        }
        Ok(())
    }

    fn in_scope<T: Copy>(&self, index: usize, bound: impl Fn(&RandomFunction) -> &Vec<T>) -> Vec<T> {
        let parent = |function: &&RandomFunction| function.parent.map(|f| &self.functions[f.0 as usize]);
        std::iter::successors(Some(&self.functions[index]), parent).flat_map(bound).copied().collect()
    }

    /// The variables and tags that each function must have at hand: the rules, applied until nothing changes.
    fn least_solution(&self) -> Vec<(BTreeSet<Var>, BTreeSet<TypeVar>)> {
        let mut solution = vec![(BTreeSet::new(), BTreeSet::new()); self.functions.len()];
        loop {
            let before = solution.clone();
            for (index, function) in self.functions.iter().enumerate() {
                let (variables, tags) = &mut solution[index];
                variables.extend(function.binds.iter().chain(&function.uses));
                tags.extend(&function.needs);
                tags.extend(function.type_parameters.iter().filter(|_| function.first_class));
                for (child, (inner, inner_tags)) in self.functions.iter().zip(&before) {
                    if child.parent == Some(Function(index as u32)) {
                        variables.extend(inner.iter().filter(|variable| !child.binds.contains(variable)));
                        tags.extend(inner_tags.iter().filter(|tag| !child.type_parameters.contains(tag)));
                    }
                }
                tags.extend(
                    variables.iter().filter_map(|variable: &Var| self.variable_tags[variable.0 as usize]),
                );
                for (_, callee, arguments) in &function.calls {
                    for argument in self.passed(*callee, arguments, &before) {
                        if let Bit::Tag(tag) = argument.bit {
                            tags.insert(tag);
                        }
                    }
                }
            }
            if solution == before {
                return solution;
            }
        }
    }

    fn passed(
        &self,
        callee: Option<Function>,
        arguments: &[Bit],
        solution: &[(BTreeSet<Var>, BTreeSet<TypeVar>)],
    ) -> Vec<TagArgument> {
        let wanted = |position: u32, Function(callee)| {
            let parameter = self.functions[callee as usize].type_parameters[position as usize];
            solution[callee as usize].1.contains(&parameter)
        };
        let all = (0..).zip(arguments).map(|(position, &bit)| TagArgument { position, bit });
        all.filter(|argument| callee.is_none_or(|callee| wanted(argument.position, callee))).collect()
    }
}

/// The plan of a random program gives each function all that it needs and nothing more.
///
/// # Panics
/// If it does not.
pub fn plan_is_least_solution(u: &mut Unstructured) -> Result<()> {
    let program = RandomProgram::generate(u)?;
    let plan = crate::plan(&program).expect("the program is well scoped");
    let solution = program.least_solution();
    for ((id, function), (variables, tags)) in (0..).map(Function).zip(&program.functions).zip(&solution) {
        let captures: Vec<Var> = variables.iter().copied().filter(|v| !function.binds.contains(v)).collect();
        let (own, outer): (Vec<TypeVar>, Vec<TypeVar>) =
            tags.iter().partition(|tag| function.type_parameters.contains(tag));
        assert_eq!(plan.captures(id), captures, "{id:?} of {program:#?}");
        assert_eq!(plan.tag_parameters(id), own, "{id:?} of {program:#?}");
        assert_eq!(plan.captured_tags(id), outer, "{id:?} of {program:#?}");
        for (site, callee, arguments) in &function.calls {
            let passed = program.passed(*callee, arguments, &solution);
            assert_eq!(plan.tag_arguments(*site), passed, "{site:?} of {program:#?}");
        }
    }
    Ok(())
}

/// The recipes of a random bitmap, in a random format, set the bits of its pointers and no others.
///
/// # Panics
/// If they do not.
pub fn recipes_compute_their_bits(u: &mut Unstructured) -> Result<()> {
    let width = u.int_in_range(1..=64)?;
    let shift = u.int_in_range(0..=width - 1)?;
    let tags: [bool; 3] = u.arbitrary()?;
    let choices = [Bit::Zero, Bit::One, Bit::Tag(0), Bit::Tag(1), Bit::Tag(2)];
    let bits: Vec<Bit<usize>> =
        (0..u.int_in_range(0..=300)?).map(|_| u.choose(&choices).copied()).collect::<Result<_>>()?;

    let mut expected = vec![false; shift as usize];
    expected.extend(bits.iter().map(|&bit| bit == Bit::One || matches!(bit, Bit::Tag(tag) if tags[tag])));
    expected.resize(expected.len().max(1), false);
    let pack = |word: &[bool]| word.iter().rev().fold(0, |packed, &bit| packed << 1 | u64::from(bit));
    let expected: Vec<u64> = expected.chunks(width as usize).map(pack).collect();

    let recipes = crate::compose(bits, WordFormat::new(width, shift).expect("the format is in range"));
    let computed: Vec<u64> = recipes.iter().map(|recipe| recipe.evaluate(|tag| tags[tag])).collect();
    assert_eq!(computed, expected);
    assert!(recipes.iter().all(|recipe| recipe.terms().len() <= tags.len()), "a tag has two terms");
    Ok(())
}

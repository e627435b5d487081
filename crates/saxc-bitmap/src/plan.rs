//! Bitmap-passing closure conversion (sections 2 to 5 of the paper).
//!
//! Assumes a tree of functions in which every name has one binder. Ensures that each function can reach,
//! as a parameter or through its flat environment, every variable it uses and the tag of everything in its
//! frame, its records and the environments it builds.
//!
//! The paper gives every type variable a tag and has every closure capture all tags in scope. Here both
//! sets are the least that will do. It also lifts tags out of a recursive group (5.1), which rules out
//! polymorphic recursion; here they stay ordinary parameters (5.4, uncurrying), which a self tail call
//! leaves in place.

use crate::capture::captures;
use crate::lists::Lists;
use crate::program::{Bit, Body, Error, Function, Program, Site, TypeVar, Var};

/// A tag that a call passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TagArgument {
    /// Which of the site's type arguments it describes.
    pub position: u32,
    /// Its value. A [`Bit::Tag`] is a tag parameter or a captured tag of the caller.
    pub bit: Bit,
}

/// The environments and tags of a program. A name that the program does not have gives an empty list.
#[derive(Clone, Debug)]
pub struct Plan {
    captures: Lists<Var>,
    captured_tags: Lists<TypeVar>,
    tag_parameters: Lists<TypeVar>,
    tag_arguments: Lists<TagArgument>,
}

impl Plan {
    /// The variables in the function's environment, in ascending order.
    pub fn captures(&self, function: Function) -> &[Var] {
        self.captures.get(function.0)
    }

    /// The tags in the function's environment, in ascending order.
    pub fn captured_tags(&self, function: Function) -> &[TypeVar] {
        self.captured_tags.get(function.0)
    }

    /// The type parameters for which the function takes a tag, in the order they were declared.
    pub fn tag_parameters(&self, function: Function) -> &[TypeVar] {
        self.tag_parameters.get(function.0)
    }

    /// The tags to pass at a site, one for each of the callee's [`Plan::tag_parameters`].
    pub fn tag_arguments(&self, site: Site) -> &[TagArgument] {
        self.tag_arguments.get(site.0)
    }

    /// Whether any function takes a tag. If none does, every bitmap is a constant.
    pub fn has_tags(&self) -> bool {
        !self.tag_parameters.is_empty()
    }
}

/// Plans closure conversion, in time proportional to the size of the description plus that of the plan.
pub fn plan(program: &impl Program) -> Result<Plan, Error> {
    let mut facts = Body::collect(program)?;
    let functions = facts.parents.len();
    let captured =
        captures(&facts.parents, &facts.binders, &facts.uses, Var).map_err(Error::UnboundVariable)?;

    // The function that builds an environment binds or captures all that is in it, so it is covered too.
    let variable_tags = Lists::group(facts.binders.len(), &facts.variable_tags);
    for &(function, variable) in &captured {
        facts.tag_uses.extend(variable_tags.get(variable.0).iter().map(|tag| (tag.0, Function(function))));
    }

    let parameters = Lists::group(functions, &facts.type_parameters);
    let needed = needed_tags(&facts, &parameters)?;
    let mut tag_arguments = Vec::new();
    for call in &facts.instantiations {
        for (position, &bit) in (0..).zip(&facts.arguments[call.arguments.clone()]) {
            let parameter = call.callee.map(|callee| parameters.get(callee.0)[position as usize]);
            if parameter.is_none_or(|parameter| needed[parameter.0 as usize]) {
                tag_arguments.push((call.site.0, TagArgument { position, bit }));
                if let Bit::Tag(tag) = bit {
                    facts.tag_uses.push((tag.0, call.caller));
                }
            }
        }
    }
    let captured_tags = captures(&facts.parents, &facts.type_binders, &facts.tag_uses, TypeVar)
        .map_err(Error::UnboundTypeVariable)?;
    facts.type_parameters.retain(|&(_, parameter)| needed[parameter.0 as usize]);

    Ok(Plan {
        captures: Lists::group(functions, &captured),
        captured_tags: Lists::group(functions, &captured_tags),
        tag_parameters: Lists::group(functions, &facts.type_parameters),
        tag_arguments: Lists::group(facts.size.sites as usize, &tag_arguments),
    })
}

/// For each type variable, whether its tag is used or is passed on to one that is.
fn needed_tags(facts: &Body, parameters: &Lists<TypeVar>) -> Result<Vec<bool>, Error> {
    let mut pending: Vec<TypeVar> = facts.tag_uses.iter().map(|&(tag, _)| TypeVar(tag)).collect();
    let first_class = facts.type_parameters.iter().filter(|&&(owner, _)| facts.first_class[owner as usize]);
    pending.extend(first_class.map(|&(_, parameter)| parameter));

    let mut passed = Vec::new();
    for call in &facts.instantiations {
        let arguments = &facts.arguments[call.arguments.clone()];
        let parameters = call.callee.map(|callee| parameters.get(callee.0));
        if parameters.is_some_and(|parameters| parameters.len() != arguments.len()) {
            return Err(Error::Arity(call.site));
        }
        for (position, &argument) in arguments.iter().enumerate() {
            match (argument, parameters) {
                (Bit::Tag(tag), Some(parameters)) => passed.push((parameters[position].0, tag)),
                (Bit::Tag(tag), None) => pending.push(tag),
                (Bit::Zero | Bit::One, _) => {}
            }
        }
    }

    let passed_for = Lists::group(facts.type_binders.len(), &passed);
    let mut needed = vec![false; facts.type_binders.len()];
    while let Some(tag) = pending.pop() {
        if !std::mem::replace(&mut needed[tag.0 as usize], true) {
            pending.extend(passed_for.get(tag.0));
        }
    }
    Ok(needed)
}

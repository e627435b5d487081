//! Closure conversion with bit-tag passing, over any IR.
//!
//! One compiled body of a polymorphic function can serve numbers and pointers alike if it is told, by
//! one bit per type variable, which of the two it was given. From those *tags* it computes the *bitmap*
//! of each record and frame that it makes. The method is from Nguyen and Ohori, "Compiling ML
//! Polymorphism with Explicit Layout Bitmap" (PPDP 2006).
//!
//! The crate has two halves, which can be used apart:
//!
//! - [`plan`] reads a [`Program`] and says what each closure captures and which tags go where.
//! - [`compose`] and [`RecipeTable`] say how to compute a bitmap from tags.

#![forbid(unsafe_code)]

mod capture;
#[cfg(feature = "fuzzing")]
pub mod fuzzing;
mod lists;
mod plan;
mod program;
mod recipe;

pub use plan::{Plan, TagArgument, plan};
pub use program::{Bit, Body, Error, Function, Program, Site, Size, TypeVar, Var};
pub use recipe::{Recipe, RecipeTable, Term, Word, WordFormat, compose};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Manual;

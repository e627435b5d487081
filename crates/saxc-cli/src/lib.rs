//! The engine behind `saxc run`. It lives in [`saxc_runner`], which has no command line to build.

pub use saxc_runner::{Captured, RunError, Runner, expect_source};

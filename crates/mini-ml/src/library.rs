//! The source of the standard library.

pub struct File {
    pub module: &'static str,
    pub path: &'static str,
    pub text: &'static str,
}

/// Sorted by module.
pub const FILES: &[File] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

pub fn find(module: &str) -> Option<usize> {
    FILES.binary_search_by_key(&module, |file| file.module).ok()
}

impl File {
    /// Whether only the library may name this module.
    pub fn is_internal(&self) -> bool {
        self.path.starts_with("stdlib/internal/")
    }
}

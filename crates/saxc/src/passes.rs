//! The optional passes, by name.

use std::fmt;
use std::str::FromStr;

use saxc_lir::passes::Pass as LirPass;
use saxc_opt::Pass as MirPass;

/// A pass over the middle or the low-level IR, which can be [switched off](crate::Options::skipped_passes) or
/// [watched](crate::emit_after). Which passes there are may change from release to release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pass(pub(crate) Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Level {
    Mir(MirPass),
    Lir(LirPass),
    /// These two work on the whole of the LIR.
    Share,
    Resume,
}

/// A name that is not that of a [`Pass`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected one of: {}", Pass::all().map(Pass::name).collect::<Vec<_>>().join(", "))]
#[non_exhaustive]
pub struct UnknownPass;

impl Pass {
    pub(crate) const SHARE: Self = Self(Level::Share);
    pub(crate) const RESUME: Self = Self(Level::Resume);

    /// The passes that buy speed with size.
    pub(crate) const GROWING: &[Self] = &[
        Self(Level::Mir(MirPass::Unroll)),
        Self(Level::Mir(MirPass::Guards)),
        Self(Level::Lir(LirPass::Stride)),
        Self(Level::Lir(LirPass::LookAhead)),
        Self::RESUME,
    ];

    /// Every pass, in the order in which they first run.
    pub fn all() -> impl Iterator<Item = Self> {
        let mir = MirPass::ALL.iter().copied().map(Level::Mir);
        mir.chain(LirPass::ALL.iter().copied().map(Level::Lir)).map(Self).chain([Self::SHARE, Self::RESUME])
    }

    /// Its name on the command line, which `Display` writes and `FromStr` reads.
    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Mir(pass) => pass.name(),
            Level::Lir(pass) => pass.name(),
            Level::Share => "share",
            Level::Resume => "resume",
        }
    }

    pub(crate) fn over_mir(self) -> Option<MirPass> {
        if let Level::Mir(pass) = self.0 { Some(pass) } else { None }
    }

    pub(crate) fn over_lir(self) -> Option<LirPass> {
        if let Level::Lir(pass) = self.0 { Some(pass) } else { None }
    }
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Pass {
    type Err = UnknownPass;

    fn from_str(name: &str) -> Result<Self, UnknownPass> {
        Self::all().find(|pass| pass.name() == name).ok_or(UnknownPass)
    }
}

//! One job or scene, and what `check` has found out about its picture.

use std::path::{Path, PathBuf};

use super::report::Evidence;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Pass,
    Fail,
    Missing,
    /// The right picture would be our own, and that lacks a file.
    Unmarked,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Missing => "missing",
            Self::Unmarked => "unmarked",
        }
    }
}

pub struct Case {
    pub name: String,
    pub file: PathBuf,
    pub verdict: Verdict,
    /// `None` if there are no two pictures to compare.
    pub psnr: Option<f64>,
    pub threshold: Option<f64>,
    pub hint: Option<String>,
    pub mistake: Option<&'static str>,
    /// The files that the scene needs, and that are missing or broken here.
    pub lacking: Vec<String>,
    /// The paths that the hint gives.
    pub mentions: Vec<PathBuf>,
    pub picture: Option<PathBuf>,
    /// `None` if the right picture is our own.
    pub reference: Option<PathBuf>,
    /// Only kept for a report.
    pub evidence: Option<Evidence>,
}

impl Case {
    pub fn new(file: &Path) -> Self {
        Self {
            name: file.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            file: file.to_owned(),
            verdict: Verdict::Fail,
            psnr: None,
            threshold: None,
            hint: None,
            mistake: None,
            lacking: Vec::new(),
            mentions: Vec::new(),
            picture: None,
            reference: None,
            evidence: None,
        }
    }

    pub fn because(&mut self, verdict: Verdict, hint: String) {
        (self.verdict, self.hint) = (verdict, Some(hint));
    }
}

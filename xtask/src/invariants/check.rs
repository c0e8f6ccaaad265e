//! The checks, and what they found in one draw.

use std::fmt;

use models::WarningCode;

/// What went wrong, if anything did.
pub(super) type Verdict = Result<(), Problem>;

pub(super) struct Problem(String);

/// A refusal is a problem wherever a result is due.
impl<T: ToString> From<T> for Problem {
    fn from(cause: T) -> Self {
        Self(cause.to_string())
    }
}

pub(super) fn require(holds: bool, problem: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(Problem(problem())) }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Check {
    NoPanic,
    ResultOrCause,
    InPlaceCholesky,
    Apply,
    SaveAndLoad,
    Update,
    Live,
    Forecast,
    Backtest,
    Scale,
    Sign,
    Shift,
    Order,
    Nested,
}

impl Check {
    /// Those that hold whichever local maximum is reached.
    pub(super) const EXACT: [Self; 9] = [
        Self::NoPanic,
        Self::ResultOrCause,
        Self::InPlaceCholesky,
        Self::Apply,
        Self::SaveAndLoad,
        Self::Update,
        Self::Live,
        Self::Forecast,
        Self::Backtest,
    ];
    /// Those that compare the maxima of two searches.
    pub(super) const OF_MAXIMA: [Self; 5] =
        [Self::Scale, Self::Sign, Self::Shift, Self::Order, Self::Nested];
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::NoPanic => "no panic",
            Self::ResultOrCause => "a result or a cause",
            Self::InPlaceCholesky => "positive definite",
            Self::Apply => "apply",
            Self::SaveAndLoad => "save and load",
            Self::Update => "update",
            Self::Live => "live",
            Self::Forecast => "forecast",
            Self::Backtest => "backtest",
            Self::Scale => "scale",
            Self::Sign => "sign",
            Self::Shift => "shift",
            Self::Order => "column order",
            Self::Nested => "nested",
        })
    }
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) verdicts: Vec<(Check, Verdict)>,
    /// The fit's warnings, unless it was refused.
    pub(super) warnings: Option<Vec<WarningCode>>,
    /// Whether either of two fits that were compared warned that it is no regular maximum.
    pub(super) is_warned: bool,
    /// What `--list` prints.
    pub(super) remarks: Vec<String>,
}

impl Findings {
    pub(super) fn record(&mut self, check: Check, verdict: Verdict) {
        self.verdicts.push((check, verdict));
    }

    pub(super) fn violations(&self) -> impl Iterator<Item = (Check, &str)> {
        let verdicts = self.verdicts.iter();
        verdicts.filter_map(|(check, verdict)| Some((*check, &verdict.as_ref().err()?.0[..])))
    }
}

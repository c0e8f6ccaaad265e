//! What a user should know before trusting a result.

use serde::{Deserialize, Serialize};

/// The kind of a warning, for programs to test. It prints in kebab case, as in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum WarningCode {
    /// The optimality conditions do not hold at the best point that was found.
    NotConverged,
    /// The likelihood is higher somewhere that is no regular maximum.
    LocalMaximum,
    /// Another maximum is nearly as high, and far away.
    SeveralMaxima,
    /// The search ran towards a point at which the model is singular or loses a part.
    Singular,
    /// An estimate lies on a bound.
    OnBound,
    /// The likelihood is flat in a parameter.
    NotIdentified,
    /// The likelihood has a kink or a cusp, which matters to the standard errors.
    Kink,
    /// The data show little or no volatility clustering.
    NoClustering,
    /// The autoregressive and the moving-average part nearly cancel.
    CancellingRoots,
    /// The tails are no fatter than normal.
    ThinTails,
    /// The tails are fatter than the distribution allows, or too fat for a variance.
    FatTails,
    /// Shocks do not fade.
    NotStationary,
    /// An error in the filter's state grows.
    NotInvertible,
    /// The restriction to an invertible filter binds.
    Restricted,
    /// A predicted volatility is far outside anything that the data support.
    Breakdown,
    /// There are few observations.
    ShortSample,
    /// Many observations are exactly zero.
    ManyZeros,
    /// Zeros have made the maximum degenerate, so forecasts are refused.
    Degenerate,
    /// One observation dwarfs the rest.
    Outlier,
    /// The values do not look like what they are modelled as.
    SuspectData,
    /// One series' missing values cost the others their dates.
    MissingDates,
    /// Score-driven margins have normal errors, though none were asked for.
    NormalMargins,
    /// The likelihood cannot be compared with other models'.
    NotComparable,
    /// Some simulated paths were left out.
    LostPaths,
    /// Some of a backtest's fits failed.
    FailedFits,
    /// Some of a backtest's days have no scored forecast.
    Unscored,
    /// A forecast holds the regressors at their last values.
    HeldRegressors,
    /// It comes from a fit that was saved without codes.
    Other,
    /// A forecast has weight on a series that has ended.
    EndedSeries,
    /// The estimated volatility hardly moves after a large shock.
    NoReaction,
    /// The estimator is known to be biased at this number of series.
    BiasedEstimate,
    /// A test that is printed rejects far more often than its p-value says.
    UnreliableTest,
    /// A portfolio's risk is computed as if its series were uncorrelated.
    IgnoredCorrelations,
    /// A portfolio's risk does not use the tails that were estimated for its margins.
    IgnoredTails,
    /// Two series have too few dates in common to estimate their correlation.
    FewSharedDates,
}

/// Texts, each with its code.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Warnings {
    pub texts: Vec<String>,
    pub codes: Vec<WarningCode>,
}

impl Warnings {
    pub fn push(&mut self, code: WarningCode, text: impl Into<String>) {
        self.codes.push(code);
        self.texts.push(text.into());
    }

    pub fn extend(&mut self, others: Self) {
        self.codes.extend(others.codes);
        self.texts.extend(others.texts);
    }

    /// Adds the warnings of one series' margin. The options that they suggest become those that reach a margin.
    pub fn extend_for(&mut self, series: &str, others: &Self) {
        for (code, text) in others.iter() {
            let text = text
                .replace("`model=", "`margin=")
                .replace(" dist=", " margin-dist=")
                .replace("`dist=", "`margin-dist=")
                .replace("`set ", &format!("`set {series}."));
            self.push(code, format!("{series}: {text}"));
        }
    }

    pub fn has(&self, code: WarningCode) -> bool {
        self.codes.contains(&code)
    }

    pub fn iter(&self) -> impl Iterator<Item = (WarningCode, &str)> {
        self.codes.iter().copied().zip(self.texts.iter().map(String::as_str))
    }

    pub fn without(&self, codes: &[WarningCode]) -> Self {
        let kept = self.iter().filter(|(code, _)| !codes.contains(code));
        let (codes, texts) = kept.map(|(code, text)| (code, text.to_owned())).unzip();
        Self { texts, codes }
    }
}

//! The named choices of forecasts and backtests.

use model_core::choice;

choice! {
    /// Where a forecast takes the distribution of its innovations from.
    Tails, "source of tails" {
        /// The model's own distribution.
        Law = "law",
        /// The fit's standardised residuals: filtered historical simulation.
        Resample = "resample",
        /// The standardised residuals, with a generalised Pareto distribution for the largest tenth of the losses.
        Evt = "evt",
    }
}

choice! {
    /// A measure by which backtests are compared.
    Loss, "loss" {
        /// Minus the predicted log density.
        LogScore = "log-score",
        /// ln σ² + ε²/σ².
        Qlike = "qlike",
        /// The quantile loss of the value at risk.
        Quantile = "quantile",
        /// Fissler and Ziegel's, of the value at risk and the shortfall together.
        Fz = "fz",
    }
}

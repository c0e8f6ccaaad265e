//! Losses by which forecasts of risk are ranked. Lower is better.

/// The quantile loss of a value at risk, which is a positive loss, given the return that followed.
pub fn quantile_loss(realised: f64, value_at_risk: f64, level: f64) -> f64 {
    let margin = realised + value_at_risk;
    (level - f64::from(margin < 0.0)) * margin
}

/// Fissler and Ziegel's loss of a value at risk and an expected shortfall together, in the form of Patton, Ziegel
/// and Chen (2019). It needs a shortfall that is positive and finite.
pub fn fz_loss(realised: f64, value_at_risk: f64, shortfall: f64, level: f64) -> Option<f64> {
    let excess = (-realised - value_at_risk).max(0.0);
    Some((excess / level + value_at_risk) / shortfall + shortfall.ln() - 1.0)
        .filter(|loss| loss.is_finite())
}

//! EGARCH.

use estimation::Coordinate;
use filters::one::volatility;

use super::*;

pub(super) fn declare(spec: &Spec, sample: &Sample, guess: &Guess, out: &mut Declaration) -> f64 {
    let omega = (!spec.integrated).then(|| {
        // Measured from the intercept that gives the sample variance, ω is the same at any scale.
        let first_beta = out.start.len() + 1 + 2 * spec.news_lags;
        let centred = Coordinate::Intercept(
            sample.variance.ln(),
            (first_beta..first_beta + spec.own_lags).collect(),
        );
        let fading = if spec.own_lags == 0 { 1.0 } else { 1.0 - guess.persistence };
        out.add(Parameter::new("omega").through(centred), guess.variance.ln() * fading)
    });
    log_reactions(spec, "alpha", 2.0 * guess.reaction, out);
    out.lags("gamma", spec.news_lags, FREE, -guess.reaction * guess.asymmetry);
    log_lags(spec, "beta", guess.persistence, omega, out);
    1.0
}

pub(super) fn build<R: Real>(spec: &Spec, values: &mut Reader<R>) -> Equation<R> {
    let omega = intercept(spec, values);
    volatility::egarch(
        omega,
        values.many(spec.news_lags),
        values.many(spec.news_lags),
        values.many(spec.own_lags),
    )
}

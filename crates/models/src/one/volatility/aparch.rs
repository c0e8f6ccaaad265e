//! APARCH.

use estimation::Coordinate;
use filters::one::volatility;

use super::*;

const GAMMA_LIMIT: f64 = 0.9999;

pub(super) fn declare(spec: &Spec, sample: &Sample, guess: &Guess, out: &mut Declaration) -> f64 {
    let (coefficients, powers) =
        if spec.restricted { ((0.0, 1.0), (0.2, 4.0)) } else { (NON_NEGATIVE, (0.01, 10.0)) };
    let set = spec.model.fixed.iter().find(|set| set.0 == "delta");
    let delta = set
        .map_or(if guess.extension == 0.0 { 2.0 } else { 1.25 + 0.25 * guess.extension }, |set| {
            set.1
        });
    let memory = if spec.own_lags == 0 { 0.0 } else { guess.persistence - guess.reaction };
    let unit = sample.variance.powf(delta / 2.0);
    let first = out.start.len();
    if !spec.integrated {
        // In units of the sample's σ^δ, ω is the same at any scale and barely moves with δ.
        let scaled = Coordinate::Power(
            sample.variance.sqrt(),
            out.start.len() + 1 + 2 * spec.news_lags + spec.own_lags,
        );
        let start = guess.variance.powf(delta / 2.0) * (1.0 - guess.reaction - memory);
        out.add(Declaration::positive("omega", 1.0).through(scaled), start);
    }
    let alpha = guess.reaction * (1.0 + 0.25 * (2.0 - delta).max(0.0));
    out.lags("alpha", spec.news_lags, coefficients, alpha);
    let weights = first..out.start.len();
    out.lags("gamma", spec.news_lags, (-GAMMA_LIMIT, GAMMA_LIMIT), 0.4 * guess.asymmetry);
    for lag in 1..=spec.own_lags {
        let coordinate =
            if spec.integrated && lag == 1 { Coordinate::Implied } else { Coordinate::Plain };
        let beta = Parameter::new(format!("beta{lag}"))
            .within(coefficients.0, coefficients.1)
            .through(coordinate);
        out.add(beta, if lag == 1 { memory } else { 0.0 });
    }
    if spec.own_lags == 1 {
        out.space.fades(out.start.len() - 1, weights);
    }
    out.add(Parameter::new("delta").within(powers.0, powers.1), delta);
    unit
}

pub(super) fn build<R: Real>(spec: &Spec, values: &mut Reader<R>) -> Equation<R> {
    let (omega, lags) = (intercept(spec, values), spec.news_lags);
    volatility::aparch(
        omega,
        values.many(lags),
        values.many(lags),
        values.many(spec.own_lags),
        values.one(),
    )
}

/// Sets `beta1` so that Σ α E(|z| − γz)^δ + Σβ = 1.
pub(super) fn complete<R: Real>(spec: &Spec, values: &mut [R]) {
    let (law, lags) = (spec.law(values), spec.news_lags);
    let delta =
        values.len() - law.family().shapes().len() - spec.names.variance_regressors.len() - 1;
    let beta = delta - spec.own_lags;
    let [fall, rise] = law.power_moments(values[delta]);
    let news = (beta - lags..beta).map(|gamma| {
        let side = |sign: f64| (values[gamma] * sign + 1.0).abs_pow(values[delta]);
        values[gamma - lags] * (side(1.0) * fall + side(-1.0) * rise)
    });
    values[beta] = autodiff::sum(news.chain(values[beta + 1..delta].iter().copied())).complement();
}

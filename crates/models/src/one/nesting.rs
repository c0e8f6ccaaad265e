//! The models that are nested in a model, and where they lie in its space.

use super::Spec;
use super::sample::Sample;
use super::search::{Guess, first_guess};
use crate::family::Named;
use crate::{Dist, Kind, Mean};

/// The models that are one step simpler.
pub(super) fn nested_models(spec: &Spec) -> Vec<Spec> {
    let mut models = Vec::new();
    let mut add = |applies: bool, change: &dyn Fn(&mut Spec)| {
        if applies {
            let mut simpler = spec.clone();
            change(&mut simpler);
            models.push(simpler);
        }
    };
    add(spec.news_lags > 1, &|s| s.news_lags -= 1);
    add(spec.own_lags > 1, &|s| s.own_lags -= 1);
    add(spec.short_run.is_some(), &|s| s.short_run = None);
    add(spec.long_memory, &|s| s.long_memory = false);
    add(spec.leverage.is_some(), &|s| s.leverage = None);
    add(spec.kind == Kind::Gjr, &|s| s.kind = Kind::Garch);
    add(spec.kind == Kind::Aparch, &|s| s.kind = Kind::Gjr);
    add(spec.dist == Dist::SkewT, &|s| s.dist = Dist::T);
    add(spec.dist == Dist::Ged, &|s| s.dist = Dist::Normal);
    add(!spec.restricted, &|s| s.restricted = true);
    add(matches!(spec.mean, Mean::InMean | Mean::Arma(1, 0) | Mean::Arma(0, 1)), &|s| {
        s.mean = Mean::Constant
    });
    if let Mean::Arma(p, q) = spec.mean {
        add(p > 0 && p + q > 1, &|s| s.mean = Mean::Arma(p - 1, q));
        add(q > 0 && p + q > 1, &|s| s.mean = Mean::Arma(p, q - 1));
    }
    models
}

/// The point at which the model is the nested one.
pub(super) fn embed(sample: &Sample, spec: &Spec, nested: &Spec, named: &Named) -> Vec<f64> {
    let neutral =
        Guess { asymmetry: 0.0, extension: 0.0, nu: f64::INFINITY, ..first_guess(sample) };
    let mut point = spec.declare(sample, &neutral);
    let find = |name: &str| named.iter().find(|known| known.0 == name).map(|known| known.1);
    for (parameter, value) in point.space.parameters().iter().zip(&mut point.start) {
        let name = parameter.name();
        let moved = name
            .strip_prefix("short.")
            .filter(|&name| name == "leverage" && nested.short_run.is_none());
        let same_memory =
            find("phi1").filter(|_| name == "short.phi1" && nested.leverage.is_some());
        let vanishes = ["mu", "beta1", "phi1"].contains(&name).then_some(0.0);
        *value = find(moved.unwrap_or(name)).or(same_memory).or(vanishes).unwrap_or(*value);
    }
    if (spec.kind, nested.kind) == (Kind::Aparch, Kind::Gjr) {
        for lag in 1..=spec.news_lags {
            let [alpha, gamma] = ["alpha", "gamma"]
                .map(|name| point.space.position(&format!("{name}{lag}")).unwrap_or(0));
            let (rise, fall) = (
                point.start[alpha].sqrt(),
                (point.start[alpha] + point.start[gamma]).max(0.0).sqrt(),
            );
            (point.start[alpha], point.start[gamma]) =
                ((rise + fall).powi(2) / 4.0, (fall - rise) / (fall + rise + 1e-300));
        }
    }
    point.start
}

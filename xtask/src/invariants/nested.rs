//! The models that are special cases of a draw's. The list is kept apart from the library's own, which it tests.

use models::Kind;
use rand::Rng;
use rand::seq::IndexedRandom;

use super::check::Check;
use super::draw::Draw;
use super::invariance::Refit;
use super::options::Specification;
use super::sample::Extra;

/// Options without which a model is a special case of itself.
const EXTENSIONS: [&str; 6] =
    ["leverage", "long-memory", "components", "terms", "unrestricted", "dynamic-correlation"];

/// An option, a value, and a value that restricts it. The normal is only a limit of the t, so it is left out.
const RESTRICTIONS: [(&str, &str, &str); 10] = [
    ("dist", "skew-t", "t"),
    ("dist", "ged", "normal"),
    ("order", "2,2", "2,1"),
    ("order", "2,2", "1,2"),
    ("order", "2,1", "1,1"),
    ("order", "1,2", "1,1"),
    ("order", "1,1", "1,0"),
    ("form", "full", "diagonal"),
    ("form", "diagonal", "scalar"),
    ("regimes", "3", "2"),
];

/// The same for the mean.
const MEANS: [(&str, &str); 8] = [
    ("constant", "zero"),
    ("arma:1,0", "constant"),
    ("arma:0,1", "constant"),
    ("arma:1,1", "arma:1,0"),
    ("arma:1,1", "arma:0,1"),
    ("in-mean", "constant"),
    ("in-mean:variance", "constant"),
    ("in-mean:log", "constant"),
];

/// A model, and one that it nests at the same options.
const KINDS: [(Kind, Kind); 6] = [
    (Kind::Gjr, Kind::Garch),
    (Kind::Nagarch, Kind::Garch),
    (Kind::Aparch, Kind::Gjr),
    (Kind::Aparch, Kind::Tarch),
    (Kind::Fiaparch, Kind::Figarch),
    (Kind::MsGarch, Kind::Garch),
];

fn special_cases(general: &Specification) -> Vec<Specification> {
    let is = |name, value| general.value(name).as_deref() == Some(value);
    // The steps of a two-step estimator maximise different things, so only the last step's options are compared.
    if general.takes("margin") {
        let mut cases = Vec::new();
        cases.extend(is("regimes", "3").then(|| general.with("regimes", "2")));
        let is_whole = !general.has("composite");
        cases.extend((general.has("leverage") && is_whole).then(|| general.without("leverage")));
        return cases;
    }

    let extensions = EXTENSIONS.into_iter().filter(|name| general.has(name));
    let mut cases: Vec<_> = extensions.map(|name| general.without(name)).collect();
    let restrictions = RESTRICTIONS.into_iter().filter(|(name, value, _)| is(name, value));
    cases.extend(restrictions.map(|(name, _, value)| general.with(name, value)));
    // Some models subtract sample means, which maximise nothing.
    let estimates_mean = !general.kind.is_joint() && general.kind != Kind::Sv;
    let means = MEANS.into_iter().filter(|(mean, _)| is("mean", mean) && estimates_mean);
    cases.extend(means.map(|(_, mean)| general.with("mean", mean)));
    let kinds = KINDS.into_iter().filter(|(kind, _)| *kind == general.kind);
    cases.extend(kinds.map(|(_, kind)| Specification { kind, ..general.without("regimes") }));
    cases
}

/// One of the special cases, if there is any.
pub(super) fn refit(draw: &Draw, random: &mut impl Rng) -> Option<Refit> {
    let mut cases = Vec::new();
    for specification in special_cases(&draw.specification) {
        let mut nested = draw.clone();
        nested.specification = specification;
        cases.push((nested.specification.to_string(), nested));
    }
    for (at, (extra, _)) in draw.sample.extras.iter().enumerate() {
        if matches!(extra, Extra::Regressor | Extra::VarianceRegressor) {
            let mut nested = draw.clone();
            nested.sample.extras.remove(at);
            cases.push((format!("no {}", extra.option()), nested));
        }
    }
    let (change, draw) = cases.choose(random)?.clone();
    Some(Refit { check: Check::Nested, draw, change, scales: Vec::new() })
}

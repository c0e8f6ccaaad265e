//! Varying correlations: Tse and Tsui (2002), "A multivariate generalized autoregressive conditional heteroscedasticity
//! model with time-varying correlations".
//!
//! ```text
//! Hₜ = DₜRₜDₜ,    Rₜ₊₁ = (1 − a − b)R̄ + aΨₜ + bRₜ
//! ```
//!
//! Dₜ holds the margins' volatilities, and Ψₜ is the uncentred correlation matrix of their last `lags` standardised
//! residuals. R̄ is a matrix of parameters, or with the option `target` the correlation matrix of all the residuals.

use crate::engine::Reduced;
use autodiff::{Recursion, Row, Rows, Step};
use filters::several::{self, Joint, rescaled};

use crate::fitting::parts::{
    MANY_SERIES, USUAL_WEIGHTS, check_information, check_size, declare_correlations, declare_nu,
    declare_weights, read_correlations,
};
use crate::fitting::search::from_usual_weights;
use crate::moments::second_moments;
use crate::prelude::*;
use model_core::process::first_state;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "vcc",
        title: "Tse-Tsui correlations",
        about: "Correlations that follow a moving sample correlation (Tse and Tsui, 2002).",
        options: &[
            Key::Lags,
            Key::Margin,
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::Start,
            Key::Integrated,
            Key::LongMemory,
            Key::Components,
            Key::ShortRun,
            Key::Unrestricted,
            Key::AsymmetricLags,
            Key::Power,
            Key::Horizons,
            Key::Truncation,
            Key::Exhaustive,
            Key::Target,
            Key::Gaps,
        ],
        ..Description::MULTIVARIATE
    },
    method: Method::Correlation(TwoStep::<Vcc>::boxed),
};

pub struct Vcc;

fn lags(spec: &MultivariateSpec) -> usize {
    spec.options().lags.unwrap_or(spec.size)
}

fn declare_at(spec: &MultivariateSpec, weights: (f64, f64)) -> Declaration {
    let mut out = Declaration::default();
    declare_correlations(spec, &mut out);
    declare_weights(weights, None, &mut out);
    declare_nu(spec, "nu", &mut out);
    out
}

/// The model over rows that hold z and then Ψ, which is zero until there are enough lags. The state is R.
struct GivenLocal<'a>(&'a MultivariateSpec);

struct GivenLocalStep<R>(several::Vcc<R>);

impl Recursion for GivenLocal<'_> {
    fn parameters(&self) -> usize {
        Vcc::declare(self.0).start.len()
    }

    fn states(&self) -> usize {
        self.0.vech(0).len()
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        GivenLocalStep(Vcc::filter(self.0, values, &[]))
    }
}

impl<R: Real> Step<R> for GivenLocalStep<R> {
    fn start(&self, state: &mut [R]) {
        self.0.start(state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let local = &row.values[self.0.law().series()..];
        self.0.respond(state, local, local[0], next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.0.log_density(state, row)
    }
}

/// Each date's residuals, and the Ψ that follows from them.
fn rows_with_local(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<Rows> {
    let count = spec.vech(0).len();
    let only_local = several::Vcc::new(1.0, 0.0, &vec![0.0; count], lags(spec), spec.law(&[]));
    let (mut state, mut local) =
        (first_state(&only_local, only_local.states()), vec![Vec::new(); count]);
    for t in 0..columns[0].len() {
        let values: Vec<f64> = columns.iter().map(|z| z[t]).collect();
        only_local.advance(&state.clone(), Row { kind: 0, values: &values }, &mut state);
        local.iter_mut().zip(&state).for_each(|(column, &x)| column.push(x));
    }
    vec![Rows::new(&columns.iter().chain(&local).collect::<Vec<_>>())]
}

/// The position of a among the parameters. It follows any correlations, and b follows it.
fn arch_position(spec: &MultivariateSpec) -> usize {
    if spec.is_targeted() { 0 } else { spec.pairs() }
}

impl Parametrised for Vcc {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        declare_at(spec, USUAL_WEIGHTS[0])
    }

    fn sample_statistics(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
        let moments = second_moments(columns);
        if spec.is_targeted() { rescaled(&moments, spec.size) } else { moments }
    }

    fn target(spec: &MultivariateSpec) -> Target {
        let moments = MarginMoments {
            is_correlation: true,
            is_corrected: false,
            arch_position: Some(arch_position(spec)),
        };
        Target::optional_correlations(spec, 0, Source::Margins(moments))
    }

    fn engines(spec: &MultivariateSpec) -> Engines {
        let is_large = spec.size >= MANY_SERIES;
        // Without missing observations, Ψ does not depend on the parameters, so a large search reads it from the rows.
        let reads_local = is_large && !spec.has_missing && !spec.model.needs_information();
        let reduced = Reduced {
            rows: rows_with_local,
            problem: |spec, rows, space| Ok(Problem::taped(GivenLocal(spec), &rows[0], space)?),
            cross_derivatives: None,
        };
        Engines { is_large, reduced: reads_local.then_some(reduced), ..Engines::GENERIC }
    }
}

impl Estimable for Vcc {
    const SEARCH: SearchRules = SearchRules::USUAL;

    fn check(spec: &MultivariateSpec) -> Result<()> {
        check_size(spec, "`model=dcc composite`")?;
        check_information(spec, if spec.has_missing { 4 } else { 12 })?;
        limits::check(
            "the number of lags, which is at least that of the series,",
            lags(spec),
            spec.size,
            60,
        )
    }

    fn random_start(spec: &MultivariateSpec, _: &[Vec<f64>], random: &mut RandomStart) -> Vec<f64> {
        declare_at(spec, random.weights()).start
    }

    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        _: &[Vec<f64>],
    ) -> Result<Maximum> {
        from_usual_weights(problem, USUAL_WEIGHTS.map(|weights| declare_at(spec, weights)))
    }
}

impl Dynamics for Vcc {
    type Filter<R: Real> = several::Vcc<R>;

    fn filter<R: Real>(spec: &MultivariateSpec, values: &[R], targets: &[R]) -> several::Vcc<R> {
        let mut reader = Reader(values);
        let target = read_correlations(spec, 0, &mut reader, targets);
        let filter =
            several::Vcc::new(reader.one(), reader.one(), &target, lags(spec), spec.law(values));
        if spec.has_missing { filter.taking_holes() } else { filter }
    }

    fn title(spec: &MultivariateSpec) -> String {
        let target = if spec.is_targeted() { ", with a target" } else { "" };
        format!("{} over {} lags{target}", spec.model.description.title, lags(spec))
    }

    fn features(spec: &MultivariateSpec, values: &[f64]) -> Features<Self> {
        let at = arch_position(spec);
        Features {
            persistence: Persistence::Given(values[at] + values[at + 1]),
            states_for_missing: spec.vech_length(),
            ..Features::USUAL
        }
    }
}

//! Varying correlations: Tse and Tsui (2002), "A multivariate generalized autoregressive conditional heteroscedasticity
//! model with time-varying correlations".
//!
//! ```text
//! Hₜ = DₜRₜDₜ,    Rₜ₊₁ = (1 − a − b)R̄ + aΨₜ + bRₜ
//! ```
//!
//! Dₜ holds the margins' volatilities, and Ψₜ is the uncentred correlation matrix of their last `lags` standardised
//! residuals. R̄ is a matrix of parameters, or with the option `target` the correlation matrix of all the residuals.

use autodiff::{Recursion, Row, Rows, Step};
use estimation::internal::ProblemExt;
use filters::multivariate::{self, MultivariateFilter, rescaled};
use filters::rows;
use model_core::process::first_state;

use crate::engine::Reduced;
use crate::fitting::parameters::{
    USUAL_COEFFICIENTS, declare_coefficients, declare_correlations, declare_nu, read_correlations,
};
use crate::fitting::search::from_usual_coefficients;
use crate::fitting::size_limits::{MANY_SERIES, MOST_TRACED, check_information, check_size};
use crate::moments::second_moments;
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "vcc",
        title: "Tse-Tsui correlations",
        about: "Correlations that follow a moving sample correlation (Tse and Tsui, 2002).",
        options: around_margin_options!([Key::Lags], [Key::Target, Key::Gaps]),
        ..Description::MULTIVARIATE
    },
    method: Method::Correlation(TwoStep::<Vcc>::boxed),
};

/// The most lags. Each adds a state for every series, and a target allows no more series than this.
const MOST_LAGS: usize = 60;
/// The most series for the expected Hessian with missing observations, which make every lagged residual depend on the
/// parameters.
const MOST_TRACED_WITH_MISSING: usize = 4;

pub struct Vcc;

fn lags(spec: &MultivariateSpec) -> usize {
    spec.options().lags.unwrap_or(spec.size)
}

fn declare_at(spec: &MultivariateSpec, coefficients: (f64, f64)) -> Declaration {
    let mut out = Declaration::default();
    declare_correlations(spec, &mut out);
    declare_coefficients(coefficients, None, &mut out);
    declare_nu(spec, "nu", &mut out);
    out
}

/// The model over rows that hold z and then Ψ, which is zero until there are enough lags. The state is R.
struct GivenLocal<'a> {
    spec: &'a MultivariateSpec,
}

struct GivenLocalStep<R> {
    filter: multivariate::Vcc<R>,
}

impl Recursion for GivenLocal<'_> {
    fn parameters(&self) -> usize {
        Vcc::declare(self.spec).start.len()
    }

    fn states(&self) -> usize {
        self.spec.vech_length()
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        GivenLocalStep { filter: Vcc::filter(self.spec, values, &[]) }
    }
}

impl<R: Real> Step<R> for GivenLocalStep<R> {
    fn start(&self, state: &mut [R]) {
        self.filter.start(state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let local = &row.values[self.filter.distribution().series()..];
        self.filter.respond(state, local, local[0], next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.filter.log_density(state, row)
    }
}

/// Each date's residuals, and the Ψ that follows from them.
fn rows_with_local(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<Rows> {
    let count = spec.vech_length();
    let only_local =
        multivariate::Vcc::new(1.0, 0.0, &vec![0.0; count], lags(spec), spec.distribution(&[]));
    let mut state = first_state(&only_local, only_local.states());
    let mut local = vec![Vec::new(); count];
    for t in 0..columns[0].len() {
        let values: Vec<f64> = columns.iter().map(|z| z[t]).collect();
        only_local.advance(&state.clone(), rows::observed(&values), &mut state);
        for (column, &x) in local.iter_mut().zip(&state) {
            column.push(x);
        }
    }
    vec![Rows::new(&columns.iter().chain(&local).collect::<Vec<_>>())]
}

/// The position of a among the parameters. It follows any correlations, and b follows it.
fn arch_position(spec: &MultivariateSpec) -> usize {
    if spec.is_targeted() { 0 } else { spec.pairs() }
}

impl Parametrised for Vcc {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        declare_at(spec, USUAL_COEFFICIENTS[0])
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
            problem: |spec, rows, space| Ok(Problem::taped(GivenLocal { spec }, &rows[0], space)?),
            cross_derivatives: None,
        };
        Engines { is_large, reduced: reads_local.then_some(reduced), ..Engines::GENERIC }
    }
}

impl Estimable for Vcc {
    const SEARCH: SearchRules = SearchRules::USUAL;

    fn check(spec: &MultivariateSpec) -> Result<()> {
        check_size(spec, "`model=dcc composite`")?;
        check_information(
            spec,
            if spec.has_missing { MOST_TRACED_WITH_MISSING } else { MOST_TRACED },
        )?;
        limits::check(
            "the number of lags, which is at least that of the series,",
            lags(spec),
            spec.size,
            MOST_LAGS,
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
        from_usual_coefficients(
            problem,
            USUAL_COEFFICIENTS.map(|coefficients| declare_at(spec, coefficients)),
        )
    }
}

impl Dynamics for Vcc {
    type Filter<R: Real> = multivariate::Vcc<R>;

    fn filter<R: Real>(
        spec: &MultivariateSpec,
        values: &[R],
        targets: &[R],
    ) -> multivariate::Vcc<R> {
        let mut reader = Reader(values);
        let target = read_correlations(spec, 0, &mut reader, targets);
        let filter = multivariate::Vcc::new(
            reader.one(),
            reader.one(),
            &target,
            lags(spec),
            spec.distribution(values),
        );
        if spec.has_missing { filter.with_missing_observations() } else { filter }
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

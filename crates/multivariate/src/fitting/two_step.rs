//! Estimation in two steps: each margin, and then the correlations of their residuals.

use std::marker::PhantomData;
use std::sync::Arc;

use estimation::{Estimates, Matrix};
use model_core::data::{Names, check_length};
use model_core::entries::{below_diagonal, entry};
use model_core::fitting::{Derivatives, Estimated, Estimator, ModelParameter, check_counts};
use model_core::margin::{Margin, MarginBuilder, MarginEstimator};
use model_core::process::Process;
use model_core::spec::Key;
use model_core::warning::{WarningCode, Warnings};
use model_core::{Data, Dist, Error, Gaps, Result, Specification};
use rayon::prelude::*;

use super::fixed_point;
use super::fixed_point::update_target;
use super::interface::Estimable;
use super::parameters::CORRELATION_LIMIT;
use super::search::declared;
use super::second_step::{Jacobian, Residuals};
use super::shared_dates::check_shared_dates;
use super::template::{process, template};
use crate::engine::composite::{Piece, pieces};
use crate::engine::{SampleLikelihood, copula, full_log_likelihood};
use crate::moments::{has_missing, pairwise_correlations, second_moments};
use crate::process::WithMargins;
use crate::spec::MultivariateSpec;

/// With missing observations, the test for collinear series needs this many complete dates for each series.
const COMPLETE_DATES: usize = 10;

type Review = fn(&MultivariateSpec, &mut Warnings);

pub(crate) struct TwoStep<D> {
    margins: Vec<Box<dyn MarginEstimator>>,
    /// The second step, with only its own parameters set.
    template: MultivariateSpec,
    /// Adds what a user should know about this way of estimating the correlations.
    review: Review,
    model: PhantomData<D>,
}

/// The estimator of each margin, from the margins' `model`. The options that only a margin can use are passed on to it,
/// and so are the values that are set for its parameters.
fn margins(
    spec: &MultivariateSpec,
    mut model: Specification,
    build: MarginBuilder,
) -> Result<Vec<Box<dyn MarginEstimator>>> {
    let outer = spec.options();
    let own = &mut model.options;
    own.mean = outer.mean.or(own.mean);
    own.start = outer.start.or(own.start);
    own.gaps = outer
        .gaps
        .filter(|&rule| rule == Gaps::Quasi && model.description.takes(Key::Gaps))
        .or(own.gaps);
    own.order = outer.order.or(own.order);
    own.integrated = outer.integrated.or(own.integrated);
    own.long_memory = outer.long_memory.or(own.long_memory);
    own.components = outer.components.or(own.components);
    own.short_run = outer.short_run.or(own.short_run);
    own.unrestricted = outer.unrestricted.or(own.unrestricted);
    own.asymmetric_lags = outer.asymmetric_lags.or(own.asymmetric_lags);
    own.power = outer.power.or(own.power);
    own.horizons = outer.horizons.or(own.horizons);
    own.truncation = outer.truncation.or(own.truncation);
    own.exhaustive = outer.exhaustive.or(own.exhaustive);
    spec.model.require(
        model.spans().is_none(),
        "takes no regression mean, which would leave out the first rows. `mean=arma:1,0` is an autoregression",
    )?;
    model.covariance = spec.model.covariance;
    model.interrupt = spec.model.interrupt.clone();
    let margin = |series: &String| {
        let is_own = |(name, value): &(String, f64)| {
            let (owner, rest) = owner(spec, name)?;
            (owner == series).then(|| (rest.to_owned(), *value))
        };
        let mut model = model.clone();
        model.fixed.extend(spec.model.fixed.iter().filter_map(is_own));
        model.start_values.extend(spec.model.start_values.iter().filter_map(is_own));
        build(&model, &Names { series: vec![series.clone()], ..Names::default() })
    };
    spec.names.iter().map(margin).collect()
}

/// The series that a name such as `USD.omega` belongs to, and the rest of the name.
fn owner<'a>(spec: &'a MultivariateSpec, name: &'a str) -> Option<(&'a String, &'a str)> {
    spec.names
        .iter()
        .filter_map(|series| Some((series, name.strip_prefix(series)?.strip_prefix('.')?)))
        .max_by_key(|(series, _)| series.len())
}

impl<D: Estimable> TwoStep<D> {
    pub(crate) fn boxed(
        model: &Specification,
        names: &Names,
        margin: Specification,
        build: MarginBuilder,
    ) -> Result<Box<dyn Estimator>> {
        Self::with_review(model, names, margin, build, |_, _| {})
    }

    /// For a model that has warnings of its own.
    pub(crate) fn with_review(
        model: &Specification,
        names: &Names,
        margin: Specification,
        build: MarginBuilder,
        review: Review,
    ) -> Result<Box<dyn Estimator>> {
        let spec = MultivariateSpec::new(model, names)?;
        copula::check(&spec)?;
        D::check(&spec)?;
        let margins = margins(&spec, margin, build)?;
        let mut template = template::<D>(&spec);
        // The exhaustive search is that of the margins.
        template.model.options.exhaustive = None;
        template.model.fixed.retain(|(name, _)| owner(&spec, name).is_none());
        template.model.start_values.retain(|(name, _)| owner(&spec, name).is_none());
        Ok(Box::new(Self { margins, template, review, model: PhantomData }))
    }

    /// In a model without data, the user sets the target as `R[2,1]` and so on. This moves those values from the fixed
    /// parameters to the sample statistics.
    fn without_target(&self) -> MultivariateSpec {
        let mut spec = self.template.clone();
        if D::target(&spec).positions.is_empty() || spec.model.fixed.is_empty() {
            return spec;
        }
        for (i, j) in below_diagonal(spec.size) {
            if let Some(at) =
                spec.model.fixed.iter().position(|(name, _)| *name == entry("R", (i, j)))
            {
                let (_, value) = spec.model.fixed.remove(at);
                spec.statistics[linalg_kit::vech_index(spec.size, i, j)] = value;
            }
        }
        spec
    }

    /// The specification of the second step, with the sample statistics of these residuals.
    fn second_step(&self, columns: &[Vec<f64>]) -> Result<MultivariateSpec> {
        let mut spec = MultivariateSpec {
            has_missing: has_missing(columns),
            ..self.template.with_statistics(Vec::new())
        };
        D::check(&spec)?;
        spec.statistics = D::sample_statistics(&spec, columns);
        Ok(spec)
    }

    /// Warns if score-driven margins have normal innovations by default, since they then lose their robustness to
    /// outliers.
    fn review_margin_distribution(&self, warnings: &mut Warnings) {
        let margin = self.margins[0].specification();
        if margin.assumes_normal && margin.default_distribution() != Dist::Normal {
            let name = margin.description.name;
            let distribution = margin.default_distribution();
            let text = format!(
                "the margins have normal errors, though {name} alone has {distribution} errors, so outliers move them \
                 without bound. Choose `margin-dist={distribution}`, or `margin-dist=normal` to keep them"
            );
            warnings.push(WarningCode::NormalMargins, text);
        }
    }
}

/// Refuses series of which one is a combination of others.
fn check_rank(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Result<()> {
    let dates: Vec<usize> =
        (0..columns[0].len()).filter(|&t| columns.iter().all(|x| !x[t].is_nan())).collect();
    if dates.len() == columns[0].len() || dates.len() >= COMPLETE_DATES * spec.size {
        let complete: Vec<Vec<f64>> =
            columns.iter().map(|x| dates.iter().map(|&t| x[t]).collect()).collect();
        return spec.check_rank(&second_moments(&complete));
    }
    // Too few dates have all the series, so only collinear pairs can be detected.
    let correlations = pairwise_correlations(columns);
    for (i, j) in below_diagonal(spec.size) {
        let rho = correlations[linalg_kit::vech_index(spec.size, i, j)];
        if rho.abs() > CORRELATION_LIMIT {
            let names = vec![spec.names[j].clone(), spec.names[i].clone()];
            MultivariateSpec { names, size: 2, ..spec.with_statistics(Vec::new()) }
                .check_rank(&[1.0, rho, 1.0])?;
        }
    }
    Ok(())
}

/// Refuses series whose correlation matrix, or that of a composite's pair, would be singular.
fn check_ranks(spec: &MultivariateSpec, data: &Data, residuals: &[Vec<f64>]) -> Result<()> {
    if spec.is_composite() {
        return pieces(spec)
            .iter()
            .try_for_each(|Piece { spec, series }| check_rank(spec, &residuals[series.clone()]));
    }
    if spec.options().groups.is_some() {
        return Ok(());
    }
    if data.len() <= spec.size {
        let size = spec.size;
        let length = data.len();
        return Err(Error::Data(format!(
            "the correlations of {size} series need more than {length} observations. `model=dcc composite` takes fewer"
        )));
    }
    let ordinary = |(x, z): (&[f64], &Vec<f64>)| {
        x.iter().zip(z).map(|(&x, z)| if z.is_nan() { f64::NAN } else { x }).collect()
    };
    check_rank(spec, &data.columns().zip(residuals).map(ordinary).collect::<Vec<_>>())
}

impl<D: Estimable> Estimator for TwoStep<D> {
    fn parameters(&self, data: Option<&Data>) -> Result<Vec<ModelParameter>> {
        let mut all = Vec::new();
        for (i, margin) in self.margins.iter().enumerate() {
            let series = data.map(|data| margin.own_data(data, i)).transpose()?;
            for mut own in margin.parameters(series.as_ref().map(|(own, _)| own))? {
                own.name = format!("{}.{}", self.template.names[i], own.name);
                all.push(own);
            }
        }
        all.extend(declared::<D>(&self.without_target())?.listed());
        Ok(all)
    }

    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let (count, _) = self.margins[0].counts();
        let size = self.template.size;
        check_length(data, declared::<D>(&self.template)?.space.dimension())?;
        let mut warnings = check_shared_dates(data)?;
        let fit = |i: usize| {
            self.margins[i].margin(
                data,
                i,
                warm.map(|warm| &warm[i * count..][..count]),
                self.template.options().copula.is_some(),
            )
        };
        // Collected whole, so that the first error is the same on any number of threads.
        let margins: Vec<Result<Margin>> = (0..size).into_par_iter().map(fit).collect();
        let margins = margins.into_iter().collect::<Result<Vec<_>>>()?;

        let columns: Vec<_> = margins.iter().map(|margin| margin.residuals.clone()).collect();
        let slopes: Vec<_> = margins.iter().map(|margin| &margin.slopes).collect();
        let mut spec = self.second_step(&columns)?;
        check_ranks(&spec, data, &columns)?;
        let warm = warm.map(|warm| &warm[size * count..]);
        let (mut stage, of_search) = fixed_point::estimate::<D>(&mut spec, &columns, warm, true)?;
        let values = stage.estimates().values();
        let residuals = Residuals { columns: &columns, slopes: &slopes };
        let Jacobian { crosses, influence } = match declared::<D>(&spec)?.space.dimension() {
            0 => Jacobian::zero(residuals, values.len()),
            _ => Jacobian::new::<D>(&spec, residuals, &values, stage.is_robust())?,
        };
        stage.spread_over(&(0..data.len()).collect::<Vec<_>>(), data.len());
        stage.add_to_scores(&influence);
        let mut log_likelihood = if spec.is_composite() {
            full_log_likelihood::<D>(&spec, &columns, &values)?
        } else {
            stage.estimates().log_likelihood()
        };
        let mut first = Vec::new();
        let mut statistics = Vec::new();
        (self.review)(&spec, &mut warnings);
        self.review_margin_distribution(&mut warnings);
        for ((name, margin), cross) in spec.names.iter().zip(&margins).zip(crosses) {
            log_likelihood += margin.ln_jacobian;
            first.push((format!("{name}."), &margin.stage, cross));
            statistics.extend(&margin.constants);
            warnings.extend_for(name, &margin.warnings);
        }
        warnings.extend(of_search);
        statistics.extend(spec.statistics);
        let estimates = stage.after(&first).with_log_likelihood(log_likelihood);
        Ok(Estimated::new(estimates, statistics, warnings))
    }

    /// Each parameter's score is that of its own step. So the Hessian, which is their derivative, has a
    /// block for each margin, and last rows that span all the columns.
    fn derivatives(&self, data: &Data, values: &[f64]) -> Result<Derivatives> {
        let (each, _) = self.margins[0].counts();
        let (of_margins, own) = values.split_at(each * self.margins.len());
        let mut steps = Vec::new();
        let mut columns = Vec::new();
        let mut slopes = Vec::new();
        for (i, (margin, values)) in self.margins.iter().zip(of_margins.chunks(each)).enumerate() {
            let (residuals, derivatives, rates) =
                margin.residuals(data, i, values, self.template.options().copula.is_some())?;
            steps.push(derivatives);
            columns.push(residuals);
            slopes.push(rates);
        }
        let mut spec = self.second_step(&columns)?;
        update_target::<D>(&mut spec, own, &columns);
        let space = D::declare(&spec).plain_space();
        steps.push(Derivatives::of(
            &mut SampleLikelihood::<D>::new(&spec, &columns).problem(&space)?,
            own,
        )?);
        let residuals = Residuals { columns: &columns, slopes: &slopes.iter().collect::<Vec<_>>() };
        let crosses = Jacobian::new::<D>(&spec, residuals, own, false)?.crosses;
        // A parameter's step, and its position there.
        let last = self.margins.len();
        let place = |k: usize| ((k / each).min(last), k - each * (k / each).min(last));
        let score = |t, k| {
            let (step, position) = place(k);
            steps[step].scores[(t, position)]
        };
        let entry = |row, column| match (place(row), place(column)) {
            ((step, i), (other, j)) if step == other => steps[step].hessian[(i, j)],
            ((step, i), (margin, j)) if step == last => crosses[margin][(j, i)],
            _ => 0.0,
        };
        let count = values.len();
        Ok(Derivatives {
            scores: Matrix::from_fn(data.len(), count, score),
            hessian: Matrix::from_fn(count, count, entry),
        })
    }

    fn targeted_parameters(&self) -> usize {
        D::target(&self.template).replaced_parameters
    }

    fn specify(&self) -> Result<Estimated> {
        let spec = self.without_target();
        let mut named = Vec::new();
        let mut statistics = Vec::new();
        for (series, estimator) in spec.names.iter().zip(&self.margins) {
            let margin = estimator.specify().map_err(|error| {
                Error::Usage(format!(
                    "for the margin {series}, whose names begin with \"{series}.\": {error}"
                ))
            })?;
            let own = margin.estimates.parameters().iter();
            named.extend(own.map(|own| (format!("{series}.{}", own.name()), own.value())));
            statistics.extend(margin.constants);
        }
        let own = declared::<D>(&spec)?.all_set()?;
        named.extend(own.names().map(str::to_owned).zip(own.start.iter().copied()));
        statistics.extend(spec.statistics);
        Ok(Estimated {
            path: None,
            estimates: Estimates::given(named),
            constants: statistics,
            warnings: Warnings::default(),
        })
    }

    fn process(&self, values: &[f64], statistics: &[f64]) -> Result<Arc<dyn Process>> {
        let (each, stored) = self.margins[0].counts();
        let size = self.template.size;
        let expected_values = size * each + D::declare(&self.template).start.len();
        let expected_statistics = size * stored + self.template.statistics.len();
        check_counts((values.len(), statistics.len()), (expected_values, expected_statistics))?;
        let margin = |i: usize| {
            self.margins[i]
                .margin_process(&values[i * each..][..each], &statistics[i * stored..][..stored])
        };
        let inner = process::<D>(
            &self.template,
            &[],
            &values[size * each..],
            &statistics[size * stored..],
        )?;
        Ok(Arc::new(WithMargins::new(
            (0..size).map(margin).collect::<Result<_>>()?,
            inner,
            self.margins[0].specification().gap_rule() == Gaps::Bind,
        )))
    }
}

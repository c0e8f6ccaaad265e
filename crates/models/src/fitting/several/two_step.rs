//! Estimation in two steps: each margin, and then the correlations of their residuals.

use std::marker::PhantomData;
use std::sync::Arc;

use estimation::{Estimates, Matrix};
use rayon::prelude::*;

use super::interface::{Correlation, Piece};
use super::search::declared;
use super::{parts, second_step};
use crate::data::{Names, check_length};
use crate::fitting::declaration::ModelParameter;
use crate::fitting::estimator::{Derivatives, Estimated, Estimator, check_counts};
use crate::fitting::one::{Margin, Variant, Volatility};
use crate::process::panel::{below_diagonal, entry, second_moments};
use crate::process::{JointProcess, Panel, Process, WithMargins, log_likelihood};
use crate::warning::{WarningCode, Warnings};
use crate::{Data, Dist, Error, Model, Result};

pub(crate) struct TwoStep<D> {
    margins: Vec<Variant>,
    /// The second step, with only its own parameters set.
    blank: Panel,
    model: PhantomData<D>,
}

/// The model of each margin. The options that only a margin can use go to it.
fn margins(
    panel: &Panel,
    mut model: Model,
    equation: &'static dyn Volatility,
) -> Result<Vec<Variant>> {
    let (outer, own) = (panel.options(), &mut model.options);
    own.mean = outer.mean.or(own.mean);
    own.start = outer.start.or(own.start);
    own.order = outer.order.or(own.order);
    own.integrated = outer.integrated.or(own.integrated);
    own.long_memory = outer.long_memory.or(own.long_memory);
    own.components = outer.components.or(own.components);
    own.short_run = outer.short_run.or(own.short_run);
    own.unrestricted = outer.unrestricted.or(own.unrestricted);
    panel.model.require(
        model.spans().is_none(),
        "takes no regression mean, which would leave out the first rows. `mean=arma:1,0` is an autoregression",
    )?;
    model.covariance = panel.model.covariance;
    model.interrupt = panel.model.interrupt.clone();
    let margin = |series: &String| {
        let is_own = |(name, value): &(String, f64)| {
            Some((owner(panel, name).filter(|found| found.0 == series)?.1.to_owned(), *value))
        };
        let mut model = model.clone();
        model.fixed.extend(panel.model.fixed.iter().filter_map(is_own));
        model.start_values.extend(panel.model.start_values.iter().filter_map(is_own));
        model.check([])?;
        Variant::new(&model, &Names { series: vec![series.clone()], ..Names::default() }, equation)
    };
    panel.names.iter().map(margin).collect()
}

/// The series that a name such as `USD.omega` belongs to, and the rest of the name.
fn owner<'a>(panel: &'a Panel, name: &'a str) -> Option<(&'a String, &'a str)> {
    panel
        .names
        .iter()
        .filter_map(|series| Some((series, name.strip_prefix(series)?.strip_prefix('.')?)))
        .max_by_key(|found| found.0.len())
}

impl<D: Correlation> TwoStep<D> {
    pub(crate) fn boxed(
        model: &Model,
        names: &Names,
        margin: Model,
        equation: &'static dyn Volatility,
    ) -> Result<Box<dyn Estimator>> {
        let panel = Panel::new(model, names)?;
        D::check(&panel)?;
        let margins = margins(&panel, margin, equation)?;
        let mut blank = parts::blank::<D>(&panel);
        blank.model.fixed.retain(|set| owner(&panel, &set.0).is_none());
        blank.model.start_values.retain(|set| owner(&panel, &set.0).is_none());
        Ok(Box::new(Self { margins, blank, model: PhantomData }))
    }

    /// Without data, a target that has no parameters is set as `R[2,1]` and so on. This moves those
    /// values to the constants.
    fn without_target(&self) -> Panel {
        let mut panel = self.blank.clone();
        for (i, j) in below_diagonal(panel.size)
            .filter(|_| D::HAS_TARGET && !self.blank.model.fixed.is_empty())
        {
            if let Some(at) = panel.model.fixed.iter().position(|set| set.0 == entry("R", (i, j))) {
                panel.constants[linalg_kit::vech_index(panel.size, i, j)] =
                    panel.model.fixed.remove(at).1;
            }
        }
        panel
    }

    /// A score-driven margin loses its robustness under the normal law, which is easy to get by accident.
    fn review_law(&self, warnings: &mut Warnings) {
        let margin = &self.margins[0].model;
        if margin.assumes_normal && margin.default_law() != Dist::Normal {
            let (name, law) = (margin.description.name, margin.default_law());
            let text = format!(
                "the margins have normal errors, though {name} alone has {law} errors, so outliers move them \
                 without bound. Choose `margin-dist={law}`, or `margin-dist=normal` to keep them"
            );
            warnings.push(WarningCode::NormalMargins, text);
        }
    }
}

/// Refuses series whose correlation matrix, or that of a composite's pair, would be singular.
fn check_ranks<D: Correlation>(panel: &Panel, data: &Data, residuals: &[Vec<f64>]) -> Result<()> {
    if panel.options().composite.is_some() {
        let check = |Piece { panel, series }| panel.check_rank(&second_moments(&residuals[series]));
        D::pieces(panel).into_iter().try_for_each(check)
    } else if panel.options().groups.is_none() {
        panel.check_rank(&second_moments(&data.columns().map(<[f64]>::to_vec).collect::<Vec<_>>()))
    } else {
        Ok(())
    }
}

/// The log-likelihood of the residuals of all series together.
fn joint_log_likelihood<D: Correlation>(
    panel: &Panel,
    estimates: &Estimates,
    residuals: &[Vec<f64>],
) -> Result<f64> {
    if panel.options().composite.is_none() {
        return Ok(estimates.log_likelihood());
    }
    let whole = JointProcess::<D>::new(panel.clone(), &estimates.values(), &[]);
    log_likelihood(&whole, &panel.data(residuals)?)
}

impl<D: Correlation> Estimator for TwoStep<D> {
    fn parameters(&self, data: Option<&Data>) -> Result<Vec<ModelParameter>> {
        let mut all = Vec::new();
        for (i, margin) in self.margins.iter().enumerate() {
            for own in margin.parameters(data.map(|data| data.only(i)).as_ref())? {
                all.push(ModelParameter {
                    name: format!("{}.{}", margin.series(), own.name),
                    ..own
                });
            }
        }
        all.extend(declared::<D>(&self.without_target())?.listed());
        Ok(all)
    }

    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let (count, size) = (self.margins[0].counts().0, self.blank.size);
        check_length(data, declared::<D>(&self.blank)?.space.dimension())?;
        let fit = |(i, variant): (usize, &Variant)| {
            variant.margin(&data.only(i), warm.map(|warm| &warm[i * count..][..count]))
        };
        // Collected whole, so that the first error is the same on any number of threads.
        let margins: Vec<Result<Margin>> = self.margins.par_iter().enumerate().map(fit).collect();
        let margins = margins.into_iter().collect::<Result<Vec<_>>>()?;

        let columns: Vec<_> = margins.iter().map(|margin| margin.residuals.clone()).collect();
        let slopes: Vec<_> = margins.iter().map(|margin| &margin.slopes).collect();
        let mut panel = self.blank.with_constants(D::constants(&self.blank, &columns));
        check_ranks::<D>(&panel, data, &columns)?;
        let warm = warm.map(|warm| &warm[size * count..]);
        let (stage, of_search) = second_step::estimate::<D>(&mut panel, &columns, warm)?;
        let (values, directions) = (stage.estimates().values(), stage.jacobian().transpose());
        let crosses =
            second_step::cross_derivatives::<D>(&panel, &columns, &slopes, &values, &directions);

        let mut log_likelihood = joint_log_likelihood::<D>(&panel, stage.estimates(), &columns)?;
        let (mut first, mut constants, mut warnings) =
            (Vec::new(), Vec::new(), Warnings::default());
        self.review_law(&mut warnings);
        for ((name, margin), cross) in panel.names.iter().zip(&margins).zip(crosses) {
            log_likelihood -= margin.ln_deviations;
            first.push((format!("{name}."), &margin.stage, cross));
            constants.extend(&margin.constants);
            warnings.extend_for(name, &margin.warnings);
        }
        warnings.extend(of_search);
        constants.extend(panel.constants);
        let estimates = stage.after(&first).with_log_likelihood(log_likelihood);
        Ok(Estimated::new(estimates, constants, warnings))
    }

    /// Each parameter's score is that of its own step. So the Hessian, which is their derivative, has a
    /// block for each margin, and last rows that span all the columns.
    fn derivatives(&self, data: &Data, values: &[f64]) -> Result<Derivatives> {
        let each = self.margins[0].counts().0;
        let (of_margins, own) = values.split_at(each * self.margins.len());
        let (mut steps, mut columns, mut slopes) = (Vec::new(), Vec::new(), Vec::new());
        for (i, (margin, values)) in self.margins.iter().zip(of_margins.chunks(each)).enumerate() {
            steps.push(margin.derivatives(&data.only(i), values)?);
            let (residuals, rates) = margin.residuals(&data.only(i), values)?;
            columns.push(residuals);
            slopes.push(rates);
        }
        let mut panel = self.blank.with_constants(D::constants(&self.blank, &columns));
        let (space, rows) = (D::declare(&panel).plain_space(), D::rows(&panel, &columns));
        steps.push(Derivatives::of(&mut D::problem(&panel, &rows, &space)?, own)?);
        D::settle(&mut panel, own, &columns);
        let slopes: Vec<&Matrix> = slopes.iter().collect();
        let crosses = second_step::cross_derivatives::<D>(
            &panel,
            &columns,
            &slopes,
            own,
            &Matrix::identity(own.len()),
        );

        // A parameter's step, and its position there.
        let last = self.margins.len();
        let place = |k: usize| ((k / each).min(last), k - each * (k / each).min(last));
        let score = |t, k| steps[place(k).0].scores[(t, place(k).1)];
        let entry = |row, column| match (place(row), place(column)) {
            ((step, i), (other, j)) if step == other => steps[step].hessian[(i, j)],
            ((step, i), (margin, j)) if step == last => crosses[margin][(i, j)],
            _ => 0.0,
        };
        let count = values.len();
        Ok(Derivatives {
            scores: Matrix::from_fn(data.len(), count, score),
            hessian: Matrix::from_fn(count, count, entry),
        })
    }

    fn specify(&self) -> Result<Estimated> {
        let panel = self.without_target();
        let name = |variant: &Variant, error: Error| {
            Error::Usage(format!(
                "for the margin {}, whose names begin with \"{0}.\": {error}",
                variant.series()
            ))
        };
        let (mut named, mut constants) = (Vec::new(), Vec::new());
        for variant in &self.margins {
            let margin = variant.specify().map_err(|error| name(variant, error))?;
            let own = margin.estimates.parameters().iter();
            named.extend(
                own.map(|own| (format!("{}.{}", variant.series(), own.name()), own.value())),
            );
            constants.extend(margin.constants);
        }
        let own = declared::<D>(&panel)?.all_set()?;
        named.extend(own.names().map(str::to_owned).zip(own.start.iter().copied()));
        constants.extend(panel.constants);
        Ok(Estimated {
            path: None,
            estimates: Estimates::given(named),
            constants,
            warnings: Warnings::default(),
        })
    }

    fn process(&self, values: &[f64], constants: &[f64]) -> Result<Arc<dyn Process>> {
        let ((each, fixed), size) = (self.margins[0].counts(), self.blank.size);
        let own = (D::declare(&self.blank).start.len(), self.blank.constants.len());
        check_counts((values.len(), constants.len()), (size * each + own.0, size * fixed + own.1))?;
        let margin = |(i, variant): (usize, &Variant)| {
            variant.at(&values[i * each..][..each], &constants[i * fixed..][..fixed])
        };
        let inner = parts::process::<D>(
            &self.blank,
            &[],
            &values[size * each..],
            &constants[size * fixed..],
        )?;
        Ok(Arc::new(WithMargins::new(
            self.margins.iter().enumerate().map(margin).collect::<Result<_>>()?,
            inner,
        )))
    }
}

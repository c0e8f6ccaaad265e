//! Estimation in two steps: each margin, and then the correlations of their residuals.

use std::marker::PhantomData;
use std::sync::Arc;

use estimation::Estimates;
use rayon::prelude::*;

use super::margins::WithMargins;
use super::{Correlation, Piece, second_step};
use crate::data::{Names, check_length};
use crate::family::{self, Estimated, Family};
use crate::one::{Margin, Spec};
use crate::process::Process;
use crate::several::design;
use crate::several::process::JointProcess;
use crate::several::setup::{Setup, below_diagonal, entry, second_moments};
use crate::{Data, Error, Garch, Kind, Result, Series};

pub(crate) struct TwoStep<D> {
    margins: Vec<Spec>,
    /// The second step, with only its own parameters set.
    blank: Setup,
    design: PhantomData<D>,
}

/// The model of each margin. The options that only a margin can use go to it.
fn margins(setup: &Setup) -> Result<Vec<Spec>> {
    let (outer, mut model) =
        (setup.options(), setup.options().margin.as_deref().cloned().unwrap_or(Garch::new()));
    setup.require(
        !model.kind.is_joint() && model.kind != Kind::Sv,
        &format!("cannot take {} as its margins", model.kind),
    )?;
    let own = &mut model.options;
    (own.mean, own.start, own.order) =
        (outer.mean.or(own.mean), outer.start.or(own.start), outer.order.or(own.order));
    (own.integrated, own.long_memory) =
        (outer.integrated.or(own.integrated), outer.long_memory.or(own.long_memory));
    (own.components, own.short_run) =
        (outer.components.or(own.components), outer.short_run.or(own.short_run));
    own.unrestricted = outer.unrestricted.or(own.unrestricted);
    let margin = |name: &String| {
        let (mut model, names) = (
            model.clone().covariance(setup.model.covariance),
            Names { series: vec![name.clone()], ..Names::default() },
        );
        model.fixed.extend(setup.model.fixed.iter().filter_map(|set| {
            Some((owner(setup, &set.0).filter(|found| found.0 == name)?.1.to_owned(), set.1))
        }));
        model.check(&names).and_then(|()| Spec::new(&model, &names))
    };
    setup.names.iter().map(margin).collect()
}

/// The series that a name such as `USD.omega` belongs to, and the rest of the name.
fn owner<'a>(setup: &'a Setup, name: &'a str) -> Option<(&'a String, &'a str)> {
    setup
        .names
        .iter()
        .filter_map(|series| Some((series, name.strip_prefix(series)?.strip_prefix('.')?)))
        .max_by_key(|found| found.0.len())
}

impl<D: Correlation> TwoStep<D> {
    pub(crate) fn boxed(setup: Setup) -> Result<Box<dyn Family>> {
        D::check(&setup)?;
        let (margins, mut blank) = (margins(&setup)?, design::blank::<D>(&setup));
        blank.model.fixed.retain(|set| owner(&setup, &set.0).is_none());
        Ok(Box::new(Self { margins, blank, design: PhantomData }))
    }
}

/// Refuses series whose correlation matrix, or that of a composite's pair, would be singular.
fn check_ranks<D: Correlation>(setup: &Setup, data: &Data, residuals: &[Vec<f64>]) -> Result<()> {
    if setup.options().composite.is_some() {
        let check = |Piece { setup, series }| setup.check_rank(&second_moments(&residuals[series]));
        D::pieces(setup).into_iter().try_for_each(check)
    } else if setup.options().groups.is_none() {
        setup.check_rank(&second_moments(&data.columns().map(<[f64]>::to_vec).collect::<Vec<_>>()))
    } else {
        Ok(())
    }
}

/// The log-likelihood of the residuals of all series together.
fn joint_log_likelihood<D: Correlation>(
    setup: &Setup,
    estimates: &Estimates,
    residuals: Vec<Vec<f64>>,
) -> Result<f64> {
    if setup.options().composite.is_none() {
        return Ok(estimates.log_likelihood());
    }
    let whole = JointProcess::<D>::new(setup.clone(), &estimates.values(), &[]);
    let series = setup.names.iter().zip(residuals).map(|(name, z)| Series::new(name, z));
    Ok(<dyn Process>::log_likelihood(&whole, &Data::new(series)?)?.0)
}

impl<D: Correlation> Family for TwoStep<D> {
    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let (count, size) = (self.margins[0].counts().0, self.blank.size);
        check_length(data, D::space(&self.blank)?.dimension())?;
        let fit = |(i, spec): (usize, &Spec)| {
            spec.margin(&data.only(i), warm.map(|warm| &warm[i * count..][..count]))
        };
        // Collected whole, so that the first error is the same on any number of threads.
        let margins: Vec<Result<Margin>> = self.margins.par_iter().enumerate().map(fit).collect();
        let margins = margins.into_iter().collect::<Result<Vec<_>>>()?;

        let columns: Vec<_> = margins.iter().map(|margin| margin.residuals.clone()).collect();
        let slopes: Vec<_> = margins.iter().map(|margin| &margin.slopes).collect();
        let mut setup =
            Setup { constants: D::constants(&self.blank, &columns), ..self.blank.clone() };
        check_ranks::<D>(&setup, data, &columns)?;
        let warm = warm.map(|warm| &warm[size * count..]);
        let (stage, crosses) = second_step::estimate::<D>(&mut setup, &columns, &slopes, warm)?;

        let mut log_likelihood = joint_log_likelihood::<D>(&setup, stage.estimates(), columns)?;
        let (mut first, mut constants, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for ((name, margin), cross) in setup.names.iter().zip(&margins).zip(crosses) {
            log_likelihood -= margin.ln_deviations;
            first.push((format!("{name}."), &margin.stage, cross));
            constants.extend(&margin.constants);
            warnings.extend(margin.warnings.iter().map(|text| format!("{name}: {text}")));
        }
        constants.extend(setup.constants);
        let estimates = stage.after(&first).with_log_likelihood(log_likelihood);
        Ok(Estimated { estimates, constants, warnings })
    }

    /// The target of a DCC has no parameters, so without data it is set as `R[2,1]` and so on.
    fn specify(&self) -> Result<Estimated> {
        let mut setup = self.blank.clone();
        for (i, j) in below_diagonal(setup.size)
            .filter(|_| matches!(self.blank.model.kind, Kind::Dcc | Kind::Cdcc))
        {
            if let Some(at) = setup.model.fixed.iter().position(|set| set.0 == entry("R", (i, j))) {
                setup.constants[linalg_kit::vech_index(setup.size, i, j)] =
                    setup.model.fixed.remove(at).1;
            }
        }
        let name = |spec: &Spec, error: Error| {
            Error::Usage(format!(
                "for the margin {}, whose names begin with \"{0}.\": {error}",
                spec.series()
            ))
        };
        let (mut named, mut constants) = (Vec::new(), Vec::new());
        for spec in &self.margins {
            let margin = spec.specify().map_err(|error| name(spec, error))?;
            let own = margin.estimates.parameters().iter();
            named.extend(own.map(|own| (format!("{}.{}", spec.series(), own.name()), own.value())));
            constants.extend(margin.constants);
        }
        named.extend(family::all_set(D::space(&setup)?, |name| name.starts_with('R'))?);
        constants.extend(setup.constants);
        Ok(Estimated::given(named, constants))
    }

    fn process(&self, values: &[f64], constants: &[f64]) -> Result<Arc<dyn Process>> {
        let ((each, fixed), size) = (self.margins[0].counts(), self.blank.size);
        let own = (D::declare(&self.blank).start.len(), self.blank.constants.len());
        family::check_counts(
            (values.len(), constants.len()),
            (size * each + own.0, size * fixed + own.1),
        )?;
        let margin = |(i, spec): (usize, &Spec)| {
            spec.at(&values[i * each..][..each], &constants[i * fixed..][..fixed])
        };
        let inner = design::process::<D>(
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

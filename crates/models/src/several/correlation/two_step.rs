//! Estimation in two steps: each margin, and then the correlations of their residuals.

use std::marker::PhantomData;
use std::sync::Arc;

use autodiff::Rows;
use estimation::{Matrix, Part, Problem, Stage};
use rayon::prelude::*;

use super::Correlation;
use super::margins::WithMargins;
use super::sensitivity::mixed_derivatives;
use crate::data::Names;
use crate::family::{self, Estimated, Family};
use crate::one::{Margin, Spec};
use crate::process::Process;
use crate::several::design::{self, Traced};
use crate::several::process::JointProcess;
use crate::several::setup::{Setup, below_diagonal, entry, second_moments};
use crate::{Data, Error, Garch, Kind, Result};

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

    /// The second step, and for each margin the derivatives of its gradient with respect to that margin.
    fn second_step(
        setup: &mut Setup,
        margins: &[Margin],
        columns: &[Vec<f64>],
        warm: Option<&[f64]>,
    ) -> Result<(Stage, Vec<Matrix>)> {
        let (space, pieces) = (D::space(setup)?, D::pieces(setup));
        let rows: Vec<Rows> = pieces
            .iter()
            .map(|piece| Rows::new(&piece.1.iter().map(|&i| &columns[i]).collect::<Vec<_>>()))
            .collect();
        let positions: Vec<usize> = (0..space.parameters().len()).collect();
        let part = |((piece, _), rows)| Part {
            model: Traced::<D>::new(piece),
            sums: D::sums(piece),
            rows,
            positions: positions.clone(),
        };
        let mut problem = Problem::from_parts(
            pieces.iter().map(|piece| (&piece.0, ())).zip(&rows).map(part).collect(),
            &space,
        )?;
        let maximum = design::climb::<D>(setup, &mut problem, columns, warm)?;
        let stage = problem.stage(&maximum, setup.model.covariance)?;
        drop(problem);
        let (values, directions) = (stage.estimates().values(), stage.jacobian().transpose());
        D::settle(setup, &values, columns);

        let mut crosses: Vec<Matrix> = margins
            .iter()
            .map(|margin| Matrix::zeros(directions.rows(), margin.slopes.columns()))
            .collect();
        for ((piece, series), rows) in D::pieces(setup)
            .iter()
            .zip(&rows)
            .filter(|_| margins.iter().any(|margin| margin.slopes.columns() > 0))
        {
            for axis in 0..directions.rows() {
                let mixed = mixed_derivatives::<D>(piece, rows, &values, directions.row(axis));
                for (t, row) in mixed.chunks(series.len()).enumerate() {
                    for (&i, weight) in series.iter().zip(row) {
                        margins[i]
                            .slopes
                            .row(t)
                            .iter()
                            .enumerate()
                            .for_each(|(k, slope)| crosses[i][(axis, k)] += weight * slope);
                    }
                }
            }
        }
        Ok((stage, crosses))
    }
}

impl<D: Correlation> Family for TwoStep<D> {
    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let (count, size) = (self.margins[0].counts().0, self.blank.size);
        let mut warnings = family::check_sample(data, D::space(&self.blank)?.dimension())?;
        warnings.clear();
        let fit = |(i, spec): (usize, &Spec)| {
            spec.margin(&data.only(i), warm.map(|warm| &warm[i * count..][..count]))
        };
        let margins = self
            .margins
            .par_iter()
            .enumerate()
            .map(fit)
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<Vec<Margin>>>()?;
        let columns: Vec<Vec<f64>> =
            margins.iter().map(|margin| margin.residuals.clone()).collect();
        let mut setup =
            Setup { constants: D::constants(&self.blank, &columns), ..self.blank.clone() };
        let is_composite = setup.options().composite.is_some();
        if !is_composite && setup.options().groups.is_none() {
            setup.check_rank(&second_moments(
                &data.columns().map(<[f64]>::to_vec).collect::<Vec<_>>(),
            ))?;
        }
        for (piece, series) in D::pieces(&setup).iter().filter(|_| is_composite) {
            piece.check_rank(&second_moments(&[
                columns[series[0]].clone(),
                columns[series[1]].clone(),
            ]))?;
        }
        let (stage, crosses) = Self::second_step(
            &mut setup,
            &margins,
            &columns,
            warm.map(|warm| &warm[size * count..]),
        )?;

        let mut log_likelihood = stage.estimates().log_likelihood();
        if is_composite {
            let whole = JointProcess::<D>::new(setup.clone(), &stage.estimates().values(), &[]);
            log_likelihood = <dyn Process>::log_likelihood(
                &whole,
                &Data::new(
                    setup.names.iter().zip(columns).map(|(name, z)| crate::Series::new(name, z)),
                )?,
            )?
            .0;
        }
        let first: Vec<_> = setup
            .names
            .iter()
            .zip(&margins)
            .zip(crosses)
            .map(|((name, margin), cross)| (format!("{name}."), &margin.stage, cross))
            .collect();
        let estimates = stage.after(&first).with_log_likelihood(
            log_likelihood - margins.iter().map(|margin| margin.ln_deviations).sum::<f64>(),
        );
        warnings.extend(setup.names.iter().zip(&margins).flat_map(|(name, margin)| {
            margin.warnings.iter().map(move |text| format!("{name}: {text}"))
        }));
        let constants = margins
            .iter()
            .flat_map(|margin| margin.constants.clone())
            .chain(setup.constants)
            .collect();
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
        let margins = self
            .margins
            .iter()
            .map(|spec| spec.specify().map_err(|error| name(spec, error)))
            .collect::<Result<Vec<_>>>()?;
        let own = family::all_set(D::space(&setup)?, |name| name.starts_with('R'))?;
        let prefixes = setup.names.iter().map(|name| format!("{name}.")).chain([String::new()]);
        let mut space = estimation::Space::default();
        for (prefix, estimates) in
            prefixes.zip(margins.iter().map(|margin| &margin.estimates).chain([&own]))
        {
            for parameter in estimates.parameters() {
                space.add(
                    estimation::Parameter::new(format!("{prefix}{}", parameter.name()))
                        .at(parameter.value()),
                );
            }
        }
        let constants = margins
            .iter()
            .flat_map(|margin| margin.constants.clone())
            .chain(setup.constants)
            .collect();
        Ok(Estimated {
            estimates: estimation::Estimates::given(&space),
            constants,
            warnings: Vec::new(),
        })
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

//! What a front end with the interface of the Python package arch needs: a model replayed at any values,
//! and forecasts from many origins.

use dists::{Distribution, Residual, Scaling};
use estimation::{Estimates, Matrix};
use filters::univariate::Filter;

use crate::analysis::Fitted;
use crate::{Data, Dist, Error, Fit, Model, Result, catalogue};
use model_core::fitting::{Estimated, Estimator};
use model_core::limits;
use model_core::process::{Process, run};
use model_core::warning::Warnings;
use univariate::fitting::ResolvedSpec;
use univariate::process::EquationProcess;

/// A model with [conventions](Model::like_arch), at values that need not lie within its bounds.
pub struct Replay {
    resolved: ResolvedSpec,
    names: Vec<String>,
    values: Vec<f64>,
    constants: Vec<f64>,
    process: EquationProcess,
    data: Data,
}

/// Which forecasts are wanted. Each origin from the first to the end of the data has one.
#[derive(Clone, Copy, Debug)]
pub struct Origins<'a> {
    /// How many observations the first origin has seen.
    pub seen: usize,
    /// The steps of each forecast.
    pub horizon: usize,
    /// The regressors' values, by origin, step and regressor. Without any, they are held.
    pub regressors: &'a [f64],
}

/// Forecasts by origin, path and step. Without shocks there is one path, on which all is as expected.
#[derive(Clone, Debug, Default)]
pub struct Ahead {
    /// The observations.
    pub values: Vec<f64>,
    /// The errors of the observations.
    pub errors: Vec<f64>,
    /// The variances of the errors.
    pub error_variances: Vec<f64>,
    /// The variances of the observations, which include earlier errors' effects through the mean.
    pub variances: Vec<f64>,
}

impl Ahead {
    /// Adds one path. `effects` are an error's squared effects on the observations from its own onwards.
    fn follow(
        &mut self,
        filter: &Filter,
        (state, next): (&mut Vec<f64>, &mut Vec<f64>),
        (horizon, regressors): (usize, &[f64]),
        shocks: Option<&[f64]>,
        effects: &[f64],
    ) {
        let first = self.values.len();
        let width = regressors.len() / horizon;
        for step in 0..horizon {
            if width > 0 {
                filter.set_regressors(state, &regressors[step * width..][..width]);
            }
            let (mean, scale) = filter.predict(state);
            let error = shocks.map_or(0.0, |shocks| shocks[step] * scale.value());
            self.values.push(mean + error);
            self.errors.push(error);
            self.error_variances.push(scale.squared());
            let recent = self.error_variances[first..].iter().rev();
            self.variances
                .push(recent.zip(effects).map(|(variance, effect)| variance * effect).sum());
            match shocks {
                Some(_) => filter.advance_by(state, Residual { error, scale }, None, next),
                None => filter.advance_expected(state, next),
            }
            std::mem::swap(state, next);
        }
    }
}

impl Replay {
    /// Each parameter that the model does not set needs a value.
    pub fn new(model: &Model, given: &[(String, f64)], data: &Data) -> Result<Self> {
        model.spec.require(
            model.spec.options.arch.is_some(),
            "is replayed only under arch's conventions",
        )?;
        let data = data.modelled_by(&model.spec)?;
        let resolved = catalogue::resolved(&model.spec, &data.names)?;
        let mut constants: Vec<f64> = resolved.conventions.backcast.into_iter().collect();
        constants.extend(data.columns[1..].iter().map(|column| column[0]));
        constants.extend(data.before.iter());
        let names: Vec<String> =
            resolved.declare_without_data().names().map(str::to_owned).collect();
        let value = |name: &String| {
            let found = given.iter().chain(model.fixed()).find(|given| given.0 == *name);
            found.map(|given| given.1).ok_or_else(|| Error::Usage(format!("{name} has no value")))
        };
        let values = names.iter().map(value).collect::<Result<Vec<f64>>>()?;
        let process = resolved.at(&values, &constants)?;
        Ok(Self { resolved, names, values, constants, process, data })
    }

    /// The names of the parameters, in the order of the derivatives.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Each observation's error, its variance and its log density.
    pub fn paths(&self) -> Result<[Vec<f64>; 3]> {
        let filter = &self.process.filter;
        let mut paths = [(); 3].map(|()| Vec::with_capacity(self.data.len()));
        run(&self.process, &self.data, |state, row, _| {
            let residual = filter.residual(state, row);
            paths[0].push(residual.error);
            paths[1].push(residual.scale.squared());
            paths[2].push(filter.distribution().log_density(residual));
        })?;
        Ok(paths)
    }

    /// The scores and the Hessian, with respect to all the values.
    pub fn derivatives(&self) -> Result<(Matrix, Matrix)> {
        let found = self.resolved.derivatives(&self.data, &self.values)?;
        Ok((found.scores, found.hessian))
    }

    /// The model at these values, as a fit that estimated none.
    pub fn fit(&self) -> Result<Fit> {
        let estimates =
            Estimates::given(self.names.iter().cloned().zip(self.values.iter().copied()));
        let given = Estimated::new(estimates, self.constants.clone(), Warnings::default());
        let estimator = Box::new(self.resolved.clone());
        let fitted = Fitted::assemble(
            &Model::of(self.resolved.model.clone()),
            &self.data.names,
            estimator,
            given,
        )?;
        Ok(Fit::new(fitted.apply(&self.data)?))
    }

    /// The forecasts. `shocks` are standardised errors, by origin, path and step.
    pub fn forecast(&self, origins: Origins, shocks: Option<&[f64]>) -> Result<Ahead> {
        let Origins { seen, horizon, regressors } = origins;
        limits::check("the first origin", seen, 0, self.data.len())?;
        let count = self.data.len() + 1 - seen;
        let width = self.data.names.width() - 1;
        limits::check("with so many origins, the horizon", horizon, 1, limits::VALUES / count)?;
        let per_origin = shocks.map_or(horizon, |shocks| shocks.len() / count);
        if !per_origin.is_multiple_of(horizon)
            || ![0, count * horizon * width].contains(&regressors.len())
        {
            return Err(Error::Usage(
                "the shocks or the regressors do not suit the origins".into(),
            ));
        }
        let whole = &self.process.filter;
        let filter = self.process.filter.within(horizon);
        let mut effects: Vec<f64> =
            filter.mean().impulse_response(horizon).iter().map(|x| x * x).collect();
        effects.truncate(effects.iter().rposition(|&x| x != 0.0).map_or(0, |last| last + 1));

        let mut ahead = Ahead::default();
        let mut origin = 0;
        let mut next = vec![0.0; filter.states()];
        let mut visit = |state: &[f64]| {
            origin += 1;
            let Some(index) = (origin - 1_usize).checked_sub(seen) else { return };
            let size = regressors.len() / count;
            let coming = (horizon, &regressors[index * size..][..size]);
            for path in (0..per_origin).step_by(horizon) {
                let shocks = shocks.map(|shocks| &shocks[index * per_origin + path..][..horizon]);
                let states = (&mut whole.state_for(&filter, state), &mut next);
                ahead.follow(&filter, states, coming, shocks, &effects);
            }
        };
        visit(&self.process.start());
        run(&self.process, &self.data, |_, _, next| visit(next))?;
        Ok(ahead)
    }

    /// The variance of each period of a new sample with these standardised errors. The first are given.
    pub fn simulate(&self, first: &[f64], shocks: &[f64]) -> Vec<f64> {
        let filter = &self.process.filter;
        let mut state = self.process.start();
        let mut next = state.clone();
        let mut variances = Vec::with_capacity(shocks.len());
        for (t, shock) in shocks.iter().enumerate() {
            if let Some(&variance) = first.get(t) {
                state[0] = filter.equation().link().state(variance);
            }
            let scale = filter.predict(&state).1;
            variances.push(scale.squared());
            filter.advance_by(
                &state,
                Residual { error: shock * scale.value(), scale },
                None,
                &mut next,
            );
            std::mem::swap(&mut state, &mut next);
        }
        variances
    }
}

/// yₜ = driveₜ + Σ weightsᵢ yₜ₋ᵢ. `before` has the values before the first, the oldest first.
pub fn autoregression(weights: &[f64], before: &[f64], drive: &[f64]) -> Vec<f64> {
    let mut y = before.to_vec();
    for drive in drive {
        y.push(drive + y.iter().rev().zip(weights).map(|(y, weight)| y * weight).sum::<f64>());
    }
    y.split_off(before.len())
}

/// A distribution with unit variance.
pub fn unit_distribution(dist: Dist, shapes: &[f64]) -> Result<Distribution> {
    Ok(Distribution::new(dist.family(), Scaling::UnitVariance, shapes)?)
}

/// The probability that a gamma variable with this shape exceeds x.
pub fn gamma_tail(shape: f64, x: f64) -> f64 {
    match x {
        ..=0.0 => 1.0,
        f64::INFINITY => 0.0,
        _ => statrs::function::gamma::checked_gamma_ur(shape, x).unwrap_or(f64::NAN),
    }
}

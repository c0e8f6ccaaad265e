//! What can be computed from a fit.

use super::Fit;
use crate::{
    Anomaly, BacktestResult, Biplot, Error, Forecast, Impulse, Matrix, Moments, Result, Simulation,
    Table,
};
use model_core::limits;
use model_core::process::run;

impl Fit {
    /// One row for each observation: its predicted mean and volatility, its standardised residual,
    /// and the model's own paths. With groups, the [mean correlations](Self::mean_correlations) come last.
    ///
    /// ```
    /// use models::{Garch, samples};
    /// let fit = Garch::new().fit(samples::ecb(&["USD"])?)?;
    /// assert_eq!(fit.paths()?.column("volatility")?.len(), fit.observations());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn paths(&self) -> Result<Table> {
        self.core.paths()
    }

    /// Each observation's volatility for one period, when the first is multiplied by each of these factors. A filter
    /// that is invertible forgets them. A path on which it breaks down is absent from there on.
    ///
    /// ```
    /// use models::{Egas, samples};
    /// let paths = Egas::new().fit(samples::ecb(&["USD", "JPY"])?)?.volatilities_from(&[0.5, 2.0])?;
    /// let (low, high) = (paths.column("USD.volatility[0.5]")?, paths.column("USD.volatility[2]")?);
    /// assert!((high[1000].unwrap() / low[1000].unwrap() - 1.0).abs() < 1e-6);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn volatilities_from(&self, factors: &[f64]) -> Result<Table> {
        self.core.volatilities_from(factors)
    }

    /// The mean length of a stay in each regime. A model without regimes has none.
    pub fn expected_durations(&self) -> Vec<f64> {
        self.core.process.expected_durations()
    }

    /// The long-run covariance of a stationary BEKK without leverage, VEC or GARCH factor model.
    pub fn unconditional_covariance(&self) -> Option<Matrix> {
        self.core.process.unconditional()
    }

    /// A forecast of the next `horizon` periods. Regressors are held at their last values.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.core.forecast(horizon)
    }

    /// The one-step forecasts of the fit's own data, at its estimates. They flatter the model, which has
    /// seen those data: a [`Backtest`](crate::Backtest) does not.
    ///
    /// ```
    /// use models::{Garch, samples};
    /// let fit = Garch::new().fit(samples::ecb(&["USD"])?)?;
    /// assert_eq!(fit.in_sample(0.01)?.days().len(), fit.observations());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn in_sample(&self, level: f64) -> Result<BacktestResult> {
        self.core.in_sample(level)
    }

    /// A new sample from the model, with a column for each series. A stationary model first runs for
    /// 1000 periods. Regressors stay at their start-up values.
    ///
    /// ```
    /// use models::Garch;
    /// let truth = Garch::new().set("omega", 0.05).set("alpha1", 0.1).set("beta1", 0.85).specify(1)?;
    /// let fit = Garch::new().fit(truth.simulate(20_000, 1)?)?;
    /// assert!((fit.parameter("alpha1")? - 0.1).abs() < 0.02);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn simulate(&self, length: usize, seed: u64) -> Result<Vec<Vec<f64>>> {
        self.core.simulate(length, seed)
    }

    /// The sample of [`Self::simulate`] as a table. The table of a realised GARCH also has the realised variance.
    pub fn simulate_table(&self, length: usize, seed: u64) -> Result<Table> {
        self.core.simulate_table(length, seed)
    }

    /// Independent samples as [`Self::simulate`] draws them, with their volatilities. The first is its sample.
    /// [`Forecast::simulate`] draws them from the end of the data instead.
    pub fn simulate_paths(&self, paths: usize, length: usize, seed: u64) -> Result<Simulation> {
        self.core.simulate_paths(paths, length, seed)
    }

    /// The variance and kurtosis of the errors, and the autocorrelations of their absolute `power`.
    /// The seed matters only for moments without a closed form.
    ///
    /// ```
    /// use models::{BetaTEgarch, Dist};
    /// let model = BetaTEgarch::new().dist(Dist::Normal).set("omega", 0.0).set("phi1", 0.98).set("theta1", 0.06);
    /// let kurtosis = model.specify(1)?.moments(2.0, 10, 1)?.kurtosis;
    /// assert!((kurtosis.value().unwrap() - 3.0 * 1.242119).abs() < 1e-5);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn moments(&self, power: f64, lags: usize, seed: u64) -> Result<Moments> {
        self.core.moments(power, lags, seed)
    }

    /// The news impact curve: the next volatility after each standardised residual, when the
    /// volatility is at its long-run level, or at its last if it has none.
    ///
    /// ```
    /// use models::Gjr;
    /// let model = Gjr::new().set("omega", 0.1).set("alpha1", 0.03).set("gamma1", 0.1).set("beta1", 0.8);
    /// let impact = model.specify(1)?.news_impact(&[-3.0, 3.0])?;
    /// assert!(impact[0] > impact[1]);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn news_impact(&self, residuals: &[f64]) -> Result<Vec<f64>> {
        self.core.news_impact(residuals)
    }

    /// For a QQ plot: the distribution's quantile and the standardised residual, at up to `count` ranks that are
    /// dense in the tails.
    pub fn quantile_pairs(&self, count: usize) -> Result<Vec<(f64, f64)>> {
        self.core.quantile_pairs(count)
    }

    /// The response to a shock in the period after the sample: of the levels in `t-location`, and
    /// otherwise of the variances and covariances. The shock passes through the symmetric root of the
    /// covariance. Each response has a 95% band, from the estimates' normal approximation.
    ///
    /// ```
    /// use models::{Bekk, Form, Impulse, samples};
    /// let fit = Bekk::new().form(Form::Diagonal).fit(samples::ecb(&["USD", "JPY"])?)?;
    /// let response = fit.impulse_response(Impulse::new(0, 100))?.column("USD.variance")?;
    /// assert!(response[0] > response[99] && response[99] > Some(0.0));
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn impulse_response(&self, impulse: Impulse) -> Result<Table> {
        self.core.impulse_response(impulse)
    }

    /// The biplot of the covariance that is predicted for an observation.
    pub fn biplot(&self, observation: usize) -> Result<Biplot> {
        self.core.biplot(observation)
    }

    /// The dates on which an asset's score is above the threshold and above its own last 20, the
    /// highest first. Given the parameters, no entry depends on later data.
    ///
    /// ```
    /// use models::{Ccc, samples};
    /// let fit = Ccc::new().fit(samples::ecb(&["USD", "JPY", "GBP", "CHF"])?)?;
    /// // The franc, when its floor was given up.
    /// let top = fit.anomalies(4.0)?[0];
    /// assert_eq!(fit.series()[top.series], "CHF");
    /// assert_eq!(fit.biplot(top.observation)?.scores[top.series], top.score);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn anomalies(&self, threshold: f64) -> Result<Vec<Anomaly>> {
        self.core.anomalies(threshold)
    }

    /// The contraction Λ̂ of an `egas` or a `t-location` filter on the fit's data. Where it is negative,
    /// small errors in the state fade along the filtered path. That does not prove that the filter forgets any start,
    /// which [`Self::volatilities_from`] tries.
    ///
    /// ```
    /// use models::{Egas, samples};
    /// let fit = Egas::new().fit(samples::ecb(&["USD", "JPY"])?)?;
    /// assert!(fit.contraction()? < 0.0);
    /// assert_eq!(fit.invertibility_region(&[0.1, 0.5], &[0.9])?.rows().len(), 2);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn contraction(&self) -> Result<f64> {
        let none = || Err(Error::Usage(format!("{} has no contraction", self.model().kind())));
        self.core.process.contraction(self.data()?).unwrap_or_else(none)
    }

    /// The contraction Λ̂ of an EGAS filter on the fit's data, over a grid of α and β. The other
    /// parameters and the long-run levels stay as fitted. Small errors in the state fade where Λ̂ is
    /// negative, and Λ̂ is absent where the filter explodes.
    pub fn invertibility_region(&self, alphas: &[f64], betas: &[f64]) -> Result<Table> {
        self.core.process.contraction_grid(self.data()?, alphas, betas)
    }

    /// Each observation's term of the log-likelihood. That of a missing one is zero.
    pub fn log_likelihoods(&self) -> Result<Vec<f64>> {
        let process = self.core.process.as_ref();
        let mut terms = Vec::new();
        run(process, self.data()?, |state, row, _| terms.push(process.log_density(state, row)))?;
        Ok(terms)
    }

    /// The derivatives of the [log-likelihood's terms](Self::log_likelihoods), with a row for each observation and a column for each parameter.
    /// In a model with margins, each parameter's is that of its own step.
    ///
    /// ```
    /// use models::{Garch, samples};
    /// let scores = Garch::new().fit(samples::ecb(&["USD"])?)?.scores()?;
    /// assert!(scores.transpose().row(0).iter().sum::<f64>().abs() < 1e-3);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn scores(&self) -> Result<Matrix> {
        Ok(self
            .core
            .estimator
            .derivatives(self.core.own_data()?, &self.estimates().values())?
            .scores)
    }

    /// The derivatives of the summed [scores](Self::scores). In a model with margins it is not symmetric,
    /// since only the second step depends on the first.
    pub fn hessian(&self) -> Result<Matrix> {
        Ok(self
            .core
            .estimator
            .derivatives(self.core.own_data()?, &self.estimates().values())?
            .hessian)
    }

    /// Each observation's predicted covariance matrix, as one array of T × N × N values.
    pub fn covariances(&self) -> Result<Vec<f64>> {
        self.model().spec.require_distribution("a covariance")?;
        let process = self.core.process.as_ref();
        let data = self.data()?;
        let count = data.len() * self.series().len().pow(2);
        limits::check("the number of values in the covariances", count, 0, limits::VALUES)?;
        let mut values = Vec::with_capacity(count);
        run(process, data, |state, _, _| {
            values.extend(process.predict(state).covariance.as_slice())
        })?;
        Ok(values)
    }

    /// Each observation's predicted correlation matrix, as one array of T × N × N values.
    pub fn correlations(&self) -> Result<Vec<f64>> {
        let mut values = self.covariances()?;
        let size = self.series().len();
        for matrix in values.chunks_mut(size * size) {
            let deviations: Vec<f64> = (0..size).map(|i| matrix[i * size + i].sqrt()).collect();
            for (at, value) in matrix.iter_mut().enumerate() {
                let i = at / size;
                let j = at % size;
                *value = if i == j { 1.0 } else { *value / (deviations[i] * deviations[j]) };
            }
        }
        Ok(values)
    }

    /// The mean predicted correlation on each date, as `R[mean]`. With groups, it is that within and between them, as
    /// `R[energy,finance]`.
    pub fn mean_correlations(&self) -> Result<Table> {
        self.core.mean_correlations()
    }
}

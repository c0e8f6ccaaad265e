//! Backtests of every one-series model on every real series, in search of absurd numbers.

use anyhow::{Result, ensure};
use models::{BacktestResult, Data, Model};
use rayon::prelude::*;

use crate::shared;

const WINDOWS: [usize; 2] = [250, 500];
/// The models that need another column. A window loses the months that serve as lags.
const WITH_COLUMNS: [&str; 3] = ["realised-garch", "realised-garch dist=t", "garch-midas lags=3"];
/// A value at risk is absurd above this many times the series' largest absolute return.
const ABSURD: f64 = 10.0;
/// The share by which a backtest's value at risk may differ from the forecast on the same window.
const AGREEMENT: f64 = 1e-3;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Only the series whose names contain this, such as ecb/ or /MRK
    #[arg(long, default_value = "")]
    series: String,
    /// These models in place of the usual ones, each such as "gjr dist=t"
    #[arg(long)]
    model: Vec<String>,
    /// Observations between refits
    #[arg(long, default_value_t = 25)]
    refit_every: usize,
    /// Compare with a separate forecast on every so many refit dates
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    check_every: u16,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    aborts: usize,
    absurd: usize,
    fits: usize,
    failed_fits: usize,
    days: usize,
    breakdowns: usize,
    unscored: usize,
    checked: usize,
    agreeing: usize,
}

impl Counts {
    fn plus(self, other: Self) -> Self {
        Self {
            aborts: self.aborts + other.aborts,
            absurd: self.absurd + other.absurd,
            fits: self.fits + other.fits,
            failed_fits: self.failed_fits + other.failed_fits,
            days: self.days + other.days,
            breakdowns: self.breakdowns + other.breakdowns,
            unscored: self.unscored + other.unscored,
            checked: self.checked + other.checked,
            agreeing: self.agreeing + other.agreeing,
        }
    }

    /// The percentages of failed fits, of lost days, and of refit dates that agree.
    fn shares(&self) -> [f64; 3] {
        [(self.failed_fits, self.fits), (self.unscored, self.days), (self.agreeing, self.checked)]
            .map(|(part, whole)| 100.0 * part as f64 / whole as f64)
    }

    fn print(&self, name: &str) {
        let Self { aborts, absurd, fits, breakdowns, .. } = self;
        let [failed, lost, agreeing] = self.shares();
        println!(
            "| {name} | {fits} | {aborts} | {absurd} | {failed:.2}% | {breakdowns} | {lost:.3}% | {agreeing:.2}% |"
        );
    }
}

impl Arguments {
    /// Whether each checked refit date has the value at risk of a fit made apart.
    fn agreement(&self, model: &Model, window: usize, tested: &BacktestResult) -> Vec<bool> {
        let step = self.refit_every * usize::from(self.check_every);
        let checked =
            tested.days().iter().filter(|day| (day.observation - window).is_multiple_of(step));
        let agrees = |day: &models::Day| {
            let fit = model.fit(tested.data().window(day.observation - window..day.observation));
            let apart = fit.and_then(|fit| fit.forecast(1)?.value_at_risk(tested.level()));
            apart.is_ok_and(|apart| (day.value_at_risk / apart - 1.0).abs() < AGREEMENT)
        };
        checked.map(agrees).collect()
    }

    fn test(&self, model: &Model, window: usize, (name, data): &(String, Data)) -> Counts {
        let tested = match model.backtest(window).refit_every(self.refit_every).run(data) {
            Ok(tested) => tested,
            Err(error) => {
                eprintln!("{name}, {}, window {window}: {error}", model.kind());
                return Counts { aborts: 1, ..Counts::default() };
            }
        };
        let largest = data.columns().flatten().map(|y| y.abs()).fold(0.0, f64::max);
        let is_absurd = |loss: f64| !(loss > 0.0 && loss <= ABSURD * largest);
        let agreement = self.agreement(model, window, &tested);
        Counts {
            aborts: 0,
            absurd: tested.days().iter().filter(|day| is_absurd(day.value_at_risk)).count(),
            fits: tested.fits(),
            failed_fits: tested.failed_fits(),
            days: data.len() - window,
            breakdowns: tested.breakdowns(),
            unscored: tested.unscored(),
            checked: agreement.len(),
            agreeing: agreement.iter().filter(|&&agrees| agrees).count(),
        }
    }

    pub(crate) fn run(self) -> Result<()> {
        let mut series = shared::daily_returns()?;
        series.retain(|(name, _)| name.contains(&self.series));
        ensure!(!series.is_empty(), "no series has that in its name");
        let chosen: Vec<&str> = self.model.iter().map(String::as_str).collect();
        println!(
            "{} series, windows of {WINDOWS:?}, refits every {} days\n",
            series.len(),
            self.refit_every
        );
        println!(
            "| model | fits | aborts | absurd | failed fits | breakdowns | days lost | agrees with `forecast` |"
        );
        println!("|---|---|---|---|---|---|---|---|");
        let mut total = Counts::default();
        let usual = [shared::one_series_models(), WITH_COLUMNS.to_vec()].concat();
        for name in if chosen.is_empty() { usual } else { chosen } {
            let model = shared::model(name)?;
            let mut own = Vec::from_iter(shared::with_column(model.kind())?);
            own.retain(|(name, _)| name.contains(&self.series));
            let series = if shared::needs_column(model.kind()) { &own } else { &series };
            if series.is_empty() {
                continue;
            }
            let of_series = |series| WINDOWS.map(|window| self.test(&model, window, series));
            let counts =
                series.par_iter().flat_map_iter(of_series).reduce(Counts::default, Counts::plus);
            counts.print(&format!("`{name}`"));
            total = total.plus(counts);
        }
        total.print("all");
        let [failed, lost, agreeing] = total.shares();
        ensure!(
            total.aborts + total.absurd == 0,
            "a backtest aborted, or gave an absurd value at risk"
        );
        ensure!(failed < 1.0 && lost < 0.5, "too many fits failed, or too many days were lost");
        ensure!(agreeing >= 99.0, "the backtests do not test the model that forecasts use");
        Ok(())
    }
}

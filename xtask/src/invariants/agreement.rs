//! Every way to the same forecast gives the same numbers.

use models::{Fit, ForecastResult, Treatment, WarningCode};

use super::check::{Check, Findings, Verdict, require};
use super::draw::Draw;
use super::sample::{Extra, Sample};
use super::soundness::{covariances, has_variance, is_definite, names_its_cause};

/// The relative difference that rounding may cause, between a compiled likelihood and a filter.
const ROUNDING: f64 = 1e-7;
/// A maximum at a cusp has an error of zero, whose rounding a power as low as 0.2 lifts from 1e-16 to 1e-3. A search that
/// does not converge may end where a variance is almost zero, which magnifies rounding too.
const MAGNIFIED_ROUNDING: f64 = 0.01;
const LEVEL: f64 = 0.05;
/// The fewest paths that this level allows. No simulated number is compared.
const PATHS: usize = 200;

fn same(what: &str, found: &[f64], expected: &[f64]) -> Verdict {
    let size = expected.iter().filter(|x| x.is_finite()).fold(0.0, |size, x| x.abs().max(size));
    let agree = |(x, y): (&f64, &f64)| x == y || (x - y).abs() <= ROUNDING * size;
    let holds = found.len() == expected.len() && found.iter().zip(expected).all(agree);
    require(holds, || format!("{what}: {found:?}, and not {expected:?}"))
}

/// The next period's means, volatilities and covariances.
fn next_period(fit: &Fit) -> Vec<f64> {
    let live = fit.filter();
    [&live.mean(), &fit.next_volatility(), live.covariance().as_slice()].concat()
}

fn same_state(found: &Fit, expected: &Fit) -> Verdict {
    same("the next period", &next_period(found), &next_period(expected))
}

fn forecast_of(fit: &Fit, horizon: usize) -> models::Result<ForecastResult> {
    fit.forecast(horizon)?.paths(PATHS).at_level(LEVEL)
}

/// Applied to its own data, in any order of the columns, a fit is itself.
fn apply(sample: &Sample, fit: &Fit) -> Verdict {
    let mut reversed = sample.clone();
    reversed.returns.reverse();
    let applied = fit.apply(reversed.data()?)?;
    let (found, expected) = (applied.log_likelihood(), fit.log_likelihood());
    let is_fragile = |code| [WarningCode::Kink, WarningCode::NotConverged].contains(code);
    if fit.warning_codes().iter().any(is_fragile) {
        require((found - expected).abs() < MAGNIFIED_ROUNDING, || {
            format!("{found}, and not {expected}")
        })?;
    } else {
        same("the log-likelihood", &[found], &[expected])?;
    }
    same_state(&applied, fit)
}

fn reloaded(fit: &Fit) -> serde_json::Result<Fit> {
    serde_json::from_str(&serde_json::to_string(fit)?)
}

fn save_and_load(fit: &Fit) -> Verdict {
    let loaded = reloaded(fit)?;
    same_state(&loaded, fit)?;
    same("the criteria", &[loaded.aic(), loaded.bic()], &[fit.aic(), fit.bic()])?;
    require(loaded.model().chosen_options() == fit.model().chosen_options(), || {
        format!("the options are {:?}", loaded.model().chosen_options())
    })?;
    require(forecast_of(&loaded, 2) == forecast_of(fit, 2), || "the forecasts differ".into())
}

/// The saved fit is given the whole file, and is saved and loaded again after each new row.
fn update(sample: &Sample, fit: &Fit, extended: &Fit) -> Verdict {
    let last_observed = fit.data()?.source_rows().last().copied().unwrap_or_default();
    let dated = (fit.clone().with_origin(&sample.dates[last_observed]))
        .with_last_row(&sample.dates[sample.window() - 1]);
    let mut feed = reloaded(&dated)?.feed(None)?;
    for (t, (date, row)) in sample.dates.iter().zip(sample.rows()).enumerate() {
        feed.take(Some(date), &row)?;
        if t >= sample.window() {
            feed = reloaded(feed.fit())?.feed(None)?;
        }
    }
    same_state(feed.fit(), extended)
}

/// A live filter takes no dates and no row with only some of its values.
fn suits_live(sample: &Sample) -> bool {
    let is_complete = |t: usize| sample.is_ordinary(t);
    (sample.window()..sample.dates.len()).all(is_complete)
        && sample.treatment != Treatment::Differences
        && sample.extras.iter().all(|(extra, _)| *extra != Extra::Slow)
}

fn live(sample: &Sample, fit: &Fit, extended: &Fit) -> Verdict {
    let mut live = fit.filter();
    for row in &sample.rows()[sample.window()..] {
        let values: Vec<f64> = row.iter().map(|value| value.unwrap_or(0.0)).collect();
        match sample.treatment {
            Treatment::Prices => live.update_prices(Some(&values)),
            _ => live.update_row(&values, 1),
        }?;
    }
    same_state(live.fit(), extended)
}

/// The first step is the filter's prediction at any horizon, and every step is sound.
fn forecast(fit: &Fit) -> Verdict {
    let live = fit.filter();
    for horizon in [1, 5] {
        let steps = match forecast_of(fit, horizon) {
            Ok(forecast) => forecast.steps,
            Err(error) => return names_its_cause(&error),
        };
        if let Some(covariance) = &steps[0].covariance {
            let found = [&steps[0].means, covariance.as_slice()].concat();
            same("step 1", &found, &[&live.mean(), live.covariance().as_slice()].concat())?;
        }
        for step in &steps {
            let is_sound = step.covariance.as_ref().is_none_or(is_definite)
                && step.cumulative_value_at_risk.is_finite()
                && step.expected_shortfall.is_none_or(|loss| loss >= step.value_at_risk);
            require(is_sound, || format!("{step:?}"))?;
        }
    }
    Ok(())
}

/// A backtest with one fit has the volatilities of `apply`, and begins with the forecast's value at risk.
fn backtest(draw: &Draw, fit: &Fit, extended: &Fit) -> Verdict {
    let (model, sample) = (draw.model()?, &draw.sample);
    let plan = model.backtest(sample.data()?.seen_by(&model)?.len()).level(LEVEL);
    let tested = match plan.run(sample.with_later_rows()?) {
        Ok(tested) => tested,
        Err(error) => return names_its_cause(&error),
    };
    let count = sample.returns.len();
    let (weights, predicted) = (vec![1.0 / count as f64; count], covariances(extended)?);
    // After a breakdown it fits again.
    for day in tested.days().iter().filter(|_| tested.breakdowns() == 0) {
        let row = tested.data().source_rows()[day.observation];
        let t = extended.data()?.source_rows().partition_point(|&earlier| earlier < row);
        same("the volatility", &[day.volatility], &[predicted[t].quadratic(&weights).sqrt()])?;

        // A forecast cannot know the next row's regressors, nor that it begins a new period.
        let is_foreseen = !draw.specification.has("regressor-lag") && fit.slow().is_none();
        if row == sample.window() && is_foreseen && day.value_at_risk_error == 0.0 {
            let step = forecast_of(fit, 1)?.steps.remove(0);
            let expected = [step.mean, step.value_at_risk];
            same("the mean and the value at risk", &[day.mean, day.value_at_risk], &expected)?;
        }
    }
    Ok(())
}

pub(super) fn check(draw: &Draw, fit: &Fit, with_backtest: bool, findings: &mut Findings) {
    let sample = &draw.sample;
    findings.record(Check::Apply, apply(sample, fit));
    findings.record(Check::SaveAndLoad, save_and_load(fit));
    findings.record(Check::Forecast, forecast(fit));

    let extended = match sample.with_later_rows().and_then(|data| fit.apply(data)) {
        Ok(extended) => extended,
        Err(error) => {
            findings.remarks.push(format!("later rows refused: {error}"));
            return findings.record(Check::Apply, names_its_cause(&error));
        }
    };
    findings.record(Check::Update, update(sample, fit, &extended));
    if suits_live(sample) {
        findings.record(Check::Live, live(sample, fit, &extended));
    }
    // A backtest leaves out the rows before all series have begun, so only then is its first window the fit's.
    let is_same_window = sample.is_ordinary(1) && sample.is_ordinary(sample.window() - 1);
    if with_backtest && is_same_window && has_variance(fit) {
        findings.record(Check::Backtest, backtest(draw, fit, &extended));
    }
}

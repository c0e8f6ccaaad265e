//! A one-series model with its defaults filled in.

use std::sync::Arc;

use dists::{Law, Scaling};
use estimation::{Coordinate, Parameter, Real};
use filters::one::Equation;

use super::process::OneSeries;
use super::sample::Sample;
use super::search::Guess;
use super::{mean, search, volatility};
use crate::data::Names;
use crate::declare::{Declaration, NU_BOUNDS, Reader};
use crate::family::{self, Estimated, Family};
use crate::process::Process;
use crate::{Data, Dist, Error, Kind, Leverage, Mean, Model, Result, ShortRun, Start, limits};

/// The range of the GED's shape.
const GED_BOUNDS: (f64, f64) = (0.55, 50.0);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spec {
    pub(super) model: Model,
    pub(super) names: Names,
    pub(super) kind: Kind,
    pub(super) dist: Dist,
    pub(super) mean: Mean,
    pub(super) news_lags: usize,
    pub(super) own_lags: usize,
    pub(super) start: Start,
    pub(super) leverage: Option<Leverage>,
    pub(super) short_run: Option<ShortRun>,
    pub(super) integrated: bool,
    pub(super) long_memory: bool,
    pub(super) restricted: bool,
}

impl Spec {
    pub(crate) fn new(model: &Model, names: &Names) -> Result<Self> {
        let (kind, options) = (model.kind, &model.options);
        let is_score_driven = matches!(kind, Kind::BetaTGarch | Kind::BetaTEgarch);
        let (news_lags, own_lags) = options.order.unwrap_or((1, 1));
        limits::check("the number of components", options.components.unwrap_or(1), 1, 2)?;
        let other_short_run =
            if kind == Kind::BetaTEgarch { ShortRun::Score } else { ShortRun::Square };
        let spec = Self {
            model: model.clone(),
            names: names.clone(),
            kind,
            dist: options.dist.unwrap_or(if is_score_driven { Dist::T } else { Dist::Normal }),
            mean: options.mean.unwrap_or(Mean::Constant),
            news_lags,
            own_lags,
            start: options.start.unwrap_or(if is_score_driven {
                Start::First
            } else {
                Start::Presample
            }),
            leverage: options.leverage,
            short_run: (options.components == Some(2))
                .then(|| options.short_run.unwrap_or(other_short_run)),
            integrated: options.integrated == Some(true),
            long_memory: options.long_memory == Some(true),
            restricted: options.unrestricted != Some(true),
        };
        spec.check().map(|()| spec)
    }

    fn check(&self) -> Result<()> {
        let Self { kind, mean, .. } = *self;
        limits::check("the number of news lags", self.news_lags, 1, limits::ORDER)?;
        let needs_own_lag = kind == Kind::BetaTGarch || self.integrated || self.short_run.is_some();
        limits::check(
            "the number of own lags",
            self.own_lags,
            needs_own_lag.into(),
            limits::ORDER,
        )?;
        if let Mean::Arma(p, q) | Mean::StationaryLevel(p, q) = mean {
            limits::check("the mean's own lags", p, 0, limits::ORDER)?;
            limits::check("the mean's lags of errors", q, mean.is_level().into(), limits::ORDER)?;
        }
        let conflicts = [
            (self.names.series.len() != 1, "models one series. Choose one column"),
            (
                self.model.options.short_run.is_some() && self.short_run.is_none(),
                "takes --short-run only with --components 2",
            ),
            (
                self.leverage == Some(Leverage::Indicator) && kind != Kind::BetaTEgarch,
                "has one form of leverage: pass --leverage alone",
            ),
            (
                self.leverage == Some(Leverage::Indicator)
                    && self.short_run.is_some_and(|form| form != ShortRun::Score),
                "takes --leverage=indicator only when the score drives the short run",
            ),
            (
                kind == Kind::BetaTGarch && self.start != Start::First,
                "always starts at the sample variance, as --start first",
            ),
            (
                kind == Kind::Garch
                    && self.short_run.is_some()
                    && (self.news_lags, self.own_lags) != (1, 1),
                "takes two components only at --order 1,1",
            ),
            (kind == Kind::Sv && self.dist != Dist::Normal, "takes only the normal distribution"),
            (
                kind == Kind::Sv && !matches!(mean, Mean::Constant | Mean::Zero),
                "takes only a constant or a zero mean",
            ),
        ];
        conflicts
            .iter()
            .find(|conflict| conflict.0)
            .map_or(Ok(()), |(_, text)| Err(Error::Usage(format!("{kind} {text}"))))
    }

    pub(super) fn scaling(&self) -> Scaling {
        if self.kind == Kind::BetaTEgarch { Scaling::UnitScale } else { Scaling::UnitVariance }
    }

    /// The mean's parameters, the volatility's, then the law's. Nothing is fixed yet.
    pub(super) fn declare(&self, sample: &Sample, guess: &Guess) -> Declaration {
        let mut declaration = Declaration::default();
        mean::declare(self, sample, guess, &mut declaration);
        volatility::declare(self, sample, guess, &mut declaration);
        let (nu, lowest) = match (self.dist, self.scaling()) {
            (Dist::Normal, _) => return declaration,
            (Dist::Ged, _) => {
                declaration.add(
                    Parameter::new("nu").within(GED_BOUNDS.0, GED_BOUNDS.1),
                    2.0 - 4.0 / guess.nu,
                );
                return declaration;
            }
            // A standardised short-run term needs the variance.
            _ if self.short_run.is_some_and(|form| form != ShortRun::Score) => {
                (guess.nu, NU_BOUNDS.0)
            }
            (Dist::T, Scaling::UnitScale) => (guess.nu, 0.5),
            (_, Scaling::UnitScale) => (guess.nu, 1.01),
            _ => (guess.nu, NU_BOUNDS.0),
        };
        declaration.add(
            Parameter::new("nu").within(lowest, NU_BOUNDS.1).through(Coordinate::Reciprocal),
            nu,
        );
        if self.dist == Dist::SkewT {
            declaration.add(Parameter::new("xi").within(0.05, 20.0), 1.0);
        }
        declaration
    }

    pub(super) fn law<R: Real>(&self, values: &[R]) -> Law<R> {
        let family = self.dist.family();
        Law::unchecked(family, self.scaling(), &values[values.len() - family.shapes().len()..])
    }

    /// The three parts at these values. `presample` has a value for each regressor.
    pub(super) fn parts<R: Real>(
        &self,
        values: &[R],
        presample: &[f64],
    ) -> (filters::one::Mean<R>, Equation<R>, Law<R>) {
        let presample: Vec<R> = presample.iter().map(|&x| x.into()).collect();
        let (for_mean, for_variance) = presample.split_at(self.names.regressors.len());
        let (law, mut reader) = (self.law(values), Reader(values));
        let mean =
            mean::build(self, &mut reader, &law).regressors(reader.many(for_mean.len()), for_mean);
        let equation = volatility::build(self, &mut reader, &law)
            .regressors(reader.many(for_variance.len()), for_variance);
        (mean, equation, law)
    }

    /// The parameters at the first guess, for a model without data.
    pub(super) fn blank(&self) -> (Declaration, Sample) {
        let sample = Sample::unit(self.names.width() - 1);
        (self.declare(&sample, &search::first_guess(&sample)), sample)
    }

    /// The number of parameters, and of start-up values.
    pub(crate) fn counts(&self) -> (usize, usize) {
        let (blank, sample) = self.blank();
        let terms = super::likelihood::start_up_terms(
            self,
            &self.parts(&blank.start, &sample.regressor_means).1,
        )
        .len();
        (blank.start.len(), terms + sample.regressor_means.len())
    }

    pub(crate) fn at(&self, values: &[f64], constants: &[f64]) -> Result<OneSeries> {
        family::check_counts((values.len(), constants.len()), self.counts())?;
        OneSeries::new(self, values, constants)
    }

    pub(super) fn title(&self) -> String {
        let mut title =
            if self.integrated { "Integrated " } else { "" }.to_owned() + self.kind.title();
        if !matches!(self.kind, Kind::Ewma | Kind::Sv) {
            title += &format!("({},{})", self.news_lags, self.own_lags);
        }
        let variants = [
            self.leverage.map(|form| {
                if form == Leverage::Indicator { "indicator leverage" } else { "leverage" }
            }),
            self.long_memory.then_some("long memory"),
            self.short_run.map(|_| "two components"),
        ];
        let variants: Vec<&str> = variants.into_iter().flatten().collect();
        if !variants.is_empty() {
            title += &format!(" with {}", variants.join(" and "));
        }
        let mean = if self.mean == Mean::InMean {
            "volatility in the".to_owned()
        } else {
            self.mean.to_string()
        };
        format!("{title}, {} errors, {mean} mean", self.dist)
    }
}

impl Family for Spec {
    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        Ok(search::estimate_and(self, data, warm, |_| Ok(()))?.1)
    }

    fn specify(&self) -> Result<Estimated> {
        let mut space = self.blank().0.space;
        self.model.fix(&mut space)?;
        let (names, mut values): (Vec<_>, Vec<_>) =
            family::all_set(space, |name| name == "mu")?.into_iter().unzip();
        volatility::complete(self, &mut values);
        let constants = super::likelihood::long_run_statistics(self, &values);
        Ok(Estimated::given(names.into_iter().zip(values).collect(), constants))
    }

    fn process(&self, values: &[f64], constants: &[f64]) -> Result<Arc<dyn Process>> {
        Ok(Arc::new(self.at(values, constants)?))
    }
}

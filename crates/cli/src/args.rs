//! The options that several commands share.

use std::path::PathBuf;

use clap::Args;
use models::{Covariance, Dist, Form, Gaps, Kind, Leverage, Mean, Model, Scaling, ShortRun, Start};

use crate::failure::Failure;
use crate::input::{Request, read_groups};

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Data")]
pub(crate) struct DataArgs {
    /// A CSV, TSV or .xlsx file, or - for standard input [default: the built-in euro rates]
    pub(crate) file: Option<PathBuf>,
    /// A column to model; repeatable [default: every column of numbers]
    #[arg(long, value_name = "NAME")]
    pub(crate) column: Vec<String>,
    /// The data are prices: model 100 x their log differences
    #[arg(long, conflicts_with = "returns")]
    pub(crate) prices: bool,
    /// Model the data as given, in any unit
    #[arg(long)]
    pub(crate) returns: bool,
    /// The first observation to model
    #[arg(long, value_name = "DATE")]
    pub(crate) from: Option<String>,
    /// The last observation to model
    #[arg(long, value_name = "DATE")]
    pub(crate) to: Option<String>,
    /// How the file writes dates, such as %d/%m/%Y
    #[arg(long, value_name = "FORMAT")]
    pub(crate) date_format: Option<String>,
    /// The sheet of a workbook [default: the longest]
    #[arg(long, value_name = "NAME")]
    pub(crate) sheet: Option<String>,
}

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Model")]
pub(crate) struct ModelArgs {
    /// The model: see `scorevol models` [default: beta-t-egarch]
    #[arg(long, value_name = "NAME")]
    pub(crate) model: Vec<Kind>,
    /// normal, t, skew-t or ged [default: t in score-driven models, otherwise normal]
    #[arg(long)]
    pub(crate) dist: Option<Dist>,
    /// constant, zero, arma:P,Q, in-mean, level, level:P,Q or recursive [default: constant]
    #[arg(long)]
    mean: Option<Mean>,
    /// Lags of the news and own lags [default: 1,1]
    #[arg(long, value_name = "P,Q", value_parser = order)]
    order: Option<(usize, usize)>,
    /// The start-up rule: presample, first or backcast [default: presample]
    #[arg(long, value_name = "RULE")]
    start: Option<Start>,
    /// Let falls move volatility more than rises; --leverage=indicator is the paper's form
    #[arg(long, value_name = "FORM", num_args = 0..=1, require_equals = true, default_missing_value = "usual")]
    leverage: Option<Leverage>,
    /// Persistence 1, and no intercept
    #[arg(long)]
    integrated: bool,
    /// Fractional integration
    #[arg(long)]
    long_memory: bool,
    /// 2 adds a short-run component
    #[arg(long, value_name = "N")]
    components: Option<usize>,
    /// What drives the short run: score, square or abs [default: score]
    #[arg(long, value_name = "FORM")]
    short_run: Option<ShortRun>,
    /// A column whose previous value enters the mean; repeatable
    #[arg(long, value_name = "COLUMN")]
    regressor: Vec<String>,
    /// A column whose previous value enters the volatility equation; repeatable
    #[arg(long, value_name = "COLUMN")]
    variance_regressor: Vec<String>,
    /// Missing values: quasi, bind or refuse [default: quasi]
    #[arg(long, value_name = "RULE")]
    gaps: Option<Gaps>,
    /// Keep only the bounds that a positive variance needs
    #[arg(long)]
    unrestricted: bool,
    /// BEKK and VEC: full, diagonal or scalar [default: full for bekk, diagonal for vec]
    #[arg(long)]
    form: Option<Form>,
    /// BEKK: the number of terms [default: 1]
    #[arg(long, value_name = "K")]
    terms: Option<usize>,
    /// BEKK: variance targeting
    #[arg(long)]
    target: bool,
    /// The number of factors [default: up to 3 for ogarch, 1 for score-factor]
    #[arg(long, value_name = "M")]
    factors: Option<usize>,
    /// Correlation models: the model of each series [default: garch]
    #[arg(long, value_name = "NAME")]
    margin: Option<Kind>,
    /// The margins' distribution [default: normal]
    #[arg(long, value_name = "DIST")]
    margin_dist: Option<Dist>,
    /// Leverage in Beta-t margins
    #[arg(long)]
    margin_leverage: bool,
    /// vcc: the lags of the sample correlation [default: the number of series]. moments: the number of autocorrelations [default: 10]
    #[arg(long, value_name = "M")]
    pub(crate) lags: Option<usize>,
    /// rsdc: the number of regimes [default: 2]
    #[arg(long, value_name = "R")]
    regimes: Option<usize>,
    /// rsdc and ccc: a CSV file with the columns series and group
    #[arg(long, value_name = "FILE")]
    pub(crate) groups: Option<PathBuf>,
    /// dcc and cdcc: the composite likelihood of adjacent pairs, for many series
    #[arg(long)]
    composite: bool,
    /// egas: a score-driven correlation, for two series
    #[arg(long)]
    dynamic_correlation: bool,
    /// egas: identity or inverse-fisher [default: identity]
    #[arg(long)]
    scaling: Option<Scaling>,
    /// egas: keep the contraction negative
    #[arg(long)]
    invertible: bool,
    /// Fix a parameter; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(crate) set: Vec<(String, f64)>,
    /// sandwich, expected-sandwich, hessian, opg or information [default: sandwich]
    #[arg(long, value_name = "ESTIMATOR")]
    covariance: Option<Covariance>,
}

fn order(text: &str) -> Result<(usize, usize), &'static str> {
    let parsed =
        text.split_once(',').and_then(|(p, q)| p.trim().parse().ok().zip(q.trim().parse().ok()));
    parsed.ok_or("expected two whole numbers, such as 2,1")
}

fn assignment(text: &str) -> Result<(String, f64), &'static str> {
    let (name, value) = text.rsplit_once('=').ok_or("expected NAME=VALUE")?;
    Ok((
        name.trim().to_owned(),
        value
            .trim()
            .parse()
            .ok()
            .filter(|x: &f64| x.is_finite())
            .ok_or("the value is not a finite number")?,
    ))
}

/// Applies a builder's method if its option was given.
fn with<T>(model: Model, option: Option<T>, method: impl FnOnce(Model, T) -> Model) -> Model {
    match option {
        Some(value) => method(model, value),
        None => model,
    }
}

fn flag(model: Model, is_given: bool, method: fn(Model) -> Model) -> Model {
    if is_given { method(model) } else { model }
}

impl ModelArgs {
    /// The one model that is named, or the default.
    pub(crate) fn single(&self) -> Result<Model, Failure> {
        match self.model[..] {
            [] => self.applied_to(Model::new(Kind::BetaTEgarch)),
            [kind] => self.applied_to(Model::new(kind)),
            _ => Err(Failure::Usage("only `scorevol compare` takes --model more than once".into())),
        }
    }

    pub(crate) fn applied_to(&self, mut model: Model) -> Result<Model, Failure> {
        model = with(model, self.dist, Model::dist);
        model = with(model, self.mean, Model::mean);
        model = with(model, self.order, |model, (news, own)| model.order(news, own));
        model = with(model, self.start, Model::start);
        model = with(model, self.leverage, Model::leverage_form);
        model = flag(model, self.integrated, Model::integrated);
        model = flag(model, self.long_memory, Model::long_memory);
        model = with(model, self.components, Model::components);
        model = with(model, self.short_run, Model::short_run);
        model = with(model, self.gaps, Model::gaps);
        model = flag(model, self.unrestricted, Model::unrestricted);
        model = with(model, self.covariance, Model::covariance);
        model = with(model, self.form, Model::form);
        model = with(model, self.terms, Model::terms);
        model = flag(model, self.target, Model::target);
        model = with(model, self.factors, Model::factors);
        if self.margin.is_some() || self.margin_dist.is_some() || self.margin_leverage {
            let margin = Model::new(self.margin.unwrap_or(Kind::Garch))
                .dist(self.margin_dist.unwrap_or(Dist::Normal));
            model = model.margin(flag(margin, self.margin_leverage, Model::leverage));
        }
        model = with(model, self.lags, Model::lags);
        model = with(model, self.regimes, Model::regimes);
        model = with(model, self.groups.as_deref().map(read_groups).transpose()?, Model::groups);
        model = flag(model, self.composite, Model::composite);
        model = flag(model, self.dynamic_correlation, Model::dynamic_correlation);
        model = with(model, self.scaling, Model::scaling);
        model = flag(model, self.invertible, Model::invertible);
        Ok(self.set.iter().fold(model, |model, (name, value)| model.set(name, *value)))
    }

    /// The first option that means something only with data.
    pub(crate) fn option_for_data(&self) -> Option<&'static str> {
        let given = [
            (!self.regressor.is_empty(), "--regressor"),
            (!self.variance_regressor.is_empty(), "--variance-regressor"),
            (self.gaps.is_some(), "--gaps"),
            (self.start.is_some(), "--start"),
            (self.covariance.is_some(), "--covariance"),
        ];
        given.into_iter().find(|option| option.0).map(|option| option.1)
    }

    pub(crate) fn request(&self, model: &Model) -> Request {
        Request {
            is_joint: model.kind().is_joint(),
            is_level: model.is_level(),
            series: Vec::new(),
            built_in: if self.dynamic_correlation { 2 } else { 3 },
            regressors: self.regressor.clone(),
            variance_regressors: self.variance_regressor.clone(),
        }
    }
}

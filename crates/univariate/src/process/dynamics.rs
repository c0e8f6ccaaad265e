//! The volatility equation as matrices: x′ = c + Ax + B × news.

use estimation::Matrix;
use filters::one::{Filter, Link};

use model_core::affine::Affine;

pub struct Dynamics {
    pub intercept: Vec<f64>,
    pub own: Matrix,
    pub news: Matrix,
    /// The news terms' expectations at σ = 1.
    pub news_means: Vec<f64>,
    /// Whether news is proportional to x, as it is unless x is a logarithm.
    pub is_multiplicative: bool,
    /// Whether the state only carries the news of many lags forward.
    is_distributed: bool,
}

impl Dynamics {
    pub fn new(filter: &Filter) -> Self {
        let equation = filter.equation();
        if equation.is_custom() {
            let (intercept, slope) = super::expected_step::line(filter);
            return Self {
                intercept: vec![intercept],
                own: Matrix::from_rows(&[[slope]]),
                news: Matrix::zeros(1, 1),
                news_means: vec![0.0],
                is_multiplicative: true,
                is_distributed: false,
            };
        }
        let (states, terms) = (equation.states(), equation.terms().len());
        let Affine { intercept, slopes } = Affine::of(states + terms, |input| {
            let mut next = vec![0.0; states];
            equation.apply(&input[..states], &input[states..], None, &mut next);
            next
        });
        Self {
            own: Matrix::from_fn(states, states, |i, j| slopes[(i, j)]),
            news: Matrix::from_fn(states, terms, |i, k| slopes[(i, states + k)]),
            news_means: filter.expected_news(1.0)[..terms].to_vec(),
            is_multiplicative: !matches!(equation.link(), Link::Log(_)),
            is_distributed: equation.distributed_lags() > 0,
            intercept,
        }
    }

    /// A + B × news × e₁′: the random coefficient of a multiplicative equation at this news.
    pub fn coefficient(&self, weight: f64, news: &[f64]) -> Matrix {
        let (mut coefficient, added) = (&self.own * weight, self.news.times(news));
        added.iter().enumerate().for_each(|(i, added)| coefficient[(i, 0)] += added);
        coefficient
    }

    /// The matrix that moves the expected state.
    pub fn expected(&self) -> Matrix {
        if self.is_multiplicative {
            self.coefficient(1.0, &self.news_means)
        } else {
            self.own.clone()
        }
    }

    /// The expected weight of x at each lag of a distributed equation, if none is negative. They spare the
    /// eigenvalues of a matrix that may have a thousand rows.
    fn lag_weights(&self) -> Option<Vec<f64>> {
        let weights = self.is_distributed.then(|| self.news.times(&self.news_means))?;
        weights.iter().all(|&weight| weight >= 0.0 && weight.is_finite()).then_some(weights)
    }

    pub fn persistence(&self) -> Option<f64> {
        let Some(weights) = self.lag_weights() else { return self.expected().spectral_radius() };
        // It is the r at which Σ weight × r^−lag, which falls in r, is 1.
        let (mut low, mut high) = (0.0, weights.iter().sum::<f64>().max(1.0));
        for _ in 0..60 {
            let root = (low + high) / 2.0;
            let total = weights.iter().rev().fold(0.0, |total, weight| (total + weight) / root);
            if total > 1.0 { low = root } else { high = root }
        }
        Some(low)
    }

    /// The mean of the state, if the equation is stationary.
    pub fn long_run(&self) -> Option<Vec<f64>> {
        if let Some(mut state) = self.lag_weights() {
            let fading = Some(1.0 - state.iter().sum::<f64>()).filter(|&fading| fading > 1e-10)?;
            let (level, mut pending) = (self.intercept[0] / fading, 0.0);
            for entry in state.iter_mut().rev() {
                pending += *entry * level;
                *entry = pending;
            }
            state[0] = level;
            return Some(state);
        }
        let mut drift = self.intercept.clone();
        if !self.is_multiplicative {
            drift
                .iter_mut()
                .zip(self.news.times(&self.news_means))
                .for_each(|(drift, news)| *drift += news);
        }
        Affine { intercept: drift, slopes: self.expected() }.fixed_point()
    }

    /// For an equation in logarithms, the effect of each news term on x, one period later and onwards.
    pub fn impulse_responses(&self) -> impl Iterator<Item = Vec<f64>> {
        let mut reader: Vec<f64> = (0..self.own.rows()).map(|i| f64::from(i == 0)).collect();
        let (own, news) = (self.own.transpose(), self.news.transpose());
        std::iter::repeat_with(move || {
            let response = news.times(&reader);
            reader = own.times(&reader);
            response
        })
    }
}

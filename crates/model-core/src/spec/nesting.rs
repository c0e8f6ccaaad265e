//! Which models a likelihood ratio can test against which.
//!
//! Some special cases are left out because the ratio is not χ² there: fewer components or regimes, under which a
//! parameter vanishes, integration, and anything that is estimated in two steps.

use super::choices::Form;
use super::mean::Mean;
use super::model::Specification;
use super::options::Key;

fn is_mean_within(simple: Mean, general: Mean) -> bool {
    let (own, moving) = match simple {
        Mean::Zero | Mean::Constant => (0, 0),
        Mean::Arma(p, q) => (p, q),
        _ => return simple == general,
    };
    match general {
        Mean::Constant | Mean::InMean | Mean::InVariance | Mean::InLogVariance => own + moving == 0,
        // With one more lag of each kind, the two could cancel.
        Mean::Arma(p, q) => (own == p && moving <= q) || (own <= p && moving == q),
        _ => simple == general,
    }
}

impl Specification {
    /// An option's value, or the default that stands for it.
    fn effective(&self, key: Key) -> Option<String> {
        self.options.show(key).or(self.description.default(key).map(str::to_owned))
    }

    fn is_option_within(&self, general: &Self, key: Key) -> bool {
        let own = &self.options;
        let other = &general.options;
        if self.effective(key) == general.effective(key) {
            return true;
        }
        match key {
            Key::Dist => {
                let mut simpler =
                    std::iter::successors(Some(general.distribution().family()), |distribution| {
                        distribution.nested()
                    });
                simpler.any(|family| family == self.distribution().family())
            }
            // A model of several series subtracts sample means, which do not maximise its likelihood.
            Key::Mean if self.description.is_multivariate => false,
            Key::Mean => is_mean_within(
                own.mean.unwrap_or(Mean::Constant),
                other.mean.unwrap_or(Mean::Constant),
            ),
            Key::Order => {
                let (p, q) = own.order.unwrap_or((1, 1));
                let (most_p, most_q) = other.order.unwrap_or((1, 1));
                (p == most_p && q <= most_q) || (p <= most_p && q == most_q)
            }
            Key::Form => self.matrix_form() == Form::Scalar || general.matrix_form() == Form::Full,
            Key::Leverage | Key::LongMemory => self.effective(key).is_none(),
            // A model that takes no fixed power estimates it.
            Key::Power => !general.description.takes(key),
            Key::Exhaustive => true,
            _ => false,
        }
    }

    /// Whether this model is the other one under restrictions on its parameters.
    pub fn is_nested_in(&self, general: &Self) -> bool {
        let name = self.description.name;
        (name == general.description.name || general.description.nests.contains(&name))
            && !self.has_margins()
            && self.options.definition == general.options.definition
            && general.fixed.iter().all(|set| self.fixed.contains(set))
            && Key::ALL.iter().all(|&key| self.is_option_within(general, key))
    }
}

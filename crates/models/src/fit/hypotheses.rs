//! The tests that a fit allows.

use estimation::hypothesis::Test;

use super::Fit;
use crate::analysis::{Restriction, read_restrictions};
use crate::{Bootstrap, Data, Diagnostic, Error, Model, Result};
use model_core::limits;

impl Fit {
    /// Tests of the standardised residuals.
    ///
    /// ```
    /// use models::{Garch, samples};
    /// let tests = Garch::new().fit(samples::ecb(&["USD"])?)?.diagnostics()?;
    /// assert!(tests.iter().any(|found| found.key == "jarque_bera" && found.test.p_value() < 0.01));
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn diagnostics(&self) -> Result<Vec<Diagnostic>> {
        let spillover = Diagnostic::all([
            ("no_spillover", "Wald, no spillover".to_owned(), self.spillover_test()),
            (
                "spillover_lr",
                "likelihood ratio, no spillover".to_owned(),
                self.core.spillover_likelihood_ratio(),
            ),
        ]);
        Ok([self.core.process.diagnostics(self.data()?, self.test_lags)?, spillover].concat())
    }

    /// The same fit, with `lags` lags in the Ljung–Box and portmanteau tests of its [diagnostics](Self::diagnostics),
    /// its table and its summary. The default is 10.
    pub fn with_test_lags(self, lags: usize) -> Result<Self> {
        limits::check("the number of lags in a test", lags, 1, limits::LAGS)?;
        let length = self.data()?.observed();
        if 2 * lags > length {
            return Err(Error::Data(format!(
                "a test with {lags} lags needs {} observations, and there are {length}",
                2 * lags
            )));
        }
        Ok(Self { test_lags: lags, ..self })
    }

    /// The joint Wald test of linear restrictions, which are separated by commas. A term is a number, a parameter, or
    /// a product such as `0.5*gamma1`.
    ///
    /// ```
    /// use models::{Gjr, samples};
    /// let fit = Gjr::new().fit(samples::ecb(&["JPY"])?)?;
    /// assert_eq!(fit.wald("mu = 0, alpha1 + 0.5*gamma1 + beta1 = 1")?.degrees_of_freedom(), 2);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn wald(&self, restrictions: &str) -> Result<Test> {
        self.wald_of(&self.restrictions(restrictions)?)
    }

    /// Restrictions on this fit's parameters, from text.
    #[doc(hidden)]
    pub fn restrictions(&self, text: &str) -> Result<Vec<Restriction>> {
        let names: Vec<&str> =
            self.estimates().parameters().iter().map(|parameter| parameter.name()).collect();
        read_restrictions(text, &names)
    }

    /// The Wald test of restrictions that [`Self::restrictions`] has read.
    #[doc(hidden)]
    pub fn wald_of(&self, restrictions: &[Restriction]) -> Result<Test> {
        let mut sums: Vec<Vec<(&str, f64)>> = Vec::new();
        for (terms, _) in restrictions {
            sums.push(terms.iter().map(|(name, weight)| (name.as_str(), *weight)).collect());
        }
        let values = restrictions.iter().map(|restriction| restriction.1);
        let pairs: Vec<_> = sums.iter().map(Vec::as_slice).zip(values).collect();
        Ok(self.estimates().wald(&pairs)?)
    }

    /// The likelihood-ratio test against a model that is nested in this one.
    ///
    /// ```
    /// use models::{Garch, Gjr, samples};
    /// let data = samples::ecb(&["JPY"])?;
    /// let test = Gjr::new().fit(&data)?.likelihood_ratio(&Garch::new().fit(&data)?)?;
    /// assert!(test.degrees_of_freedom() == 1 && test.p_value() < 0.05);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn likelihood_ratio(&self, nested: &Fit) -> Result<Test> {
        if self.core.own_data()?.columns().ne(nested.core.own_data()?.columns()) {
            return Err(Error::Usage("the two models were fitted to different data".into()));
        }
        self.core.likelihood_ratio(&nested.core)
    }

    /// The Wald test that all coefficient matrices of a full BEKK are diagonal. It rejects too often in samples of
    /// usual length. The likelihood ratio, `spillover_lr` among the [diagnostics](Self::diagnostics), does so less.
    ///
    /// ```
    /// use models::{Bekk, samples};
    /// let fit = Bekk::new().fit(samples::ecb(&["USD", "JPY"])?)?;
    /// assert_eq!(fit.spillover_test()?.degrees_of_freedom(), 4);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn spillover_test(&self) -> Result<Test> {
        self.core.spillover_test()
    }

    /// The bootstrap of [`Self::spillover_test`]. Samples come from the fitted diagonal model, driven by
    /// its resampled residuals, and are fitted as [`Bootstrap::statistic`] describes.
    pub fn spillover_bootstrap(&self, samples: usize, seed: u64) -> Result<Bootstrap> {
        self.core.spillover_bootstrap(samples, seed)
    }
}

impl Model {
    /// Checks that a fit to these data could read these [restrictions](Fit::wald).
    #[doc(hidden)]
    pub fn check_wald(&self, data: &Data, restrictions: &str) -> Result<()> {
        let parameters = crate::catalogue::estimator(&self.spec, &data.names)?.parameters(None)?;
        let names: Vec<&str> = parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        read_restrictions(restrictions, &names).map(drop)
    }
}

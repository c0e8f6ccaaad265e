//! A fit under the names of other series.

use super::Fit;
use super::saved::restore;
use crate::{Error, Result};

impl Fit {
    /// The same fit for series of other names, to [apply](Self::apply) to them and label its results
    /// with theirs. A name that the fit has already keeps its place. The fit's data are not kept.
    ///
    /// ```
    /// use models::{Garch, samples};
    /// let (dollar, yen) = (samples::ecb(&["USD"])?, samples::ecb(&["JPY"])?);
    /// assert_eq!(Garch::new().fit(dollar)?.renamed(yen.series())?.apply(&yen)?.series(), ["JPY"]);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn renamed(&self, series: &[String]) -> Result<Self> {
        let old = self.series();
        let mut others = series.iter().filter(|name| !old.contains(name));
        let successor = |name| if series.contains(name) { Some(name) } else { others.next() };
        let new: Vec<&String> = old.iter().filter_map(successor).collect();
        if series.len() != old.len() || new.len() != old.len() {
            let count = old.len();
            let names = old.join(", ");
            return Err(Error::Data(format!(
                "the fit is of {count} series, {names}, and the data have {}. Choose with `column=`",
                series.len()
            )));
        }
        let changes: Vec<(&String, &String)> =
            old.iter().zip(new.clone()).filter(|(old, new)| old != new).collect();
        if changes.is_empty() {
            return Ok(self.filter().fit);
        }

        // A margin's parameters are called "series.parameter".
        let parameter = |name: &str| {
            let (owner, own) = name.rsplit_once('.')?;
            changes
                .iter()
                .find(|change| change.0 == owner)
                .map(|change| format!("{}.{own}", change.1))
        };
        let mut fit = self.filter().fit;
        for (name, _) in &mut fit.core.model.spec.fixed {
            *name = parameter(name).unwrap_or(name.clone());
        }
        for (member, _) in fit.core.model.spec.options.groups.iter_mut().flatten() {
            // Swapping keeps the groups' order, also if the new name was listed and not used.
            let swap = |&(old, new): &(&String, &String)| match &*member {
                name if name == old => Some(new.clone()),
                name => (name == new).then(|| old.clone()),
            };
            *member = changes.iter().find_map(swap).unwrap_or(member.clone());
        }
        fit.core.names.series = new.into_iter().cloned().collect();
        let mut document =
            serde_json::to_value(&fit).map_err(|error| Error::Data(error.to_string()))?;
        for entry in document["estimates"]["parameters"].as_array_mut().into_iter().flatten() {
            if let Some(name) = entry["name"].as_str().and_then(parameter) {
                entry["name"] = name.into();
            }
        }
        restore(document)
    }
}

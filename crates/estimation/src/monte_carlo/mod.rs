//! Reproducible simulation studies.
//!
//! Each replication has its own random stream, so results do not depend on the number of threads, on
//! sharding, or on interruptions.
//!
//! ```
//! use estimation::monte_carlo::Experiment;
//! use estimation::monte_carlo::rand::RngExt;
//!
//! // Is the larger of two uniform draws a biased estimate of the upper limit 1?
//! let experiment = Experiment::new("maximum", 4000, 1);
//! let results = experiment.run(|rng| vec![Some(rng.random::<f64>().max(rng.random()))])?;
//! let bias = results.bias(0, 1.0);
//! assert!((bias.value().unwrap() + 1.0 / 3.0).abs() < 4.0 * bias.mc_error().unwrap());
//! # Ok::<(), estimation::monte_carlo::Error>(())
//! ```

mod error;
mod experiment;
mod journal;
mod results;
mod run;
mod summary;

pub use error::Error;
pub use experiment::{Experiment, Outcome};
/// The version of `rand` that a [`Stream`] works with.
pub use rand;
pub use results::Results;
pub use run::{Stream, stream};
pub use summary::Summary;

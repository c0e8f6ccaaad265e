//! Live updates do not allocate. This is a program of its own, because it replaces the allocator.

use allocation_counter::measure;
use models::{Aparch, BetaTEgarch, BetaTGarch, Dist, Egarch, Ewma, Garch, Gjr, samples};

#[test]
fn a_live_update_does_not_allocate() -> models::Result<()> {
    let data = samples::ecb(&["USD"])?.window(0..1000);
    for model in [
        Garch::new().order(2, 2),
        Gjr::new().dist(Dist::SkewT),
        Egarch::new(),
        Aparch::new(),
        Ewma::new(),
        BetaTGarch::new(),
        BetaTEgarch::new().leverage().components(2),
    ] {
        let fit = model.fit(&data)?;
        let mut live = fit.filter();
        let counted = measure(|| {
            for t in 0..100 {
                live.update(f64::from(t).sin()).unwrap();
                assert!(live.volatility() > 0.0);
            }
        });
        assert_eq!(counted.count_total, 0, "{}", fit.title());
        assert!(measure(|| drop(fit.filter())).count_total > 0, "the counter is not counting");
    }
    Ok(())
}

//! Ensor and Koev's analyses of grouped series.

use models::*;

use crate::{close, column};

const NAMES: [&str; 5] = ["USD", "CAD", "JPY", "GBP", "CHF"];

#[test]
fn the_paths_of_groups_are_the_means_of_their_pairs() {
    let groups = NAMES.into_iter().zip(["dollar", "dollar", "other", "other", "other"]);
    let fit = Rsdc::new().groups(groups).fit(samples::ecb(&NAMES).unwrap().window(0..800)).unwrap();
    let covariances = fit.covariances().unwrap();
    let (within, between) = (column(&fit, "R[dollar,dollar]"), column(&fit, "R[dollar,other]"));
    for (t, h) in covariances.chunks(25).enumerate() {
        let correlation = |i: usize, j: usize| h[5 * i + j] / (h[6 * i] * h[6 * j]).sqrt();
        close(within[t], correlation(1, 0), 1e-12);
        close(between[t], (0..6).map(|k| correlation(k % 2, 2 + k / 2)).sum::<f64>() / 6.0, 1e-12);
    }
}

#[test]
fn the_ellipsoid_passes_over_one_outlier_and_finds_lasting_distress() {
    let mut columns: Vec<Vec<f64>> =
        NAMES.iter().map(|name| crate::ecb(name)[..400].to_vec()).collect();
    columns[1][150] = 40.0;
    columns[3][300..].iter_mut().for_each(|x| *x *= 15.0);
    let found = ellipsoid_anomalies(&columns, 70, 6.0, 1).unwrap();
    assert!(
        !found.is_empty() && found.iter().all(|one| one.series == 3 && one.observation > 300),
        "{found:?}"
    );

    columns.iter_mut().flatten().for_each(|x| *x /= 128.0);
    let scaled = ellipsoid_anomalies(&columns, 70, 6.0, 1).unwrap();
    assert_eq!(scaled.len(), found.len());
    close(scaled[0].score, found[0].score, 1e-6);
    assert!(
        ellipsoid_anomalies(&columns, 6, 6.0, 1).is_err()
            && ellipsoid_anomalies(&columns, 400, 6.0, 1).is_err()
    );
}

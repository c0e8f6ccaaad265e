//! Each distribution against SciPy's quantiles, the integral of its own density, and its own draws.

use autodiff::Dual;
use dists::{Distribution, Family, Residual, Scale, Scaling, ln_beta_mgf};
use rand::{RngExt, SeedableRng};

fn distributions() -> Vec<Distribution> {
    let shapes: [(Family, &[f64]); 10] = [
        (Family::Normal, &[]),
        (Family::T, &[5.0]),
        (Family::T, &[400.0]),
        (Family::SkewT, &[6.0, 0.7]),
        (Family::SkewT, &[4.5, 1.6]),
        (Family::Ged, &[0.8]),
        (Family::Ged, &[1.4]),
        (Family::Ged, &[4.0]),
        (Family::Jsu, &[-0.5, 1.4]),
        (Family::Jsu, &[1.0, 4.0]),
    ];
    let both = |(family, shapes)| {
        [Scaling::UnitVariance, Scaling::UnitScale]
            .map(|s| Distribution::new(family, s, shapes).unwrap())
    };
    shapes.into_iter().flat_map(both).collect()
}

/// E g(z) I(z < end), by the midpoint rule after z = end − x³/(1 − x).
fn integral(distribution: &Distribution, end: f64, g: impl Fn(f64) -> f64) -> f64 {
    let term = |i: i32| {
        let x = (f64::from(i) + 0.5) / 40_000.0;
        let z = end - x.powi(3) / (1.0 - x);
        g(z) * distribution.density(z) * x * x * (3.0 - 2.0 * x) / (1.0 - x).powi(2) / 40_000.0
    };
    (0..40_000).map(term).sum()
}

#[track_caller]
fn close(ours: f64, theirs: f64, tolerance: f64) {
    assert!((ours - theirs).abs() <= tolerance * theirs.abs().max(1.0), "{ours} against {theirs}");
}

#[test]
fn quantiles_match_scipy() {
    let distributions = [
        Distribution::normal(),
        Distribution::student_t(2.5).unwrap(),
        Distribution::student_t(500.0).unwrap(),
        Distribution::ged(1.3).unwrap(),
    ];
    let table = [
        (1e-12, [-7.034483825301131, -24733.672962105204, -7.201484228750387, -12.404893989871013]),
        (1e-06, [-4.753424308822899, -98.46455089635465, -4.80045535185548, -6.994497895799605]),
        (0.01, [-2.3263478740408408, -2.3939840948021347, -2.3291566204249703, -2.590705415819251]),
        (
            0.4,
            [-0.2533471031357997, -0.12587252068394425, -0.252974477971593, -0.19674728135145136],
        ),
        (0.975, [1.959963984540054, 1.5986342445638004, 1.9607864604741763, 2.067355816921098]),
    ];
    for (p, quantiles) in table {
        for (distribution, quantile) in distributions.iter().zip(quantiles) {
            close(distribution.quantile(p).unwrap(), quantile, 1e-10);
        }
    }
}

/// SciPy's `johnsonsu(0.5, 1.4)`, standardised.
#[test]
fn the_su_distribution_matches_scipy() {
    let distribution = Distribution::new(Family::Jsu, Scaling::UnitVariance, &[-0.5, 1.4]).unwrap();
    close(distribution.quantile(1e-6).unwrap(), -20.47788298504396, 1e-10);
    close(distribution.quantile(0.01).unwrap(), -3.1729509806603278, 1e-10);
    close(distribution.quantile(0.975).unwrap(), 1.6842120084857821, 1e-10);
}

#[test]
fn closed_forms_match_the_integrated_density() {
    for distribution in distributions() {
        for p in [0.001, 0.3, 0.9] {
            let quantile = distribution.quantile(p).unwrap();
            close(distribution.cdf(quantile), p, 1e-11);
            close(integral(&distribution, quantile, |_| 1.0), p, 1e-6);
            close(
                integral(&distribution, quantile, |z| z) / p,
                distribution.tail_mean(p).unwrap(),
                1e-6,
            );
        }
        close(distribution.probability_negative(), distribution.cdf(0.0), 1e-11);
        close(distribution.mean_abs(), -2.0 * integral(&distribution, 0.0, |z| z), 1e-7);
        close(distribution.lower_variance(), integral(&distribution, 0.0, |z| z * z), 1e-7);
        close(
            distribution.power_moments(1.3)[0],
            integral(&distribution, 0.0, |z| z.abs().powf(1.3)),
            1e-7,
        );
        let expect = |g: &dyn Fn(f64) -> f64| {
            distribution.quadrature().iter().map(|&(z, p)| p * g(z)).sum::<f64>()
        };
        close(expect(&|z| z), 0.0, 1e-8);
        close(expect(&|z| z * z), distribution.variance(), 1e-8);
        close(expect(&|z| distribution.score_plus_one(Residual::standard(z))), 1.0, 1e-8);
    }
}

#[test]
fn the_score_is_the_slope_of_the_log_density() {
    for distribution in distributions() {
        let at = |ln_squared| Residual { error: -1.7, scale: Scale::LnSquared(ln_squared) };
        let slope = (distribution.log_density(at(0.3 + 1e-5))
            - distribution.log_density(at(0.3 - 1e-5)))
            / 2e-5;
        close(distribution.score_plus_one(at(0.3)) - 1.0, 2.0 * slope, 1e-7);
    }
}

#[test]
fn the_information_of_the_t_has_its_closed_form() {
    let information =
        Distribution::new(Family::T, Scaling::UnitScale, &[5.0]).unwrap().information();
    let entry = |entries: &[(usize, usize, f64)], at| {
        entries.iter().find_map(|&(i, j, value)| ((i, j) == at).then_some(value)).unwrap()
    };
    close(entry(&information, (0, 0)), 6.0 / 8.0, 1e-9);
    close(entry(&information, (1, 1)), 5.0 / 16.0, 1e-9);
    close(entry(&information, (1, 2)), -1.0 / 48.0, 1e-9);
    let ged = Distribution::ged(1.5).unwrap();
    close(entry(&ged.information(), (0, 0)) * ged.location_gain(), 1.0, 1e-8);
}

#[test]
fn a_zero_error_has_finite_derivatives() {
    let distribution =
        Distribution::unchecked(Family::Ged, Scaling::UnitVariance, &[Dual::new(0.9, 1.0)]);
    let residual = Residual::standard(Dual::new(0.0, 1.0));
    assert!(
        distribution.log_density(residual).slope().is_finite()
            && distribution.location_score(residual).slope().is_finite()
    );
}

#[test]
fn draws_follow_the_cdf() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for distribution in distributions() {
        let draws: Vec<f64> = (0..100_000).map(|_| rng.sample(distribution.sampler())).collect();
        for p in [0.01, 0.2, 0.5, 0.95] {
            let quantile = distribution.quantile(p).unwrap();
            let share = draws.iter().filter(|&&z| z < quantile).count() as f64 / 1e5;
            close(share, p, 4.0 * (p * (1.0 - p) / 1e5).sqrt());
        }
    }
}

#[test]
fn the_beta_mgf_matches_mpmath() {
    let table: [(f64, f64, f64, f64); 8] = [
        (0.5, 2.5, 0.36, 0.06232329428702709),
        (0.5, 2.5, -60.0, -1.6512070805837389),
        (1.5, 2.5, 900.0, 884.9051635886824),
        (0.5, 250.0, -400.0, -0.4777078942100013),
        (0.5, 250.0, 300.0, 5.7150385348209785),
        (1.0, 4.0, -10000000.0, -14.731801589838414),
        (0.5, 2.5, 50000.0, 49973.07136152761),
        (0.5, 2.5, 1e-09, 1.6666666668402779e-10),
    ];
    for (a, b, x, ln) in table {
        close(ln_beta_mgf(a, b, x).unwrap() / ln, 1.0, 1e-12);
    }
}

#[test]
fn arguments_out_of_range_are_named() {
    assert!(
        Distribution::student_t(2.0)
            .unwrap_err()
            .to_string()
            .starts_with("nu is 2, but must be above 2")
    );
    assert!(
        Distribution::skew_t(5.0, f64::NAN).is_err()
            && Distribution::normal().quantile(1.0).is_err()
    );
}

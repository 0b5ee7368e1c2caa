import numpy as np
import pytest
from scipy import stats

from riskengine.damage import DamageModel, DamageRecord, fit_records, fit_weibull
from riskengine.errors import InputError

OPTIONS = {
    "mle": {},
    "regression_on_y": {"method": "least-squares"},
    "regression_on_x": {"method": "least-squares-on-x"},
    "regression_on_y_benard": {"method": "least-squares", "benard": True},
    "regression_on_x_benard": {"method": "least-squares-on-x", "benard": True},
}


def test_every_reference_fit_is_reproduced(expected):
    for case in expected["weibull_fitting"]["cases"]:
        for name, parameters in case["computed"].items():
            fit = fit_weibull(case["failures"], censored=case.get("right_censored", ()), rng=0, **OPTIONS[name])
            assert [fit.distribution.shape, fit.distribution.scale] == pytest.approx(parameters, rel=1e-5), name


def test_statistics_and_p_values_agree_with_scipys_bootstrap():
    sizes = 3 * np.random.default_rng(4).weibull(0.7, 60)
    fit = fit_weibull(sizes, rng=1, resamples=4999)
    for test, name in zip(fit.tests[1:], ("ks", "ad"), strict=True):
        peer = stats.goodness_of_fit(stats.gumbel_l, np.log(sizes), statistic=name, n_mc_samples=999, rng=2)
        assert test.statistic == pytest.approx(peer.statistic, rel=1e-5)
        assert test.p == pytest.approx(peer.pvalue, abs=0.05)
    edges = stats.weibull_min(fit.distribution.shape, scale=fit.distribution.scale).ppf(np.linspace(0, 1, 11))
    assert fit.tests[0].statistic == pytest.approx(stats.chisquare(np.histogram(sizes, edges)[0]).statistic)


@pytest.mark.parametrize("method", ["maximum-likelihood", "least-squares"])
def test_true_weibull_samples_are_rejected_as_often_as_the_level_says(method):
    rng = np.random.default_rng(5)
    fits = [fit_weibull(9 * rng.weibull(0.6, 50), rng=rng, method=method, resamples=49) for _ in range(400)]
    rejected = np.mean([[test.p <= 0.2 for test in fit.tests] for fit in fits], axis=0)
    assert rejected == pytest.approx([0.2] * 3, abs=0.06)  # three standard errors


@pytest.mark.parametrize("count", [400, 6000])
def test_lognormal_sizes_are_rejected(count):
    fit = fit_weibull(np.random.default_rng(6).lognormal(size=count), rng=1, resamples=99)
    assert all(test.p <= 0.02 for test in fit.tests)


def test_a_test_that_cannot_be_run_says_why():
    small = fit_weibull([16, 34, 53, 75, 93, 120], rng=0)
    assert (small.tests[0].p, small.tests[0].note) == (None, "The test needs at least 20 sizes.")
    assert all("censored" in test.note for test in fit_weibull(range(1, 30), censored=[9], rng=0).tests)


def test_the_plot_uses_median_ranks_adjusted_for_censoring():
    plot = fit_weibull([30, 10, 40], censored=[20], benard=True, rng=0).plot
    assert plot.sizes.tolist() == [10, 30, 40]
    assert plot.probabilities == pytest.approx((np.array([1, 7 / 3, 11 / 3]) - 0.3) / 4.4)  # Johnson's orders, by hand


def test_one_outlier_among_equal_sizes_does_not_derail_the_estimator():
    sizes = [1.0] * 500 + [1e4]
    shape, _, scale = stats.weibull_min.fit(sizes, floc=0)
    fit = fit_weibull(sizes, rng=0, resamples=19)
    assert [fit.distribution.shape, fit.distribution.scale] == pytest.approx([shape, scale], rel=1e-3)
    assert "rounding" in fit.warnings[0]


@pytest.mark.parametrize("sizes", [[], [1], [2, 2, 2], [0, 1, 2], [1, 2, np.inf]])
def test_sizes_that_cannot_be_fitted_are_refused(sizes):
    with pytest.raises(InputError):
        fit_weibull(sizes, rng=0)


def test_records_simulated_like_ukopas_give_its_counts_hit_rate_and_distributions():
    rng = np.random.default_rng(7)
    lengths, depths, dents = (
        125.4 * rng.weibull(0.573, 623),
        0.916 * rng.weibull(0.674, 623),
        9.382 * rng.weibull(1.018, 179),
    )
    records = [DamageRecord(*sizes) for sizes in zip(lengths, depths, [*dents[:113], *[None] * 510], strict=True)]
    records += [DamageRecord(dent_depth_mm=dent) for dent in dents[113:]]
    records += [DamageRecord(50, 0)] * 344 + [DamageRecord(coating_only=True)] * 200
    records += [DamageRecord(50, 9, external_interference=False)] * 60

    result = fit_records(records, rng=1, exposure_km_years=763_289, resamples=19)
    model, ukopa = result.model(), DamageModel()
    assert result.removed == {"not external interference": 60, "coating damage only": 200, "no depth recorded": 344}
    assert (result.kept, model.plain_gouge_share, model.dented_gouge_share) == (689, 510 / 689, 113 / 689)
    assert [model.hit_rate, result.hit_rate_with_unmeasured.estimate] == pytest.approx([0.9027e-3, 1.353e-3], rel=1e-3)
    for size in result.fits:
        assert vars(getattr(model, size)) == pytest.approx(vars(getattr(ukopa, size)), rel=0.2)


def test_a_size_without_records_keeps_its_distribution_and_says_so():
    result = fit_records([DamageRecord(10, 1), DamageRecord(20, 2)], rng=0)
    assert result.model().dent_depth == DamageModel().dent_depth
    assert result.model().hit_rate == DamageModel().hit_rate
    assert "too few dent depths" in result.warnings[0]

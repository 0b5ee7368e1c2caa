import pytest
from scipy import stats

from riskengine.classical import Distribution
from riskengine.errors import InputError
from riskengine.maintenance import total_frequencies

# Dawotola, van Gelder and Vrijling, Table 1: ruptures per km·year at 5, 50 and 95%.
TABLE_1 = {
    "X1": {
        "Interference": (0.00025, 0.00132, 0.00479),
        "Corrosion": (9.29e-5, 0.00045, 0.00402),
        "Structural": (3.97e-5, 0.00022, 0.00064),
        "Operational": (5.37e-5, 0.00016, 0.00080),
        "Other": (2.37e-5, 0.00013, 0.00041),
    },
    "X2": {
        "Interference": (1.02e-4, 0.00114, 0.00332),
        "Corrosion": (3.20e-5, 0.00022, 0.00317),
        "Structural": (1.64e-5, 0.00016, 0.00054),
        "Operational": (2.14e-5, 0.00012, 0.00059),
        "Other": (1.02e-5, 0.00011, 0.00033),
    },
    "X3": {
        "Interference": (8.20e-5, 0.00122, 0.00244),
        "Corrosion": (2.67e-5, 0.00021, 0.00241),
        "Structural": (1.36e-5, 0.00012, 0.00040),
        "Operational": (1.76e-5, 0.00020, 0.00048),
        "Other": (6.97e-6, 0.00008, 0.00024),
    },
}
UNIFORM = Distribution((0, 1), (0, 1))


def test_adding_quantiles_gives_the_papers_totals():
    segments = {
        segment: {name: Distribution.from_quantiles(row, scale="log") for name, row in rows.items()}
        for segment, rows in TABLE_1.items()
    }
    x1, x2, x3 = total_frequencies(segments, rng=0)
    assert x1.added == pytest.approx((4.6e-4, 2.28e-3, 10.66e-3), rel=1e-3)
    assert x2.added == pytest.approx((1.82e-4, 1.75e-3, 7.95e-3))
    assert x3.added[1] == pytest.approx(1.83e-3)  # misprinted as 1.73e-3
    assert [x1.rank_added, x3.rank_added, x2.rank_added] == [1, 2, 3]
    assert x1.mechanisms[0].share_of_medians == pytest.approx(1.32 / 2.28)
    assert x1.added[0] < x1.independent[0] < x1.independent[2] < x1.added[2]


def test_independent_uniforms_add_up_to_irwin_hall():
    (total,) = total_frequencies({"S": dict.fromkeys("abc", UNIFORM)}, rng=1)
    assert total.independent == pytest.approx(stats.irwinhall(3).ppf([0.05, 0.5, 0.95]), rel=0.01)
    assert total.mean == 1.5
    assert [part.share_of_mean for part in total.mechanisms] == pytest.approx([1 / 3] * 3)


def test_equal_segments_share_a_rank_whatever_the_order_of_their_mechanisms():
    wide = Distribution((0, 3), (0, 1))
    segments = {"A": {"x": UNIFORM, "y": wide}, "B": {"y": wide, "x": UNIFORM}, "C": {"x": 0.0}}
    totals = total_frequencies(segments, rng=2, probabilities=[0.1, 0.9])
    assert [(total.rank_added, total.rank_independent) for total in totals] == [(1, 1), (1, 1), (3, 3)]
    assert totals[2].mechanisms[0].share_of_mean is None
    assert totals == total_frequencies(segments, rng=2, probabilities=[0.1, 0.9])


def test_a_distribution_that_reaches_below_zero_is_located():
    with pytest.raises(InputError, match=r"segment X1, Corrosion: .* cannot be negative"):
        total_frequencies({"X1": {"Corrosion": Distribution.from_quantiles(TABLE_1["X1"]["Corrosion"])}}, rng=0)

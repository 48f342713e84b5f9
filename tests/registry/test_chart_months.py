import pytest

from registry.views.preview import MonthChart


def chart(*counts):
    """From the last month of 1401 on."""
    return MonthChart.of(
        [
            {"year": 1401 + n // 12, "month": n % 12 + 1, "deaths": deaths, "low": deaths < 150}
            for n, deaths in enumerate(counts, start=11)
        ]
    )


@pytest.mark.parametrize(
    ("counts", "low"),
    [
        ((1, *[300] * 12, 2), []),
        ((100, 300, 300), ["1401/12"]),
        ((300, 1, 300), ["1402/01"]),
        ((300, 300, 1), ["1402/02"]),
    ],
)
def test_only_a_few_dates_that_slip_over_new_year_raise_no_alarm(counts, low):
    assert chart(*counts).low_months == low


def test_a_single_death_still_has_a_bar():
    assert [str(bar["height"]) for bar in chart(1, 0, 1000).bars] == ["1", "0", "145"]

import pytest

from estimation.methods._digits import decimals_for, figure_texts
from estimation.methods.outcome import Figure
from jobs.messages import message


@pytest.mark.parametrize(
    ("format", "numbers", "texts"),
    [
        ("per_1000", (0.02183, 0.02151, 0.02214), ("21.8", "21.5", "22.1")),
        ("per_1000", (0.02183, 0.0161, 0.0282), ("22", "16", "28")),
        ("percent", (0.8362, 0.7811, 0.8949), ("84%", "78%", "89%")),
        ("percent", (0.9342, 0.9331, 0.9353), ("93.4%", "93.3%", "93.5%")),
        ("count", (12345.6, 11900.2, 12800.9), ("12,346", "11,900", "12,801")),
        ("decimal", (72.064, None, None), ("72.06", "–", "–")),
        ("decimal", (None, 70.0, 80.0), ("–", "70", "80")),
    ],
)
def test_a_figure_has_the_digits_that_its_range_supports(format, numbers, texts):
    value, low, high = numbers
    assert figure_texts(Figure(message("Value"), value, format, low, high)) == texts


def test_a_range_without_width_or_end_changes_nothing():
    assert decimals_for(5, 5) == decimals_for(5, float("inf")) == decimals_for(None, 5) == 1

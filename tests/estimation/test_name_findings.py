from estimation.reports.counts import Deaths
from estimation.reports.findings import AMONG_MANY, is_lower


def deaths(registered, total):
    return Deaths("estimated", total, registered, 0, total, total - 1, total + 1, False)


def test_a_large_part_is_judged_against_the_rest_of_its_whole():
    # 73% of 137 against 84% of the other 291 is 2.7 standard deviations.
    rural, whole = deaths(100, 137), deaths(345, 428)
    assert is_lower(rural, whole, AMONG_MANY, is_part=True)
    assert not is_lower(rural, whole, AMONG_MANY)


def test_a_small_part_may_be_low_by_luck():
    assert not is_lower(deaths(11, 21), deaths(320, 443), AMONG_MANY, is_part=True)

"""The capture-recapture rows of the table of methods."""

from estimation.methods.capture.from_cells import KEY_LABELS, SIZES, capture_strata
from estimation.methods.capture.from_counts import capture_recapture
from estimation.methods.capture.from_patterns import log_linear
from estimation.methods.capture.two_lists import MIN_OVERLAP
from estimation.methods.method import Input, Method, Option
from jobs.messages import message

METHODS = (
    Method(
        slug="capture-recapture",
        title=message("Capture-recapture with two lists"),
        family="capture_recapture",
        measures=message(
            "All deaths, and the completeness of each list, if the lists are independent."
        ),
        run=capture_recapture,
        options=(
            Option(
                "counts",
                message("Deaths in the first list, in the second, and in both"),
                "integers",
                required=True,
                help=message("Count each person once in each list."),
                describes_data=True,
            ),
            Option("births", message("Live births"), "integer", describes_data=True),
        ),
    ),
    Method(
        slug="capture-strata",
        title=message("Capture-recapture by area, age, sex and residence"),
        family="capture_recapture",
        measures=message("All deaths, and the completeness of each list, in every group."),
        run=capture_strata,
        inputs=(
            Input(
                "cells",
                message("Deaths by group and by the lists that hold them"),
                ("both",),
                ("first_only", "second_only", *SIZES, *KEY_LABELS),
                usual_columns=("age_group", "sex", "first_only", "second_only", "both"),
            ),
        ),
        options=(
            Option(
                "areas",
                message("Columns of areas, widest first, with commas between"),
                "text",
                describes_data=True,
            ),
            Option(
                "min_overlap",
                message("Fewest deaths in both lists for a group to stand alone"),
                "integer",
                default=MIN_OVERLAP,
            ),
        ),
    ),
    Method(
        slug="log-linear",
        title=message("Log-linear models for three or more lists"),
        family="capture_recapture",
        measures=message("All deaths, allowing for dependence between pairs of lists."),
        run=log_linear,
        inputs=(
            Input(
                "patterns",
                message("Deaths by combination of lists, with a column of 0 and 1 for each list"),
                ("count",),
                usual_columns=("health", "civil", "burial", "count"),
            ),
        ),
        options=(
            Option(
                "strata",
                message("Columns of strata, with commas between"),
                "text",
                describes_data=True,
            ),
        ),
    ),
)

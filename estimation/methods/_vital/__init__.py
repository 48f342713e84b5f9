"""A year's vital statistics: timeliness, and deaths and rates corrected for what was missed."""

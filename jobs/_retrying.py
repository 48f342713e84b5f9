"""Jobs that depend on something outside, which may be away for a while."""

from datetime import timedelta

from jobs.messages import Refusal

# Our choice: soon after a passing fault, and then for long enough to outlast a weekend.
WAITS = [timedelta(minutes=each) for each in (1, 5, 15, 60, 180, 360, 720, 1440, 1440, 1440)]


class TryLater(Refusal):
    """The job waits and starts again. It fails with this reason once the waits are used up."""

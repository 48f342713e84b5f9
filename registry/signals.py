"""What the registry tells the apps above it."""

from django.dispatch import Signal

# An upload's rows began or ceased to count, or moved to other areas. Sent with `upload`, inside
# the transaction that makes the change: a receiver should only queue a job.
upload_changed = Signal()

# A year is about to be erased. Sent with its `record`, `first` and `last` (its days), and `keys`,
# the set of rows dated in it. A receiver adds to the set any other rows about the same people.
_erasure_planned = Signal()

# A year's identifiers are gone from the registry. Sent from the job, with `attempt`, `country`,
# `year`, `first` and `last` (its days), and again if the job is resumed.
identifiers_erased = Signal()

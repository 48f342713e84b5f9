"""Deaths as clusters of notifications, and the review of doubtful pairs."""

import jobs  # noqa: F401 (it installs the old names of modules)

"""Deaths as clusters of notifications, and the review of doubtful pairs."""

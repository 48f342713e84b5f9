"""The way from an empty site to its first report."""

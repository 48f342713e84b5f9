"""What two lists say of their own areas and year, for `assess` and for a site's first start."""

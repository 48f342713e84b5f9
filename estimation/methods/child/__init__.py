"""Child mortality from the children that women have borne and lost (Brass's method)."""

"""A sample site, built by the same actions and jobs as a real one."""

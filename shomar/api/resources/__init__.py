"""One module for each group of routes, with its serializers and filters."""

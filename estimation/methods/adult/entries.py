"""The adult methods, as the catalogue lists them."""

from estimation.methods.method import Method

METHODS: tuple[Method, ...] = ()

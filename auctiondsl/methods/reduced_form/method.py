"""The methods of this folder."""

from auctiondsl.methods.method import Method

METHODS: tuple[Method, ...] = ()

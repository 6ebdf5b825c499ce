"""Not written yet."""


def arguments(parser): ...


def run(args): ...

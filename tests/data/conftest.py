import pytest

from auctiondsl.language import parse


@pytest.fixture
def read(tmp_path):
    """The auction whose prior is a table with these contents."""

    def run(table, rules="bidders 2", options="", prior="{}"):
        (tmp_path / "t.csv").write_bytes(table.encode() if isinstance(table, str) else table)
        source = prior.format(f'data("t.csv", {options})')
        return parse(f"{rules}\nprior {source}", folder=tmp_path)

    return run


@pytest.fixture
def rows(read):
    """The table's auctions in its own order, as tuples of types."""

    def run(*arguments, **options):
        columns = read(*arguments, **options).table.columns
        return list(zip(*(column.listed() for column in columns), strict=True))

    return run


@pytest.fixture
def notes(read):
    return lambda *arguments, **options: "\n".join(read(*arguments, **options).notes)

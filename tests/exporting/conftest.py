import pytest


@pytest.fixture(autouse=True)
def pyomo_stays_quiet(caplog):
    """Outside pytest, whatever Pyomo logs is printed, and the library must print nothing."""
    yield
    assert not [record.getMessage() for record in caplog.get_records("call")]

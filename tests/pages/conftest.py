import pytest


@pytest.fixture(scope="session")
def address():
    from tests.pages import driver

    with driver.server() as url:
        yield url


@pytest.fixture
def tab(browser):
    from tests.pages import driver

    with driver.new_tab(browser) as opened:
        yield opened
        assert opened.faults == []

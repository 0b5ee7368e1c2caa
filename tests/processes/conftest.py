from contextlib import contextmanager

import pytest

from tests.processes.installations import Compose, OneMachine, database_at
from tests.processes.scenes import Scene
from tests.support.servers import MissingProgramError


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(call):
    if call.excinfo and call.excinfo.errisinstance(MissingProgramError):
        call.excinfo = pytest.CallInfo.from_call(lambda: pytest.skip(str(call.excinfo.value)), call.when).excinfo
    return (yield)


@pytest.fixture(scope="package")
def one_machine_services(tmp_path_factory):
    with OneMachine(tmp_path_factory.mktemp("one-machine")) as installation:
        yield installation.start()


@pytest.fixture(scope="package")
def compose_services(tmp_path_factory):
    with Compose(tmp_path_factory.mktemp("compose")) as installation:
        yield installation.start()


@contextmanager
def _in_use(installation, settings, django_db_blocker):
    settings.SECRET_KEY, settings.BASE_URL, settings.SENDS_MAIL = installation.secret_key, installation.base_url, True
    with django_db_blocker.unblock(), database_at(installation.database_url):
        installation.heal()
        yield installation
    print(installation.log[-20_000:])  # shown if the test has failed


@pytest.fixture
def one_machine(one_machine_services, settings, django_db_blocker):
    """`castalia serve`, with this test's ORM on its database."""
    with _in_use(one_machine_services, settings, django_db_blocker) as installation:
        yield installation


@pytest.fixture
def compose(compose_services, settings, django_db_blocker):
    """The services of docker-compose.yml, with this test's ORM on their database."""
    with _in_use(compose_services, settings, django_db_blocker) as installation:
        yield installation


@pytest.fixture(params=["one_machine", "compose"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def scene(either):
    return Scene(either)

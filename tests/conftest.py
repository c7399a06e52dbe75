import matplotlib
import pytest
from hypothesis import settings
from matplotlib import pyplot

pytest.register_assert_rewrite("native", "reference")
matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    """Tests that need more tools run only when -m names their marker."""
    unasked = [name for name in ("packaging", "platforms") if name not in config.option.markexpr]
    left_out = [item for item in items if any(map(item.get_closest_marker, unasked))]
    config.hook.pytest_deselected(items=left_out)
    items[:] = [item for item in items if item not in left_out]


def pytest_report_header():
    from reference import COMPARISON

    return f"published routines: compared with the listings {COMPARISON}"


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The default build of the libraries, which must be free of warnings."""
    from native import Installation

    return Installation(tmp_path_factory.mktemp("libraries")).install("--werror")


@pytest.fixture
def close_figures():
    yield
    pyplot.close("all")

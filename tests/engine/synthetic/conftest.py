import pytest


@pytest.fixture
def section_8():
    """Liu, Hu and Zhang, Table 2."""
    return {
        "population_density": [(0, 0, 1, 0, 0)],
        "construction": [(0, 0, 0.5, 0.5, 0)],
        "traffic": [(0, 0, 1, 0, 0)],
        "right_of_way": [(0, 0, 0, 0, 1)],
        "public_education": [(0, 0, 1, 0, 0)],
        "patrol": [(0, 0, 0, 1, 0)],
        "laws": [(0, 1, 0, 0, 0)],
        "cover_depth": [(0, 0, 0, 0, 1)],
        "aboveground_facilities": [(0, 0, 1, 0, 0)],
    }

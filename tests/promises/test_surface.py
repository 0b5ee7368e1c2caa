from tests.promises.surface import recorded, surface


def test_nothing_that_was_released_has_gone_and_nothing_new_is_unrecorded():
    present, promised = surface(), recorded()
    assert sorted(promised - present) == []
    assert sorted(present - promised) == [], "Record these with: python -m tests.promises.surface"

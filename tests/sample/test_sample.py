import pytest

import macropru as mp
from macropru.sample.tables import sample_tables


def test_the_sample_has_the_papers_size(sample):
    assert sample.institutions["sector"].value_counts().to_dict() == {"life insurer": 131, "fund": 4}
    assert sample.holdings["asset"].nunique() == 10_000
    assert sample.holdings["value"].sum() == pytest.approx(1_430_000, abs=1e-4)


def test_the_sample_follows_from_its_seed(sample):
    assert mp.sample_system().inputs == sample.inputs
    assert not sample_tables(seed=2)["holdings"].equals(sample_tables()["holdings"])


def test_a_result_on_the_sample_says_so_and_needs_no_warning(sample):
    result = mp.stress_test(sample)
    assert result.notes[0].startswith("This is the built-in sample")
    assert result.run["seed"] == 1

import random

import pytest

from scp.model import Ids

ODD = ["007", "7.0", "-0", "+7", "", "a", "٧", "9" * 19, "9" * 30]


@pytest.mark.parametrize("seed", range(40))
def test_ids_behave_as_a_list_of_texts(seed):
    rng = random.Random(seed)
    pool = [str(n) for n in range(-3, rng.choice([3, 60]))] + rng.choice([[], ["9" * 18], ODD])
    texts = rng.sample(pool, rng.choice([0, len(pool), len(pool) // 2]))
    cut = rng.randint(0, len(texts))
    ids = Ids.joined([Ids.compact(texts[:cut]), Ids.compact(texts[cut:])])
    assert list(ids) == texts
    for asked in (rng.choices(pool, k=2), pool, pool + ODD):
        truth = [texts.index(text) if text in texts else -1 for text in asked]
        assert ids.find(asked).tolist() == ids.find(Ids.compact(asked)).tolist() == truth
    drawn = rng.choices(pool, k=12)
    repeats = [i for i, text in enumerate(drawn) if text in drawn[:i]]
    assert Ids.compact(drawn).repeats().tolist() == repeats

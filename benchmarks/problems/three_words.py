"""Three 32-bit integers with a fixed sum, as a user's whole script."""

import fairdraw as fd

TOP, TOTAL = 2**32 - 1, 5_000_000_000


def three_words() -> fd.Model:
    model = fd.Model()
    model.add(model.integers("word", 3, 0, TOP).sum() == TOTAL)
    return model


if __name__ == "__main__":
    rows = fd.Space(three_words()).sample(10_000, seed=1).to_numpy()
    assert (rows.sum(axis=1) == TOTAL).all()

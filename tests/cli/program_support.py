"""Inputs for tests of other people's programs."""

import random

_random = random.Random(1)
_vocabulary = [bytes(_random.choices(b"etaoinshr", k=_random.randint(2, 8))) for _ in range(80)]
# A higher level of gzip makes this smaller, which is not so for every text.
WORDS = b" ".join(_random.choices(_vocabulary, k=2000))

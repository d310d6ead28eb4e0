"""What the fuzz tests share. Any input has to give a sound result, or a refusal in our own words.

As they stand, they are seeded, and try a tenth of their examples. `.ci/run` tries them all, with FUZZ_WHOLE=1.
For a longer search from a free seed, give the examples of each test:

    FUZZ_EXAMPLES=5000 python -m pytest tests/fuzz

Nothing here is timed. Inputs that would be slow are refused by stated limits, which `test_found.py` holds.
"""

import os
import re

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

_ASKED = int(os.environ.get("FUZZ_EXAMPLES", 0))
_QUICKER = 1 if os.environ.get("FUZZ_WHOLE") else 10

ODD_NUMBERS = [
    *["0", "-0", "1", "-1", "00", "24", "60", "99", "0000", "0001", "9999", "1,234", "1.234,5", "1.", ".5", "1_0"],
    *["1e29", "-1e29", "1e308", "-1e308", "1e999", "1e-320", "1e-999", "1e99999999999", "9" * 20, "9" * 400],
    *["inf", "-inf", "nan", "Infinity", "٣", "１２", "²", "①", "9**9**9", "9^9^9"],
]
ODD_SIGNS = [*"\0\t\n\r \"'\\,;:|./-+±%^*()[]{}#~eE°µ−\xa0\u2028\ufeff\x1a\x1fİß", '""', "+/-", "**", "%Y", "%"]
_TOKEN = re.compile(r"\d+|[^\W\d]+|.", re.DOTALL)
pieces = st.sampled_from(ODD_NUMBERS) | st.sampled_from(ODD_SIGNS) | st.text(max_size=3)


def examples(count, share=1.0):
    """A dear test takes only a `share` of the examples that are asked for."""
    return settings(
        max_examples=max(1, count // _QUICKER, int(share * _ASKED)),
        derandomize=not _ASKED,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def mutated(draw, samples, most=3):
    """A sample with some of its numbers, words and signs replaced, dropped or repeated."""
    tokens = _TOKEN.findall(draw(samples)) or [""]
    for _ in range(draw(st.integers(0, most))):
        place = draw(st.integers(0, len(tokens) - 1))
        token, piece = tokens[place], draw(pieces)
        tokens[place] = draw(st.sampled_from([piece, piece + token, "", token * 2, token * 300]))
    return "".join(tokens)


def outcome(parse, *arguments):
    """The result, or None for a refusal in our own words. pydantic shows the text of any ValueError to the user."""
    try:
        return parse(*arguments)
    except ValueError as error:
        assert type(error) is ValueError
        assert_advises(str(error))
        return None


def assert_advises(message):
    """Python's own messages end in no full stop, and ours do not repeat a long input whole."""
    assert message.endswith((".", "?")), message[:300]
    assert len(message) < 5000, message[:300]

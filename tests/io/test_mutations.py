"""Whatever is done to a header or a table, the outcome is a recording or a SeizboardError."""

import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import seizboard as sb
from seizboard.io.base.time_axis import Piece, without
from seizboard.io.read import find_recordings

HOSTILE = [
    *b'0 -1 1 0.5 1e308 1e-308 nan inf 99999999 4294967295 1,5 n/a = [ ] " ../x ; , - :'.split(),
    *(b"", b" ", b"\0", b"\n", b"\t", b"\x14", b"\xff\xfe", b"\xff\xff\xff\x7f", "²٣".encode()),
]
MUTATION = st.tuples(
    st.sampled_from(["overwrite", "number", "number", "insert", "line", "truncate"]),
    st.integers(0, 2**20),
    st.sampled_from(HOSTILE) | st.binary(min_size=1, max_size=4),
)


def mutated(content, how, where, new):
    # Headers come first, and samples can hold anything anyway.
    at = where % max(min(len(content), 7000 if where % 4 else len(content)), 1)
    if how == "number" and (numbers := list(re.finditer(rb"-?\d[\d.]* *", content[:7000]))):
        at, end = numbers[where % len(numbers)].span()
        padded = content[end - 1 : end] == b" "
        return content[:at] + (new.ljust(end - at)[: end - at] if padded else new) + content[end:]
    if how == "line":
        lines = content.split(b"\n")
        lines[where % len(lines)] = new
        return b"\n".join(lines)
    rest = {"insert": content[at:], "truncate": b""}.get(how, content[at + len(new) :])
    return content[:at] + new + rest


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(part=st.integers(0, 11), mutations=st.lists(MUTATION, min_size=1, max_size=3))
def test_mutated_files_open_or_are_explained(written, part, mutations):
    parts = sorted(written.parent.iterdir())
    file = parts[part % len(parts)]
    content = original = file.read_bytes()
    for mutation in mutations:
        content = mutated(content, *mutation)
    file.write_bytes(content)
    try:
        assert len(find_recordings(written.parent)) <= 1
        with suppress(sb.SeizboardError):
            check(sb.read(written))
    finally:
        file.write_bytes(original)


def check(recording):
    first, end = recording.spans[-1]
    data = recording.reader(range(len(recording.channels)), max(first, end - 2000), end)
    assert data.shape == (len(set(recording.channel_names)), min(end - first, 2000))
    assert not np.isinf(data).any()
    assert all(0 <= onset <= recording.duration for onset in recording.annotations.onset)
    assert all(np.isfinite(c.position).all() for c in recording.channels if c.position)


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 9))))
def test_holes_remove_exactly_their_samples(holes):
    pieces = [Piece(0, 10, 0), Piece(15, 30, 10)]
    holes = [(first, first + length) for first, length in holes]

    def stored(pieces):
        return {at: p.stored + at - p.first for p in pieces for at in range(p.first, p.end)}

    expected = {at: s for at, s in stored(pieces).items() if not any(a <= at < b for a, b in holes)}
    assert stored(without(pieces, holes)) == expected

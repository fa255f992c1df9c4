"""Files as a bad disk, a careless editor or a wrong export would leave them."""

import random
import re

ODD = [
    *(b"", b"0", b"-1", b"99", b"835", b"25:61", b"1e999", b"9" * 30, b"nan", b"null", b"true"),
    *(b"[]", b"{}", b".", b",", b";", b"/", b"$", b":", b'"', b"\n", b"\0", b"\xff", b"\\ud800"),
    *(b"pm", b"SO", b"arr", b"x", b"#", b"Train", b"dwell", b"0001-01-01", "½²٣".encode()),
]


def damaged(data, seed):
    """Return a file with up to three words or lines changed, moved or lost."""
    pick = random.Random(seed)
    for _ in range(pick.choice((1, 1, 2, 3))):
        pattern = pick.choice((rb"[\w\x80-\xff]+", rb"[\w:.\x80-\xff]+", rb'"[^"]*"', rb".*\n"))
        spans = [match.span() for match in re.finditer(pattern, data)]
        spans = spans or [(at, at + 1) for at in range(len(data) + 1)]
        (start, end), (other, other_end) = pick.choice(spans), pick.choice(spans)
        new = pick.choice((pick.choice(ODD), data[other:other_end], b"", data[start:end] * 2))
        if data[start : start + 1] == b'"' and pick.random() < 0.7:
            new = b'"' + new.strip(b'"') + b'"'
        data = data[:start] + new + (b"" if pick.random() < 0.03 else data[end:])
    return data

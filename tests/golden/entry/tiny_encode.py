"""tiny_encode.py INPUT OUTPUT: the encoder for tiny_decode.cpp."""

import sys
from pathlib import Path

SHORTEST, LONGEST, WINDOW = 4, 131, 65_535

data = Path(sys.argv[1]).read_bytes()
out = bytearray()
last_seen: dict[bytes, int] = {}
at = literals_from = 0


def put_literals(end):
    for start in range(literals_from, end, 128):
        run = data[start : min(start + 128, end)]
        out.extend(bytes([len(run) - 1]) + run)


while at + SHORTEST <= len(data):
    key = data[at : at + SHORTEST]
    source = last_seen.get(key)
    last_seen[key] = at
    if source is None or at - source > WINDOW:
        at += 1
        continue
    length = SHORTEST
    while length < min(LONGEST, len(data) - at) and data[source + length] == data[at + length]:
        length += 1
    put_literals(at)
    out.extend(bytes([128 + length - SHORTEST]) + (at - source).to_bytes(2, "little"))
    at = literals_from = at + length
put_literals(len(data))
Path(sys.argv[2]).write_bytes(out)

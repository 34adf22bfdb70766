"""Stores each byte in as few bits as the file's alphabet needs."""

import numpy as np

ALPHABET_BYTES = 32  # a bit for each byte value
HEADER_BYTES = ALPHABET_BYTES + 8  # and the original's size


def width_of(letters: int) -> int:
    return max(letters - 1, 1).bit_length()


def encode(data: bytes) -> bytes:
    alphabet, ranks = np.unique(np.frombuffer(data, np.uint8), return_inverse=True)
    bits = np.unpackbits(ranks.astype(np.uint8)[:, None], axis=1)[:, -width_of(len(alphabet)) :]
    present = np.packbits(np.isin(np.arange(256), alphabet))
    return b"".join([present.tobytes(), len(data).to_bytes(8, "big"), np.packbits(bits).tobytes()])


def decode(archive: bytes) -> bytes:
    stored = np.frombuffer(archive, np.uint8)
    alphabet = np.flatnonzero(np.unpackbits(stored[:ALPHABET_BYTES])).astype(np.uint8)
    size = int.from_bytes(archive[ALPHABET_BYTES:HEADER_BYTES], "big")
    width = width_of(len(alphabet))
    bits = np.unpackbits(stored[HEADER_BYTES:])[: size * width].reshape(size, width)
    return bytes(alphabet[bits @ (1 << np.arange(width)[::-1])])

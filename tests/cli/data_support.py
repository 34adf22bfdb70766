"""Generated data of the kinds that the filters and cmx tell apart. It is the same everywhere."""

import struct


def numbers(seed):
    """An endless series of 15-bit numbers, which no version of Python changes."""
    while True:
        seed = (seed * 1103515245 + 12345) % 2**31
        yield seed >> 16


def wave(place, period, height):
    """A triangle between -height and height."""
    return abs(place * 4 * height // period % (4 * height) - 2 * height) - height


def x86_code(instructions, seed=1):
    """Calls, jumps and relative loads of a few targets each, between other instructions."""
    draw, code = numbers(seed), bytearray()
    for _ in range(instructions):
        code += (b"\x50", b"\x89\xc7", b"\x31\xc0\x5d")[next(draw) % 3]
        kind = next(draw) % 3
        code += (b"\xe8", b"\xe9", b"\x48\x8d\x05")[kind]
        code += struct.pack("<i", (next(draw) % 12 * 3 + kind) * 501 - len(code))
    return bytes(code)


def arm64_code(instructions):
    draw, words = numbers(2), []
    for _ in range(instructions):
        words.append((0xAA1303E0, 0xF9400260, 0x52800001)[next(draw) % 3])
        words.append(0x94000000 | (next(draw) % 20 * 301 - len(words)) % 2**26)
    return struct.pack(f"<{len(words)}I", *words)


def scan(width, height, noise=4):
    """16-bit samples, which change far more along a row than from one row to the next."""
    draw = numbers(3)
    columns = [next(draw) % 60 + wave(x, 170, 900) for x in range(width)]
    samples = [
        2000 + 3 * y + column + next(draw) % noise for y in range(height) for column in columns
    ]
    return struct.pack(f"<{len(samples)}H", *samples)


def photograph(width, height):
    """Red, green and blue bytes."""
    draw = numbers(4)
    columns = [next(draw) % 9 + wave(x, 90, 70) for x in range(width)]
    return bytes(
        100 + 25 * colour + column + wave(y, 60, 8) + next(draw) % 3
        for y in range(height)
        for column in columns
        for colour in range(3)
    )


def fax(width, height):
    """Two levels, with `width` bytes in a row: stripes that lean a little."""
    draw = numbers(5)
    stripes = "".join("0" * (9 + next(draw) % 40) + "1" * (4 + next(draw) % 9) for _ in range(999))
    rows = (int(stripes[y // 3 :][: 8 * width], 2).to_bytes(width, "big") for y in range(height))
    return b"".join(rows)


def seismic_trace(samples):
    """IBM's hexadecimal floats."""
    draw, trace = numbers(6), b""
    for place in range(samples):
        value = wave(place, 37, 9000) + wave(place, 11, 2000) + next(draw) % 50 or 1
        exponent, fraction = 0x46, abs(value)
        while fraction < 0x100000:
            exponent, fraction = exponent - 1, fraction * 16
        trace += struct.pack(">I", (value < 0) << 31 | exponent << 24 | fraction)
    return trace


def table(records):
    """Records of 12 bytes."""
    draw = numbers(7)
    return b"".join(
        struct.pack("<IHHI", 0x1234_5678, row, next(draw) % 5, 0x80FE_0009)
        for row in range(records)
    )


def words(length):
    draw = numbers(8)
    vocabulary = "the a mill river stands on by old (grey) wheel. Turns, 1874 slowly\n".split(" ")
    return " ".join(vocabulary[next(draw) % 13] for _ in range(length // 3)).encode()[:length]


def every_kind():
    """Nine kilobytes of each kind of cmx's segments."""
    parts = [words(9216), table(768), fax(48, 192), photograph(128, 24), scan(128, 36, 16)]
    return b"".join(parts) + seismic_trace(2304)


def machine_code():
    return x86_code(700) + words(2100) + arm64_code(700)

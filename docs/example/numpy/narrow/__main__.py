import sys

from . import decode, encode

if sys.argv[1:] not in (["encode"], ["decode"]):
    sys.exit("usage: python3 -m narrow encode|decode < IN > OUT")
convert = encode if sys.argv[1] == "encode" else decode
sys.stdout.buffer.write(convert(sys.stdin.buffer.read()))

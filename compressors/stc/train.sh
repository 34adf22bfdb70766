#!/usr/bin/env bash
# Prints decoders/stc/starting_weights.hpp, trained on files of four Debian packages that are in no
# benchmark corpus. Other weights make another archive format, and need a new format version.
#
# The weights of format 1 came from Debian 12 on x86-64: coreutils 9.1-1, fortunes 1:1.99.1-7.3,
# iso-codes 4.15.0-1 and python3.11-doc 3.11.2-6+deb12u9.
set -euo pipefail
export LC_ALL=C
root=$(cd "$(dirname "$0")/../.." && pwd)
cmake --build "$root/build" --target stc-train >&2

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
apt-get download coreutils fortunes iso-codes python3.11-doc >&2
for package in ./*.deb; do
  dpkg-deb --extract "$package" files
done

# piece NAME BYTES FILE...: a training file, from the start of the joined files.
mkdir pieces
piece() {
  cat "${@:3}" >"pieces/$1"
  truncate --size "<$2" "pieces/$1"
}
python=files/usr/share/doc/python3.11/html
fortunes=files/usr/share/games/fortunes
piece howto 600000 "$python"/_sources/howto/*.txt
piece tutorial 100000 "$python"/_sources/tutorial/*.txt
piece html 1000000 "$python"/c-api/*.html
piece index 300000 "$python"/searchindex.js
piece script 100000 "$python"/_static/{doctools,searchtools}.js
piece prose 1200000 "$fortunes"/{art,computers,cookie,definitions,humorists,men-women,people,politics,songs-poems}
piece science 80000 "$fortunes"/science
piece work 80000 "$fortunes"/work
piece xml 400000 files/usr/share/xml/iso-codes/iso_3166-2.xml
piece catalogue 300000 files/usr/share/locale/de/LC_MESSAGES/iso_3166-2.mo
piece program 200000 files/bin/ls
piece programs 500000 files/usr/bin/{sort,du,ptx}
"$root/build/bin/stc-train" pieces/*

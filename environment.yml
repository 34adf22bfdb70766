# packscore's tools and libraries from conda-forge, for systems other than Debian and Ubuntu, and
# for users without root. scripts/setup installs from the top, as far as the part that it needs.
name: packscore
channels: [conda-forge, nodefaults]
dependencies:
  # programs
  - gcc
  - gxx
  - cmake
  - ninja
  - bubblewrap
  - curl
  - cli11
  - fmt
  - libarchive
  - libboost-headers
  - libdeflate
  - nlohmann_json
  - openssl
  - sdsl-lite  # holds libdivsufsort, which has no package of its own
  # tests
  - doctest
  - rapidcheck
  - python
  - pytest
  - jsonschema
  - make
  - git
  - hyperfine
  - parallel
  - zip
  - unzip
  - gzip
  - bzip2
  - bzip3
  - xz
  - zstd
  - brotli
  - lz4-c
  - p7zip
  - zpaq
  # all
  - libtorch=2.*=cpu_generic*
  - benchmark
  - actionlint

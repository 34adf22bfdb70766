// The last stage of `best`, which corrects the network's probabilities bit by bit. The network
// needs thousands of steps to learn how far to trust a hint, and counts learn it in a few. Included
// once for each instruction set.

struct Calibration {
  // Decaying counts of the zeros and of the ones that followed some state.
  using Counter = float[2];
  // There are 32 inputs, of which the last is the network's.
  static constexpr int size = 32 / vec_floats;

  Lanes& lanes;
  Hints& hints;
  Counter* counters = lanes.take<Counter>((lanes.counters ? 16 << hints.bits : 0) + (1 << 17));
  Vec* weights = lanes.take<Vec>(1024 * size);

  int code(int lane, const Coder& coder) {
    const int* sums = lanes.cumulative + lane * 256;
    const int count = hints.count + lanes.counters;
    // Tuned on small text files, where the calibration gains most.
    const float rate = .0004f + .001f / (1 + lanes.step / 5000.f);
    uint64_t keys[32];  // the hashed counters lie after the 2^17 of the hints
    for (int i = hints.count; i < count; ++i)
      keys[i] = (hints.histories[lane].context(lanes.sets[i - lanes.matches + lanes.embeddings]) >>
                 (60 - hints.bits)) +
                (1 << 17) - 256;
    // The bytes that begin with the bits so far are those from `byte` on. `others` marks the bytes
    // of each hint that are not among them.
    int byte = 0, below = 0;
    uint64_t others[32]{};
    for (int shift = 8; shift--;) {
      const int half = 1 << shift, middle = sums[byte + half - 1],
                node = (256 + byte) >> shift >> 1;
      int empty = 0;  // which of the first four hints have no byte left
      Vec zeros[size]{}, ones[size]{}, in[size];
      float* chosen[32];
      for (int i = 0; i < count; ++i) {
        if (i < hints.count) {
          Hint& hint = hints.hints[lane * hints.count + i];
          const uint64_t counts = hint.counts & ~others[i],
                         high = counts & (hint.bytes >> shift & each_byte) * 255;
          // The counts for 0 and for 1, the newest byte's bit, and the hint's misses.
          chosen[i] = counters[(((i * 16 + level(counts - high)) * 16 + level(high)) * 2 +
                                !(counts & -counts & high)) *
                                   8 +
                               std::min(__builtin_popcount(hint.misses), 7)];
          if (i < 4) empty += empty + !counts;
        } else {
          chosen[i] = counters[keys[i] + node];
        }
        floats(zeros)[i] = chosen[i][0];
        floats(ones)[i] = chosen[i][1];
      }
      floats(zeros)[31] = middle - below;
      floats(ones)[31] = sums[byte + 2 * half - 1] - middle;
      Vec* sets[] = {weights + empty * size, weights + (256 + node) * size,
                     weights + (512 + lanes.cursor(lane)[-1]) * size};
      const float change = sum(size, [&](int i) {
        return (in[i] = log((ones[i] + .4f) / (zeros[i] + .4f))) *
               (sets[0][i] + sets[1][i] + sets[2][i]);
      });
      const float chance = sigmoid(splat(floats(in)[31] + change))[0];
      const int bit_sums[] = {65535 - int(chance * 65534), 65536},
                bit = coder(lanes.position(lane), bit_sums, shift, 2);
      for (Vec* set : sets)
        for (int i = 0; i < size; ++i) set[i] += in[i] * ((bit - chance) * rate);
      for (int i = 0; i < count; ++i) {
        // Hashed contexts change faster than hints do. The 1e-9 keeps a count from decaying to a
        // denormal.
        for (int j = 0; j < 2; ++j)
          chosen[i][j] = chosen[i][j] * (i < hints.count ? .998f : .98f) + (j == bit ? 1 : 1e-9f);
        if (i < hints.count)
          others[i] |=
              ((hints.hints[lane * hints.count + i].bytes >> shift & each_byte) ^ bit * each_byte) *
              255;
      }
      if (bit) byte += half, below = middle;
    }
    return byte;
  }

  // The sum of some counts, on a scale of 0 to 15 with two steps to a doubling.
  static int level(uint64_t counts) {
    const int total = (counts * each_byte >> 56) + 1;
    return 31 - __builtin_clz(total * total);
  }
};

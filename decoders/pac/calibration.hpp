// The last stage of `best`, which corrects the network's probabilities bit by bit.
//
// The network needs thousands of steps to learn how far to trust a hint, and counts learn it in a
// few. A byte is coded as 8 bits, the highest first. For each bit there are 32 inputs, each the log
// of the odds of a 1:
//
//   0 to H - 1    for each hint, from a counter that what the hint says about this bit chooses
//   H to 30       for each of the header's last sets, from a counter that its key chooses
//   31            from the network's frequencies
//
// A weighted sum of the inputs is added to the network's, and a sigmoid gives the bit's chance. The
// weights start at 0, so at first the network's probability stands.
//
// Included once for each instruction set.

constexpr int input_count = 32, input_vecs = input_count / vec_floats;
constexpr int network_input = input_count - 1;

// A hint's counter is chosen by the levels of its counts for 0 and for 1, by its newest byte's bit,
// and by its variety. The hashed counters lie after room for all those.
constexpr int count_levels = 16, variety_levels = 8, hint_counters = 1 << 17;
// For each slot of a hint's table there are 2^4 hashed counters.
constexpr int extra_counter_bits = 4;

// An input's weight is the sum of three. They come from sets that are chosen by which of the order
// hints have no byte left, by the bits so far, and by the last byte.
constexpr int sets_by_node = 256, sets_by_byte = 512, weight_sets = 768;

// These were tuned on small text files, where the calibration gains most.
constexpr float settled_rate = .0004f, extra_rate = .001f, extra_halved_after = 5000;  // steps
constexpr float prior_count = .4f;
constexpr float hint_decay = .998f, hashed_decay = .98f;  // hashed contexts change faster
constexpr float least_count = 1e-9f;  // keeps a count from decaying to a denormal

struct CalibratedNetwork : Network {
  // Decaying counts of the zeros and of the ones that followed some state.
  using Counter = float[2];

  const int counter_bits = hints.table_bits + extra_counter_bits;
  Counter* counters = lanes.take<Counter>(hint_counters + (1 << counter_bits));
  Vec* input_weights = lanes.take<Vec>(weight_sets * input_vecs);  // [768][32]

  CalibratedNetwork(Lanes& block_lanes, int threads) : Network(block_lanes, threads) {}

  int code_bits(int lane, const Coder& coder) override {
    const Hint* lane_hints = hints.hints_of(lane);
    const int* sums = lanes.sums_of(lane);
    // For each hashed input, the counter to which a node is added.
    Counter* hashed[input_count];
    for (int i = 0; i < lanes.counters; ++i) {
      const uint64_t key = hints.histories[lane].key_of(lanes.counter_set(i));
      hashed[i] = counters + hint_counters - byte_values + (key >> (64 - counter_bits));
    }
    // For each hint, the counts of those of its bytes that begin with the bits so far.
    uint64_t counts_left[input_count];
    for (int i = 0; i < hints.count; ++i) counts_left[i] = lane_hints[i].counts;

    int byte = 0;   // the bits so far, and then zeros
    int below = 0;  // the frequencies of all smaller bytes
    for (int shift = 7; shift >= 0; --shift) {
      const int node = (byte_values + byte) >> (shift + 1);  // a 1, and then the bits so far
      float* chosen[input_count];
      int spent = 0;  // a bit for each order hint that has no byte left
      for (int i = 0; i < hints.count; ++i) {
        chosen[i] = counters[hint_counter(i, lane_hints[i], counts_left[i], shift)];
        if (i < order_hints) spent = spent * 2 + !counts_left[i];
      }
      for (int i = 0; i < lanes.counters; ++i) chosen[hints.count + i] = hashed[i][node];

      const int half = 1 << shift, middle = sums[byte + half - 1];
      Counter from_network{float(middle - below), float(sums[byte + 2 * half - 1] - middle)};
      chosen[network_input] = from_network;
      const int sets[] = {spent, sets_by_node + node, sets_by_byte + lanes.cursor(lane)[-1]};
      const int bit = code_bit(lane, shift, chosen, sets, coder);

      for (int i = 0; i < network_input; ++i)
        for (int value = 0; value < 2; ++value)
          chosen[i][value] = chosen[i][value] * (i < hints.count ? hint_decay : hashed_decay) +
                             (value == bit ? 1 : least_count);
      for (int i = 0; i < hints.count; ++i) {
        const uint64_t with_one = places_with_one(lane_hints[i], shift);
        counts_left[i] &= bit ? with_one : ~with_one;
      }
      if (bit) {
        byte += half;
        below = middle;
      }
    }
    return byte;
  }

  // Mixes the counters `chosen` [32] by the three `sets` of weights, codes the bit, and teaches it
  // to those weights.
  int code_bit(int lane, int shift, float* const* chosen, const int* sets, const Coder& coder) {
    Vec zeros[input_vecs], ones[input_vecs], inputs[input_vecs];
    for (int i = 0; i < input_count; ++i) {
      floats(zeros)[i] = chosen[i][0];
      floats(ones)[i] = chosen[i][1];
    }
    Vec* weights[3];
    for (int j = 0; j < 3; ++j) weights[j] = input_weights + sets[j] * input_vecs;
    const float correction = sum(input_vecs, [&](int i) {
      inputs[i] = log((ones[i] + prior_count) / (zeros[i] + prior_count));
      return inputs[i] * (weights[0][i] + weights[1][i] + weights[2][i]);
    });
    const float chance = sigmoid(splat(floats(inputs)[network_input] + correction))[0];
    const int bit = code_by_chance(coder, lanes.position(lane), shift, chance);

    const float rate = settled_rate + extra_rate / (1 + lanes.step / extra_halved_after);
    for (Vec* set : weights)
      for (int i = 0; i < input_vecs; ++i) set[i] += inputs[i] * ((bit - chance) * rate);
    return bit;
  }

  // A mask of the places of a hint whose byte has bit `shift` set.
  static uint64_t places_with_one(const Hint& hint, int shift) {
    return (hint.bytes >> shift & each_byte) * 255;
  }

  static int hint_counter(int i, const Hint& hint, uint64_t counts, int shift) {
    const uint64_t for_one = counts & places_with_one(hint, shift), for_zero = counts - for_one;
    // The lowest bit of `counts` lies in the newest place that is left.
    const bool newest_has_one = counts & -counts & for_one;
    const int levels = (i * count_levels + level(for_zero)) * count_levels + level(for_one);
    return (levels * 2 + !newest_has_one) * variety_levels +
           std::min(hint.variety, variety_levels - 1);
  }

  // The sum of some counts, on a scale of 0 to 15 with two steps to a doubling.
  static int level(uint64_t counts) {
    const uint32_t total = sum_of_bytes(counts) + 1;
    return std::bit_width(total * total) - 1;
  }
};

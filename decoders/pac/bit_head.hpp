// The *bit head* of `default`: from the state and the hints to a byte's bits, the highest first.
//
// The byte head works out 256 chances for every byte, and learns slowly how far to trust a hint.
// This one works out 8. A bit's logit is the sum of two dot products:
//
//   state [W] . the row of the bits so far [W]     what the network itself expects
//   cells [16] . weights [16]                      what the hints say, and the header's last sets
//
// A *cell* counts the zeros and ones that followed some state, and gives their logit. A hint's cell
// is chosen by its own counts for a 0 and for a 1, and a set's by its key and the bits so far. Each
// weight is the sum of a *gate*, which is one of the state's last 16 values, and of two more that
// the bits so far and the spent hints choose.
//
// Where the leader is sure, one decision of the same form first says whether it is right. If it is,
// no bits follow.
//
// The head learns at once from each bit, by plain gradient descent, and leaves the state's flow for
// the network. The lanes therefore take turns, on one thread.
//
// Included once for each instruction set.

// Only one preset has this head. With its sizes as constants, the compiler unrolls every loop.
constexpr int state_vecs = 64 / vec_floats, hint_count = 11, set_count = 5;
constexpr int cell_count = hint_count + set_count, cell_vecs = cell_count / vec_floats;
static_assert(presets[3].bitwise && presets[3].width == state_vecs * vec_floats &&
              presets[3].contexts + presets[3].matches == hint_count &&
              presets[3].counters == set_count);
// A hint's cell is chosen by the levels of its two counts, by its newest byte's bit and by its
// variety.
constexpr int cell_levels = 16, cell_varieties = 8;
constexpr int cells_per_hint = cell_levels * cell_levels * 2 * cell_varieties;
// A set has a line of 16 cells for each half byte. There is a line for so many slots of a hint's
// table.
constexpr int slots_per_line_bits = 2;
// The leader is *sure* if the first match is so long, or if the longest order has seen one byte
// only, and so often. Lower limits save more time, and cost more bytes.
constexpr int sure_length = 12, sure_count = 2;
// What a decision is about. Each has weights for the 64 ways in which hints can be spent.
constexpr int plain_bit = 0, leader_right = 1, bit_after_leader = 2, spent_ways = 64;

// These were tuned on text and programs. The rates fall from 1 + boost times their value.
constexpr float first_cell_weight = .15f, gate_scale = .15f, cell_prior = .4f;
constexpr float hint_cell_decay = .998f, set_cell_decay = .98f;  // sets change faster
constexpr float cell_weight_rate = .0005f, row_rate = .002f;
constexpr float least_cell_count = 1e-9f;  // keeps a count from decaying to a denormal
constexpr float rate_boost = 3, boost_halved_after = 30000;  // bytes
constexpr float least_bit_error = .002f;  // a bit that was predicted better teaches nothing

// The slots of a lane's hints, side by side. Places 0 to 3 are in one word, and the rest in
// another.
struct HintVectors {
  using Words = uint32_t __attribute__((vector_size(sizeof(Vec))));

  Ints bytes[2][cell_vecs]{};
  Ints counts[2][cell_vecs]{};  // of the bytes that begin with the bits so far
  Ints first_cells[cell_vecs]{};

  explicit HintVectors(const Hint* hints) {
    for (int i = 0; i < hint_count; ++i) {
      for (int half = 0; half < 2; ++half) {
        ((int*)bytes[half])[i] = hints[i].bytes >> 32 * half;
        ((int*)counts[half])[i] = hints[i].counts >> 32 * half;
      }
      ((int*)first_cells)[i] = i * cells_per_hint + std::min(hints[i].variety, cell_varieties - 1);
    }
  }

  // A mask of the places whose byte has bit `shift` set. A count has at most 5 bits.
  [[nodiscard]] Ints with_one(int half, int j, int shift) const {
    return (bytes[half][j] >> shift & int(each_byte)) * max_count;
  }

  // The sum of a word's counts, on a scale of 0 to 15 with two steps to a doubling.
  static Ints level(Ints sums) {
    sums += sums >> 16;
    const Vec total = __builtin_convertvector((sums + (sums >> 8)) & 255, Vec) + 1;
    return (Ints(total) - bits_of_one) >> (fraction_bits - 1);
  }

  [[nodiscard]] Ints cells(int j, int shift) const {
    const Ints newer = counts[0][j], older = counts[1][j];
    const Ints newer_ones = newer & with_one(0, j, shift),
               older_ones = older & with_one(1, j, shift);
    // The lowest bit of the counts lies in the newest place that is left.
    const Ints newest_has_one = newer ? newer & -newer & newer_ones : older & -older & older_ones;
    const Ints ones = newer_ones + older_ones;
    const Ints levels = level(newer + older - ones) * cell_levels + level(ones);
    return first_cells[j] + (levels * 2 - (newest_has_one != 0)) * cell_varieties;
  }

  // Makes bit 0 of each byte say whether it was `byte`.
  void mark(int byte) {
    constexpr int low_bits = 127 * int(each_byte);
    for (auto& half : bytes) {
      for (Ints& word : half) {
        const Words others = Words(word) ^ byte * uint32_t(each_byte);
        word = Ints(~(((others & low_bits) + low_bits) | others) >> 7);
      }
    }
  }

  void keep(int shift, int bit) {
    for (int half = 0; half < 2; ++half)
      for (int j = 0; j < cell_vecs; ++j) counts[half][j] &= with_one(half, j, shift) ^ (bit - 1);
  }

  // A bit for each of the order hints and the last two that has no byte left.
  [[nodiscard]] int spent() const {
    int bits = 0;
    for (const int i : {0, 1, 2, 3, hint_count - 2, hint_count - 1})
      bits = bits * 2 + !(((int*)counts[0])[i] | ((int*)counts[1])[i]);
    return bits;
  }
};

struct BitNetwork : Body {
  using Cell = float __attribute__((vector_size(8)));

  const int line_bits = hints.table_bits - slots_per_line_bits;
  // Those of the hints for bits, the same for the leader, and then the lines of the sets.
  Cell* cells = lanes.take<Cell>(cell_count * (2 * cells_per_hint + (1 << line_bits)));
  Rows rows = matrix(byte_values, lanes.width);                 // [256][W]
  Vec* weights = lanes.take<Vec>(2 * byte_values * cell_vecs);  // [2][256][16]

  uint64_t* keys = lanes.take<uint64_t>(lane_count * cell_count);  // [B][16]: of the sets
  float boost = 0;                                                 // of the rates, in this step

  explicit BitNetwork(Lanes& block_lanes) : Body(block_lanes, 1) { add_blocks(); }

  [[nodiscard]] int line_of(uint64_t key) const {
    return cell_count * (2 * cells_per_hint + (key >> (64 - line_bits)));
  }

  // Starts to fetch a lane's lines: for a first half byte, or for the second after `node`.
  [[gnu::always_inline]] void fetch_lines(int lane, int node) const {
    for (int i = 0; i < set_count; ++i) {
      const uint64_t key = keys[lane * cell_count + i];
      const Cell* line = cells + line_of(node ? hash(key + node) : key);
      __builtin_prefetch(line);
      __builtin_prefetch(line + cell_count / 2);
    }
  }

  void head_forward(int first, int last) override {
    for (int lane = first; lane < last; ++lane)
      for (int i = 0; i < set_count; ++i)
        keys[lane * cell_count + i] = hints.histories[lane].key_of(lanes.counter_set(i));
    if (lanes.flags & no_network)
      for (int lane = first; lane < last; ++lane) std::fill_n(state[lane], state_vecs, Vec{});
    fetch_lines(first, 0);
    boost = 1 + rate_boost / (1 + lanes.step * lane_count / boost_halved_after);
  }

  int code_bits(int lane, const Coder& coder) override {
    const Hint* lane_hints = hints.hints_of(lane);
    const int leader = hints.histories[lane].fields[leader_field];
    HintVectors slots(lane_hints);
    std::fill_n(flow[lane], state_vecs, Vec{});
    if (lane + 1 < lane_count) fetch_lines(lane + 1, 0);
    int kind = plain_bit;
    const Hint& longest_order = lane_hints[order_hints - 1];
    if (lane_hints[lanes.contexts].length >= sure_length ||
        (longest_order.variety == 1 && longest_order.newest_count() >= sure_count)) {
      HintVectors marked = slots;
      marked.mark(leader);
      if (decide(lane, marked, whole_byte + leader, 0, 0, leader_right, coder)) return leader;
      marked.keep(0, 0);
      memcpy(slots.counts, marked.counts, sizeof slots.counts);
      kind = bit_after_leader;
    } else {
      fetch_lines(lane, (byte_values + leader) >> 4);
    }
    uint64_t* own_keys = keys + lane * cell_count;
    int node = 1;  // a 1, and then the bits so far
    for (int shift = 7, place = 1; shift >= 0; --shift) {
      if (shift == 4)
        for (int bit = 0; bit < 2; ++bit) fetch_lines(lane, 2 * node + bit);
      if (shift == 3) {
        for (int i = 0; i < set_count; ++i) own_keys[i] = hash(own_keys[i] + node);
        place = 1;
      }
      const int bit = decide(lane, slots, shift, node, place, kind, coder);
      slots.keep(shift, bit);
      node += node + bit;
      place += place + bit;
    }
    return node - byte_values;
  }

  // `question` is the coder's `shift`. `node` and the `place` in the sets' lines are 0 for the
  // leader.
  int decide(int lane, const HintVectors& slots, int question, int node, int place, int kind,
             const Coder& coder) {
    Ints chosen[cell_vecs];
    for (int j = 0; j < cell_vecs; ++j)
      chosen[j] = slots.cells(j, node ? question : 0) +
                  (kind == leader_right) * cell_count * cells_per_hint;
    for (int i = 0; i < set_count; ++i)
      ((int*)chosen)[hint_count + i] = line_of(keys[lane * cell_count + i]) + place;
    return code_bit(lane, question, node, kind * spent_ways + slots.spent(), (int*)chosen, coder);
  }

  // Codes one bit from the cells `chosen` [16], and learns from it.
  int code_bit(int lane, int shift, int node, int spent, const int* chosen, const Coder& coder) {
    constexpr int first_gate = state_vecs - cell_vecs;
    Vec *own = state[lane], *own_flow = flow[lane], *row = rows[node];
    Vec *by_node = weights + node * cell_vecs,
        *by_spent = weights + (byte_values + spent) * cell_vecs;
    Vec zeros[cell_vecs], ones[cell_vecs], values[cell_vecs];
    for (int i = 0; i < cell_count; ++i) {
      floats(zeros)[i] = cells[chosen[i]][0];
      floats(ones)[i] = cells[chosen[i]][1];
    }
    for (int j = 0; j < cell_vecs; ++j)
      values[j] = log((ones[j] + cell_prior) / (zeros[j] + cell_prior));
    const float logit = sum(state_vecs, [&](int i) {
      const int j = i - first_gate;
      const Vec expected = own[i] * row[i];
      return j < 0 ? expected
                   : expected + values[j] * (own[i] * gate_scale + by_node[j] + by_spent[j] +
                                             first_cell_weight);
    });
    const float chance = sigmoid(splat(logit))[0];
    const int bit = code_by_chance(coder, lanes.position(lane), shift, chance);

    const Cell added = Cell{1.f - bit, 0.f + bit} + least_cell_count;
    for (int i = 0; i < cell_count; ++i)
      cells[chosen[i]] =
          cells[chosen[i]] * (i < hint_count ? hint_cell_decay : set_cell_decay) + added;
    const float error = bit - chance, step = error * boost;
    if (std::abs(error) < least_bit_error) return bit;
    for (int i = 0; i < state_vecs; ++i) {
      own_flow[i] -= row[i] * error;
      row[i] += own[i] * (step * row_rate);
    }
    for (int j = 0; j < cell_vecs; ++j) {
      own_flow[first_gate + j] -= values[j] * (error * gate_scale);
      by_node[j] += values[j] * (step * cell_weight_rate);
      by_spent[j] += values[j] * (step * cell_weight_rate);
    }
    return bit;
  }
};

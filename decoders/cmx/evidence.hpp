// Turns what the contexts have seen into the mixer's inputs.
//
// A node's counts are not taken at their word. Each context has *counters* that learn what really
// followed such counts, such a history, and such last bytes. One counter is one piece of evidence,
// and gives two inputs: its logit, and its chance less a half.
//
// Included once for each instruction set.

// Each context gives three pieces. Before them come those from matches, orders and samples.
constexpr int pieces_per_context = 3, other_pieces = 24;
constexpr int max_pieces = pieces_per_context * max_contexts + other_pieces;
constexpr int first_curve_piece = 8;
// An odd number of cache lines, so that like counters of all pieces do not share one set of the
// cache.
constexpr int counters_per_piece = 3464;
// Tuned on the Calgary corpus. A counter starts as if it had seen 4 bits at the node's own chance.
constexpr float counter_decay = .9995f, prior_bits = 4;

// It starts as zeros.
struct Evidence {
  // Decaying counts of zeros and of ones.
  using Counter = float __attribute__((vector_size(8)));

  alignas(Vec) float zeros[max_pieces], ones[max_pieces];
  Counter counters[max_pieces][counters_per_piece], *used[max_pieces];
  int used_count;

  // A piece that is not given says nothing.
  void clear(int count) {
    for (int i = 0; i < count; ++i) zeros[i] = ones[i] = 1;
    used_count = 0;
  }

  void give(int piece, int counter, float prior_chance) {
    const Counter counts = *(used[used_count++] = counters[piece] + counter);
    zeros[piece] = counts[0] + prior_bits * (1 - prior_chance);
    ones[piece] = counts[1] + prior_bits * prior_chance;
  }

  // Fills `inputs` [2][count].
  void make_inputs(float* inputs, int count) {
    for (int i = 0; i < count; i += vec_floats) {
      const Vec zero = at(zeros[i]), one = at(ones[i]);
      at(inputs[i]) = log(one / zero);
      at(inputs[count + i]) = (one - zero) / (one + zero);
    }
  }

  void learn(int bit) {
    const Counter added = Counter{1.f - bit, 0.f + bit} + float(tiny);
    for (int i = 0; i < used_count; ++i) *used[i] = *used[i] * counter_decay + added;
  }
};

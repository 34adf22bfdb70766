// Joins some hundreds of inputs into the chance of a 1, and learns from the bit.
//
// 1. Each *mixer* is a weighted sum of all inputs. It has many sets of weights, of which a small
//    context, its *choice*, picks one. Each learns from its own error.
// 2. A second layer moves their mean by a weighted sum of how far each lies from it.
// 3. Three tables shift the result, by its size and a context.
//
// Included once for each instruction set.

constexpr int max_inputs = 7 * max_contexts + 64;
constexpr int second_width = 32, second_sets = 2;
constexpr int shift_tables = 3, shift_rows = 16384, shift_steps = 24;
constexpr float most_logit = 11.99f, most_final_logit = 16;

// All these were tuned on the Calgary corpus.
constexpr float first_weight = 3.6f, first_curve_weight = .5f;  // the first is shared by all logits
// One rate suits prose, and the other data that keeps changing. A bit for each mixer says which.
constexpr float slow_rate = 7e-5f, fast_rate = 28e-5f;
// A new set learns so much faster, and half as much once its squared errors add up to the second.
constexpr float new_set_boost = 4, boost_halved_after = 30;
constexpr int fast_mixers = 0xaaab4a;
constexpr float second_rate = .002f, mean_scale = .1f, shift_rate = .012f;
constexpr float least_error = .001f;  // a bit that was predicted better trains no mixer
constexpr float energy_rate = .0003f, least_energy = 1e-4f;

// It starts as zeros.
struct Mixer {
  alignas(Vec) float inputs[max_inputs];
  // As in Adam, an input's step is divided by the root of its mean squared gradient, its *energy*.
  float energies[max_inputs], steps[max_inputs];
  float logits[second_width], chances[second_width], offsets[second_width];
  float second_weights[second_sets * max_sets + 1][second_width];
  float shifts[shift_tables][shift_rows][shift_steps];
  float errors[max_mixers * max_sets];  // for each set, the sum of their squares; 0 if unused
  float weights[max_mixers * max_sets * max_inputs];  // [set][width]
  float all_errors;

  int width, count, set_count;  // of the inputs, of the mixers, and of the sets of each
  int sets[max_mixers];
  float *seconds[second_sets + 1], *shifted[shift_tables];
  float between;        // how far the logit lies from one step of the tables toward the next
  float mixed, chance;  // before and after the tables

  // The first `logit_count` inputs are logits. A set starts as a copy of the first mixer's, which
  // has only one.
  float mix_first_layer(const Key* choices, int logit_count) {
    float sum = 0;
    for (int i = 0; i < count; ++i) {
      const int set = sets[i] = i * set_count + uint32_t(choices[i]) % set_count;
      float* chosen = weights + set * width;
      if (!errors[set]) {
        errors[set] = least_error;
        for (int j = 0; j < width; ++j)
          chosen[j] = i                        ? weights[j]
                      : j == first_curve_piece ? first_curve_weight
                                               : (j < logit_count) * first_weight / logit_count;
      }
      sum += logits[i] = clip(dot(chosen, inputs, width), most_logit);
    }
    return sum / count;
  }

  // `opinion` is one more logit for the second layer. `keys` [3] are the tables' contexts.
  void predict(const Key* choices, int logit_count, float opinion, const Key* keys) {
    const float mean = mix_first_layer(choices, logit_count);
    for (int i = 0; i < count; ++i) offsets[i] = logits[i] - mean;
    offsets[count] = mean * mean_scale;
    offsets[count + 1] = opinion ? opinion - mean : 0;
    float logit = mean;
    for (int i = 0; i <= second_sets; ++i) {
      seconds[i] = second_weights[i ? sets[i] - set_count + 1 : 0];
      logit += dot(seconds[i], offsets, second_width);
    }
    logit = clip(logit, most_logit);
    mixed = squash(logit);

    // NOLINTNEXTLINE(bugprone-integer-division): the number of steps is even
    between = (logit + shift_steps / 2) * (shift_steps - 1) / shift_steps;
    const int step = between;
    between -= step;
    for (int i = 0; i < shift_tables; ++i) {
      shifted[i] = shifts[i][keys[i] % shift_rows] + step;
      logit += shifted[i][0] * (1 - between) + shifted[i][1] * between;
    }
    chance = squash(clip(logit, most_final_logit));
  }

  void learn(int bit) {
    for (float* shift : shifted) {
      shift[0] += (bit - chance) * (1 - between) * shift_rate;
      shift[1] += (bit - chance) * between * shift_rate;
    }
    const float error = bit - mixed, square = error * error;
    if (square < least_error * least_error) return;
    for (float* second : seconds) add_scaled(second, offsets, error * second_rate, second_width);

    // At first the energies are plain means.
    all_errors += square;
    const float rate = std::max(1 / (all_errors * 10 + 30), +energy_rate);
    for (int i = 0; i < width; i += vec_floats) {
      const Vec input = at(inputs[i]);
      Vec& energy = at(energies[i]);
      energy += (input * input * square + float(tiny) - energy) * rate;
      at(steps[i]) = input * Vec(inverse_root_bits - (Ints(energy + least_energy) >> 1));
    }
    for (int i = 0; i < count; i += vec_floats) at(chances[i]) = squash(at(logits[i]));
    for (int i = 0; i < count; ++i) {
      const float own_error = bit - chances[i], sum = errors[sets[i]] += own_error * own_error;
      const float boost = 1 + new_set_boost / (1 + sum / boost_halved_after);
      add_scaled(weights + sets[i] * width, steps,
                 own_error * boost * (fast_mixers >> i & 1 ? fast_rate : slow_rate), width);
    }
  }
};

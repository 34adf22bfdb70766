// The parameters of the network, and the layers that work row by row. Included once for each
// instruction set. Both passes work on any range of lanes; an update sums over all lanes.

struct Table;

// That of the last block's per-lane layer.
constexpr int widest_entry = 128 * 129 / vec_floats;

// What the layers of one network share.
struct Workspace {
  Lanes& lanes;
  int drawn = 0;  // weights so far
  std::deque<Table*> tables{};
  Adam adam{};  // for this step

  // An odd number of cache lines to a row spreads a column over the whole cache.
  Rows matrix(int rows, int width) {
    const int stride = (width | 16) / vec_floats;
    return {lanes.take<Vec>(size_t(rows) * stride), width / vec_floats, stride};
  }

  // `width` is a multiple of 32.
  Panels panels(int rows, int width) {
    return {lanes.take<Vec>(size_t(rows) * (width + 32) / vec_floats), (width + 32) / 64, rows};
  }
};

struct Parameters {
  Vec *weights, *sums, *squares;

  // The weights start at 0 unless they are drawn.
  Parameters(Workspace& space, int size, bool draw)
      : weights(space.lanes.take<Vec>(size)),
        sums(space.lanes.take<Vec>(size)),
        squares(space.lanes.take<Vec>(size)) {
    for (int i = 0; draw && i < size * vec_floats; ++i)
      floats(weights)[i] = draw_weight(++space.drawn);
  }

  void step(Adam adam, int first, int size, const Vec* gradients) {
    adam_step(adam, size, gradients, weights + first, sums + first, squares + first);
  }
};

// Learned vectors, of which each row of a batch chooses one: an embedding or the per-lane layer,
// or with a single entry a bias, a gain or the ordered mask.
struct Table : Parameters {
  int rows, entries;
  Rows gradients;
  int* chosen;
  bool own = false;  // each row has an entry of its own, which the backward pass moves at once

  Table(Workspace& space, int rows, int entries, Rows gradients, bool draw)
      : Parameters(space, entries * gradients.size, draw),
        rows(rows),
        entries(entries),
        gradients(gradients),
        chosen(space.lanes.take<int>(rows)) {
    space.tables.push_back(this);
  }

  Vec* choose(int row, int entry) { return weights + (chosen[row] = entry) * gradients.size; }

  // With `sparse`, each row moves its own entry and the others rest, which costs far less.
  void update(Adam adam, int part, int parts, bool sparse) {
    if (own) return;
    const int size = gradients.size, first = entries * part / parts,
              last = entries * (part + 1) / parts;
    if (sparse && entries > 1) {
      for (int row = 0; row < rows; ++row)
        if (chosen[row] >= first && chosen[row] < last)
          step(adam, chosen[row] * size, size, gradients[row]);
      return;
    }
    Vec total[widest_entry];
    for (int entry = first; entry < last; ++entry) {
      std::fill_n(total, size, Vec{});
      for (int row = 0; row < rows; ++row)
        if (chosen[row] == entry) add(size, gradients[row], total);
      step(adam, entry * size, size, total);
    }
  }
};

// Layernorm. The table holds the gains and then the biases.
struct Norm : Table {
  Rows unit;
  float* scales;

  Norm(Workspace& space, int rows, int width, bool learn)
      : Table(space, rows, 1, space.matrix(rows, 2 * width), false),
        unit(space.matrix(rows, width)),
        scales(space.lanes.take<float>(rows)) {
    std::fill_n(floats(weights), width, 1);
    if (!learn) space.tables.pop_back();
  }

  void forward(int row, const Vec* in, Vec* out) {
    const int size = unit.size;
    const float share = 1.f / (size * vec_floats);
    const float mean = share * sum(size, [&](int i) { return in[i]; });
    const float scale = scales[row] =
        1 / std::sqrt(share * sum(size, [&](int i) { return (in[i] - mean) * (in[i] - mean); }) +
                      1e-5f);
    for (int i = 0; i < size; ++i)
      out[i] = (unit[row][i] = (in[i] - mean) * scale) * weights[i] + weights[size + i];
  }

  // Turns the gradient of the output into that of the input.
  void backward(int row, Vec* flow) {
    const int size = unit.size;
    const float share = 1.f / (size * vec_floats);
    const float mean = share * sum(size, [&](int i) {
                         gradients[row][i] = flow[i] * unit[row][i];
                         gradients[row][size + i] = flow[i];
                         return flow[i] *= weights[i];
                       });
    const float slope = share * sum(size, [&](int i) { return flow[i] * unit[row][i]; });
    for (int i = 0; i < size; ++i) flow[i] = (flow[i] - mean - unit[row][i] * slope) * scales[row];
  }
};

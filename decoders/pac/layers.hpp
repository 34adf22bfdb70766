// The network's parameters, and the layers that work on one row of a batch at a time.
//
// A step has three phases. The forward and the backward pass work on each lane alone, so threads
// divide the lanes. The backward pass leaves a gradient for each row. The update then sums those in
// the order of the rows, so threads divide the weights, and their number changes no result.
//
// In all layers, a *flow* is the gradient of the loss with respect to some layer's input or output.
//
// Included once for each instruction set.

struct Table;

// The largest entry of any table: the matrix and the bias of the last block's per-lane layer.
constexpr int widest_slice = 128, widest_entry = (widest_slice + 1) * widest_slice / vec_floats;
constexpr int cache_line_floats = 16;
// The widths of matrices are multiples of this, so the last panel may be half empty.
constexpr int half_panel = panel_width / 2;

// What the layers of one network share.
struct Workspace {
  Lanes& lanes;
  int drawn = 0;                // starting weights so far
  std::deque<Table*> tables{};  // those that learn
  Adam adam{};                  // for this step

  // [rows][width], as zeros. An odd number of cache lines to a row spreads a column over the whole
  // cache.
  Rows matrix(int rows, int width) {
    const int stride = (width | cache_line_floats) / vec_floats;
    return {lanes.take<Vec>(size_t(rows) * stride), width / vec_floats, stride};
  }

  // [rows][width], as zeros.
  Panels panels(int rows, int width) {
    const int room = width + half_panel;
    return {lanes.take<Vec>(size_t(rows) * room / vec_floats), room / panel_width, rows};
  }
};

// Weights, and Adam's two sums for each.
struct Parameters {
  Vec *weights, *sums, *squares;  // [size] each

  // The weights start at 0 unless they are drawn.
  Parameters(Workspace& space, int size, bool draw)
      : weights(space.lanes.take<Vec>(size)),
        sums(space.lanes.take<Vec>(size)),
        squares(space.lanes.take<Vec>(size)) {
    for (int i = 0; draw && i < size * vec_floats; ++i)
      floats(weights)[i] = draw_weight(++space.drawn);
  }

  // Moves `size` vectors of weights, from vector `first` on.
  void step(Adam adam, int first, int size, const Vec* gradients) {
    adam_step(adam, size, gradients, weights + first, sums + first, squares + first);
  }
};

// Learned vectors [entries][width], of which each row of a batch chooses one. That serves for an
// embedding and for the per-lane layer, and with a single entry for gains and the ordered mask.
struct Table : Parameters {
  int rows, entries;
  Rows gradients;  // [rows][width]: each row's, for the entry that it chose
  int* chosen;     // [rows]
  // If each row has an entry of its own, the backward pass moves it at once.
  bool moved_by_rows = false;

  Table(Workspace& space, int batch_rows, int entry_count, Rows row_gradients, bool draw)
      : Parameters(space, entry_count * row_gradients.size, draw),
        rows(batch_rows),
        entries(entry_count),
        gradients(row_gradients),
        chosen(space.lanes.take<int>(batch_rows)) {
    space.tables.push_back(this);
  }

  Vec* choose(int row, int entry) {
    chosen[row] = entry;
    return weights + entry * gradients.size;
  }

  // Moves the entries that are the share of one of `parts` threads.
  void update(Adam adam, int part, int parts, bool sparse) {
    if (moved_by_rows) return;
    const int size = gradients.size;
    const int first = entries * part / parts, last = entries * (part + 1) / parts;
    // With hints, each row in turn moves its entry and the others rest, which costs far less.
    if (sparse && entries > 1) {
      for (int row = 0; row < rows; ++row)
        if (chosen[row] >= first && chosen[row] < last)
          step(adam, chosen[row] * size, size, gradients[row]);
      return;
    }
    // As in the paper, every entry takes one step, on the sum of its rows' gradients.
    Vec total[widest_entry];
    for (int entry = first; entry < last; ++entry) {
      std::fill_n(total, size, Vec{});
      for (int row = 0; row < rows; ++row)
        if (chosen[row] == entry) add(size, gradients[row], total);
      step(adam, entry * size, size, total);
    }
  }
};

constexpr float norm_epsilon = 1e-5f;  // the paper's

// Layernorm: gives a row a mean of 0 and a deviation of 1, and then a learned gain and bias for
// each column. Its table has one entry [2][width], the gains and then the biases.
struct Norm : Table {
  Rows unit;      // [rows][width]: the input at mean 0 and deviation 1
  float* scales;  // [rows]: one over the input's deviation

  // One that does not learn keeps gains of 1 and biases of 0.
  Norm(Workspace& space, int batch_rows, int width, bool learns)
      : Table(space, batch_rows, 1, space.matrix(batch_rows, 2 * width), false),
        unit(space.matrix(batch_rows, width)),
        scales(space.lanes.take<float>(batch_rows)) {
    std::fill_n(floats(weights), width, 1);
    if (!learns) space.tables.pop_back();
  }

  void forward(int row, const Vec* in, Vec* out) {
    const int size = unit.size;
    const float share = 1.f / (size * vec_floats);
    const float mean = share * sum(size, [&](int i) { return in[i]; });
    const float variance =
        share * sum(size, [&](int i) { return (in[i] - mean) * (in[i] - mean); });
    const float scale = scales[row] = 1 / std::sqrt(variance + norm_epsilon);
    for (int i = 0; i < size; ++i) {
      const Vec value = unit[row][i] = (in[i] - mean) * scale;
      out[i] = value * weights[i] + weights[size + i];
    }
  }

  // Turns the flow of the output into that of the input.
  void backward(int row, Vec* flow) {
    const int size = unit.size;
    const float share = 1.f / (size * vec_floats);
    const auto through_gain = [&](int i) {
      gradients[row][i] = flow[i] * unit[row][i];
      gradients[row][size + i] = flow[i];
      return flow[i] *= weights[i];
    };
    // A change of the input's mean or of its deviation changes no output, so both are taken out.
    const float mean = share * sum(size, through_gain);
    const float slope = share * sum(size, [&](int i) { return flow[i] * unit[row][i]; });
    for (int i = 0; i < size; ++i) flow[i] = (flow[i] - mean - unit[row][i] * slope) * scales[row];
  }
};

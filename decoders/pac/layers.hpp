// The layers of the network, each with its forward pass, backward pass and update. Included once
// for each instruction set. Both passes work on any range of lanes; an update sums over all lanes.

struct Table;

// What the layers of one network share.
struct Workspace {
  Lanes& lanes;
  int drawn = 0;  // weights so far
  std::deque<Table*> tables{};

  // An odd number of cache lines to a row spreads a column over the whole cache.
  Rows matrix(int rows, int width) {
    const int stride = (width | 16) / vec_floats;
    return {lanes.take<Vec>(size_t(rows + 7) * stride), width / vec_floats, stride};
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
    const int size = gradients.size, first = entries * part / parts,
              last = entries * (part + 1) / parts;
    if (sparse && entries > 1) {
      for (int row = 0; row < rows; ++row)
        if (chosen[row] >= first && chosen[row] < last)
          step(adam, chosen[row] * size, size, gradients[row]);
      return;
    }
    Vec total[128 * 129 / vec_floats];  // the widest entry is the last block's per-lane layer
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

// A fully connected layer that all lanes share.
struct Dense : Parameters {
  int inputs, outputs;
  Rows in, out, gradients;
  Table bias;
  Vec* transposed;  // for the backward pass

  Dense(Workspace& space, Rows in, int outputs)
      : Parameters(space, in.size * outputs, true),
        inputs(in.size * vec_floats),
        outputs(outputs),
        in(in),
        out(space.matrix(space.lanes.lanes, outputs)),
        gradients(space.matrix(space.lanes.lanes, outputs)),
        bias(space, space.lanes.lanes, 1, gradients, true),
        transposed(space.lanes.take<Vec>(in.size * outputs)) {
    for (int column = 0; column < outputs; column += panel_floats) transpose(0, inputs, column);
  }

  void transpose(int first, int last, int column) {
    for (int row = first; row < last; row += panel_floats) {
      const float* in = floats(weights) + column * inputs + row * panel_floats;
      float* out = floats(transposed) + row * outputs + column * panel_floats;
      for (int i = 0; i < panel_floats; ++i)
        for (int j = 0; j < panel_floats; ++j) out[i * panel_floats + j] = in[j * panel_floats + i];
    }
  }

  // Goes 256 deep at a time, so that the rows of `in` stay in the second-level cache.
  static void product(int first, int last, Rows in, Vec* weights, Rows out) {
    const int depth = in.size * vec_floats;
    for (int k = 0; k < depth; k += 256)
      for (int column = 0; column < out.size; column += panel_vecs)
        for (int row = first; row < last; row += tile_rows) {
          Vec* panel = weights + column * depth + k * panel_vecs;
          // Each tile fetches its share of the next panel.
          prefetch(panel + (depth + (row - first) % 256) * panel_vecs);
          multiply(floats(in[row]) + k, in.stride * vec_floats, 1, {panel, 0, panel_vecs},
                   {out[row] + column, 0, out.stride}, std::min(256, depth - k), k);
        }
  }

  void forward(int first, int last) { product(first, last, in, weights, out); }
  void backward(int first, int last, Rows out) { product(first, last, gradients, transposed, out); }

  // Completes one lane of `forward`, just before its use, while it is in the cache.
  Vec* add_bias(int lane) {
    add(out.size, bias.weights, out[lane]);
    return out[lane];
  }

  // Each tile of the gradient goes straight to Adam. The operands are first copied close together,
  // because a column of a wide matrix lies on more pages than the processor keeps track of.
  void update(Adam adam, int part, int parts, bool refresh) {
    constexpr int block = 128, stride = (block + 16) / vec_floats;
    const int panels = outputs / panel_floats, blocks = (inputs + block - 1) / block * panels;
    Arena arena;
    const Rows a{arena.take<Vec>(bias.rows * stride), 0, stride},
        b{arena.take<Vec>(bias.rows * panel_vecs), 0, panel_vecs};
    for (int i = blocks * part / parts, copied = -1; i < blocks * (part + 1) / parts; ++i) {
      const int first = i / panels * block, last = std::min(first + block, inputs),
                column = i % panels * panel_floats;
      for (int k = 0; k < bias.rows; ++k) {
        if (copied != first) memcpy(a[k], floats(in[k]) + first, (last - first) * 4);
        memcpy(b[k], floats(gradients[k]) + column, panel_floats * 4);
      }
      copied = first;
      for (int row = first; row < last; row += tile_rows) {
        const int place = column * in.size + row * panel_vecs;
        Vec tile[tile_rows * panel_vecs];
        for (Vec* numbers : {weights, sums, squares}) prefetch(numbers + place);
        multiply(floats(a[0]) + row - first, 1, stride * vec_floats, b, {tile, 0, panel_vecs},
                 bias.rows, false);
        step(adam, place, tile_rows * panel_vecs, tile);
      }
      if (refresh) transpose(first, last, column);
    }
  }
};

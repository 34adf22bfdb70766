// The paper's individual block and mix block. Included once for each instruction set.

constexpr int vecs_per_256 = 256 / vec_floats;

// What both kinds of block do around their inner layers f:
// x = norm(input), and output = (x + gelu(norm(f(x)))) / 2.
struct Residual {
  Norm before, after;
  Rows x, slopes;

  Residual(Workspace& space, int rows, int width, bool learn)
      : before(space, rows, width, learn),
        after(space, rows, width, true),
        x(space.matrix(rows, width)),
        slopes(space.matrix(rows, width)) {}

  void enter(int row, const Vec* in) { before.forward(row, in, x[row]); }

  // `in` is f(x).
  void leave(int row, const Vec* in, Vec* out) {
    after.forward(row, in, out);
    for (int i = 0; i < x.size; ++i) out[i] = (x[row][i] + gelu(out[i], slopes[row][i])) / 2;
  }

  // `flow` is the gradient of the output. Gives that of f(x).
  void leave_backward(int row, const Vec* flow, Vec* out) {
    for (int i = 0; i < x.size; ++i) out[i] = flow[i] / 2 * slopes[row][i];
    after.backward(row, out);
  }

  // Turns `out`, the gradient of x through f, into the gradient of the input.
  void enter_backward(int row, const Vec* flow, Vec* out) {
    for (int i = 0; i < x.size; ++i) out[i] += flow[i] / 2;
    before.backward(row, out);
  }
};

// Extracts a feature from one slice of the state, into the feature cache. The batch has a row for
// each lane, or with the cache off for each slice of each lane.
struct IndividualBlock : Residual {
  Rows feature_cache;
  Table layer;  // an entry is a matrix and then a bias

  IndividualBlock(Workspace& space, int rows, int width)
      : Residual(space, rows, width, width == 16),
        feature_cache(space.matrix(space.lanes.lanes, space.lanes.width)),
        layer(space, rows, space.lanes.flags & no_per_lane_layer ? 1 : space.lanes.lanes,
              space.matrix(rows, (width + 1) * width), true) {
    layer.own = rows == layer.entries;
  }

  void forward(int lane, int row, const Vec* in) {
    enter(row, in);
    const int size = x.size, width = size * vec_floats;
    Vec *weights = layer.choose(row, lane % layer.entries), *cache = feature_cache[lane],
        out[vecs_per_256];
    std::copy_n(weights + width * size, size, out);
    for (int k = 0; k < width; ++k)
      for (int i = 0; i < size; ++i) out[i] += floats(x[row])[k] * weights[k * size + i];
    leave(row, out, std::copy(cache + size, cache + feature_cache.size, cache));
  }

  // From the gradient of one slice of the cache to that of the same slice of the input.
  void backward(Adam adam, int row, const Vec* flow, Vec* out) {
    const int size = x.size, width = size * vec_floats;
    Vec total[widest_entry], *weights = layer.choose(row, layer.chosen[row]),
                             *gradients = layer.own ? total : layer.gradients[row],
                             *bias = gradients + width * size;
    leave_backward(row, flow, bias);
    for (int k = 0; k < width; ++k)
      floats(out)[k] = sum(size, [&](int i) {
        gradients[k * size + i] = floats(x[row])[k] * bias[i];
        return weights[k * size + i] * bias[i];
      });
    if (layer.own) layer.step(adam, weights - layer.weights, layer.gradients.size, total);
    enter_backward(row, flow, out);
  }
};

// Models the correlation between the features.
struct MixBlock : Residual {
  Dense widen, narrow;

  explicit MixBlock(Workspace& space)
      : Residual(space, space.lanes.lanes, space.lanes.width, true),
        widen(space, space.lanes.width, space.lanes.hidden),
        narrow(space, space.lanes.hidden, space.lanes.width) {
    narrow.in = widen.out;
    narrow.flow = widen.gradients;
  }

  void forward(int first, int last, Rows state) {
    for (int lane = first; lane < last; ++lane) {
      enter(lane, state[lane]);
      widen.in.put(lane, x[lane]);
    }
    widen.forward(first, last, true);
    narrow.forward(first, last, false);
    for (int lane = first; lane < last; ++lane)
      leave(lane, narrow.out.get(lane, state[lane]), state[lane]);
  }

  void backward(int first, int last, Rows flow, Rows out) {
    for (int lane = first; lane < last; ++lane) {
      leave_backward(lane, flow[lane], out[lane]);
      narrow.gradients.put(lane, out[lane]);
    }
    narrow.backward(first, last, true);
    widen.backward(first, last, false);
    for (int lane = first; lane < last; ++lane)
      enter_backward(lane, flow[lane], widen.flow.get(lane, out[lane]));
  }
};

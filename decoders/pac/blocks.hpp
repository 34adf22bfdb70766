// The paper's two kinds of block. Both compute
//
//   x = norm(input),   output = (x + gelu(norm(f(x)))) / 2
//
// and differ in f. An *individual block* takes a slice of D values of the state, and f is a matrix
// [D][D] with a bias. Each lane has its own: this is the *per-lane layer*. The output is pushed
// into the *feature cache*, so that the older slices need not be worked out again. A *mix block*
// takes the whole state, and f is two dense layers that all lanes share, with a GELU between them.
//
// Included once for each instruction set.

// The width of a byte's embedding, which is D in the first block. D doubles in each later block.
constexpr int feature_width = 16, feature_vecs = feature_width / vec_floats;
constexpr int widest_state = 256, widest_state_vecs = widest_state / vec_floats;

// What both kinds of block do around f.
struct Residual {
  Norm before, after;
  Rows x;       // [rows][width]
  Rows slopes;  // [rows][width]: of the GELU

  Residual(Workspace& space, int rows, int width, bool first_norm_learns)
      : before(space, rows, width, first_norm_learns),
        after(space, rows, width, true),
        x(space.matrix(rows, width)),
        slopes(space.matrix(rows, width)) {}

  void enter(int row, const Vec* in) { before.forward(row, in, x[row]); }

  // `in` is f(x).
  void leave(int row, const Vec* in, Vec* out) {
    after.forward(row, in, out);
    for (int i = 0; i < x.size; ++i) out[i] = (x[row][i] + gelu(out[i], slopes[row][i])) / 2;
  }

  // From the flow of the output to that of f(x).
  void leave_backward(int row, const Vec* flow, Vec* out) {
    for (int i = 0; i < x.size; ++i) out[i] = flow[i] / 2 * slopes[row][i];
    after.backward(row, out);
  }

  // `out` is the flow of x through f. Adds what goes round f, and makes it the flow of the input.
  void enter_backward(int row, const Vec* flow, Vec* out) {
    for (int i = 0; i < x.size; ++i) out[i] += flow[i] / 2;
    before.backward(row, out);
  }
};

// Its batch has a row for each lane, or with the feature cache off for each slice of each lane.
struct IndividualBlock : Residual {
  Rows feature_cache;  // [B][W]: the last W / D outputs, the oldest first
  Table layer;         // [B][D + 1][D]: a matrix and then a bias; or one for all lanes

  // As published, the first norm learns only in the first block.
  IndividualBlock(Workspace& space, int rows, int width)
      : Residual(space, rows, width, width == feature_width),
        feature_cache(space.matrix(space.lanes.lane_count, space.lanes.width)),
        layer(space, rows, space.lanes.flags & no_per_lane_layer ? 1 : space.lanes.lane_count,
              space.matrix(rows, (width + 1) * width), true) {
    layer.moved_by_rows = rows == layer.entries;
  }

  // Pushes the feature of the slice `in` [D] into the lane's cache.
  void forward(int lane, int row, const Vec* in) {
    enter(row, in);
    const int size = x.size, width = size * vec_floats;
    const Vec* weights = layer.choose(row, lane % layer.entries);
    Vec out[widest_state_vecs];
    for (int i = 0; i < size; ++i) {
      Vec total = weights[width * size + i];  // the bias
      for (int k = 0; k < width; ++k) total += floats(x[row])[k] * weights[k * size + i];
      out[i] = total;
    }
    Vec* cache = feature_cache[lane];
    Vec* newest = std::copy(cache + size, cache + feature_cache.size, cache);
    leave(row, out, newest);
  }

  // From the flow [D] of one slice of the cache to that of the same slice of the input.
  void backward(Adam adam, int row, const Vec* flow, Vec* out) {
    const int size = x.size, width = size * vec_floats, entry = layer.chosen[row];
    const Vec* weights = layer.choose(row, entry);
    // A gradient that is used at once stays in the first-level cache.
    Vec own_gradients[widest_entry];
    Vec* gradients = layer.moved_by_rows ? own_gradients : layer.gradients[row];
    // The flow of f(x) is also the gradient of the bias.
    Vec* inner_flow = gradients + width * size;
    leave_backward(row, flow, inner_flow);
    for (int k = 0; k < width; ++k)
      floats(out)[k] = sum(size, [&](int i) {
        gradients[k * size + i] = floats(x[row])[k] * inner_flow[i];
        return weights[k * size + i] * inner_flow[i];
      });
    if (layer.moved_by_rows)
      layer.step(adam, entry * layer.gradients.size, layer.gradients.size, gradients);
    enter_backward(row, flow, out);
  }
};

// Models the correlation between the features. Its batch has a row for each lane.
struct MixBlock : Residual {
  Dense widen;   // W to hidden
  Dense narrow;  // hidden to W

  explicit MixBlock(Workspace& space)
      : Residual(space, space.lanes.lane_count, space.lanes.width, true),
        widen(space, space.lanes.width, space.lanes.hidden),
        narrow(space, space.lanes.hidden, space.lanes.width) {
    // The two share the hidden values [B][hidden] and their flow.
    narrow.in = widen.out;
    narrow.flow = widen.gradients;
  }

  // Changes `state` [B][W], for the lanes from `first` up to `last`.
  void forward(int first, int last, Rows state) {
    for (int lane = first; lane < last; ++lane) {
      enter(lane, state[lane]);
      widen.in.put_row(lane, x[lane]);
    }
    widen.forward(first, last, true);
    narrow.forward(first, last, false);
    for (int lane = first; lane < last; ++lane)
      leave(lane, narrow.out.get_row(lane, state[lane]), state[lane]);
  }

  // From the flow [B][W] of the output to that of the input.
  void backward(int first, int last, Rows flow, Rows out) {
    for (int lane = first; lane < last; ++lane) {
      leave_backward(lane, flow[lane], out[lane]);
      narrow.gradients.put_row(lane, out[lane]);
    }
    narrow.backward(first, last, true);
    widen.backward(first, last, false);
    for (int lane = first; lane < last; ++lane)
      enter_backward(lane, flow[lane], widen.flow.get_row(lane, out[lane]));
  }
};

// A fully connected layer that all lanes share: out = in * matrix + bias.
//
// Each phase of a step is one matrix product:
//
//   forward    out [B][outputs]     = in [B][inputs] * matrix [inputs][outputs]
//   backward   flow [B][inputs]     = gradients [B][outputs] * transposed [outputs][inputs]
//   update     [inputs][outputs]    = the transpose of `in` * gradients, which goes to Adam
//
// Included once for each instruction set.

// A product goes so many panels deep at a time, which then stay in the second-level cache.
constexpr int cached_panels = 4;

// Its `Parameters` are the matrix.
struct Dense : Parameters {
  int lane_count;
  // These four have spare rows, since `multiply` rounds the lanes up.
  Panels in;          // [B][inputs]
  Panels out;         // [B][outputs]
  Panels gradients;   // [B][outputs]: the flow of `out`
  Panels flow;        // [B][inputs]: the flow of `in`
  Panels matrix;      // [inputs][outputs]
  Panels transposed;  // [outputs][inputs]: a copy, which `update` may leave a little old
  Parameters bias;    // [outputs]

  // Columns that only fill the last panel count for nothing.
  Dense(Workspace& space, int inputs, int outputs)
      : Parameters(space, inputs * (outputs + half_panel) / vec_floats, false),
        lane_count(space.lanes.lane_count),
        in(space.panels(lane_count + row_group, inputs)),
        out(space.panels(lane_count + row_group, outputs)),
        gradients(space.panels(lane_count + row_group, outputs)),
        flow(space.panels(lane_count + row_group, inputs)),
        matrix{weights, out.count, inputs},
        transposed(space.panels(out.count * panel_width, inputs)),
        bias(space, out.count * panel_vecs, false) {
    // The format draws 32 outputs at a time, input by input, and then the bias.
    for (int first = 0; first < outputs; first += half_panel)
      for (int input = 0; input < inputs; ++input)
        for (int i = 0; i < half_panel; ++i)
          floats(matrix.at(first / panel_width, input))[first % panel_width + i] =
              draw_weight(++space.drawn);
    for (int i = 0; i < outputs; ++i) floats(bias.weights)[i] = draw_weight(++space.drawn);
    for (int i = 0; i < in.count * out.count; ++i) transpose(i % in.count, i / in.count);
  }

  // Copies one square [64][64] of the matrix.
  void transpose(int in_panel, int out_panel) {
    const float* from = floats(matrix.at(out_panel, in_panel * panel_width));
    float* to = floats(transposed.at(in_panel, out_panel * panel_width));
    for (int i = 0; i < panel_width; ++i)
      for (int k = 0; k < panel_width; ++k) to[i * panel_width + k] = from[k * panel_width + i];
  }

  // result = left * right, for the lanes from `first` up to `last`. `finish(panel)` follows each
  // panel of the result, while that is still in the cache.
  static void product(int first, int last, Panels left, Panels right, Panels result,
                      bool scale_result, auto finish) {
    for (int inner = 0; inner < left.count; inner += cached_panels) {
      const int depth = std::min(left.count - inner, cached_panels) * panel_width;
      for (int panel = 0; panel < result.count; ++panel) {
        multiply<as_stored>(floats(left.at(inner, first)), left.rows * panel_width,
                            right.at(panel, inner * panel_width), result.at(panel, first),
                            last - first, depth, inner > 0, scale_result);
        if (inner + cached_panels >= left.count) finish(panel);
      }
    }
  }

  // With `activate`, GELU follows, and leaves its slopes in `gradients`.
  void forward(int first, int last, bool activate) {
    product(first, last, in, matrix, out, false, [&](int panel) {
      Vec *values = out.at(panel, 0), *slopes = gradients.at(panel, 0);
      for (int i = first * panel_vecs; i < last * panel_vecs; ++i) {
        values[i] += bias.weights[panel * panel_vecs + i % panel_vecs];
        if (activate) values[i] = gelu(values[i], slopes[i]);
      }
    });
  }

  // With `activated`, `flow` holds the slopes of a GELU before this layer, and is multiplied by the
  // product. That must then be done in one go, so the layer has at most `cached_panels` of outputs.
  void backward(int first, int last, bool activated) {
    product(first, last, gradients, transposed, flow, activated, [](int /*panel*/) {});
  }

  // Moves the squares of the matrix that are the share of one of `parts` threads. With `refresh`,
  // `transposed` follows.
  void update(Adam adam, int part, int parts, bool refresh) {
    const int squares_in_all = in.count * out.count;
    // The narrower of `in` and `gradients` stays in the cache, while the wider goes by once.
    const bool in_is_wider = in.count > out.count;
    for (int i = squares_in_all * part / parts; i < squares_in_all * (part + 1) / parts; ++i) {
      const int in_panel = in_is_wider ? i / out.count : i % in.count;
      const int out_panel = in_is_wider ? i % out.count : i / in.count;
      Vec total[panel_width * panel_vecs];  // [64][64]: the square's gradient, over all lanes
      multiply<as_transposed>(floats(in.at(in_panel, 0)), panel_width * panel_width,
                              gradients.at(out_panel, 0), total, panel_width, lane_count, false,
                              false);
      step(adam, matrix.at(out_panel, in_panel * panel_width) - weights, panel_width * panel_vecs,
           total);
      if (refresh) transpose(in_panel, out_panel);
      if (in_panel == 0) update_bias(adam, out_panel);
    }
  }

  void update_bias(Adam adam, int panel) {
    Vec total[panel_vecs]{};
    for (int lane = 0; lane < lane_count; ++lane) add(panel_vecs, gradients.at(panel, lane), total);
    bias.step(adam, panel * panel_vecs, panel_vecs, total);
  }
};

// A fully connected layer that all lanes share. Included once for each instruction set.

struct Dense : Parameters {
  int lanes;
  // `gradients` are those of `out`, and `flow` those of `in`. All four have room for `multiply` to
  // round the lanes up.
  Panels in, out, gradients, flow, matrix, transposed;
  Parameters bias;

  // Outputs are drawn 32 at a time. Another 32 may fill the last panel, and count for nothing.
  Dense(Workspace& space, int inputs, int outputs)
      : Parameters(space, inputs * (outputs + 32) / vec_floats, false),
        lanes(space.lanes.lanes),
        in(space.panels(lanes + 8, inputs)),
        out(space.panels(lanes + 8, outputs)),
        gradients(space.panels(lanes + 8, outputs)),
        flow(space.panels(lanes + 8, inputs)),
        matrix{weights, out.count, inputs},
        transposed(space.panels(out.count * 64, inputs)),
        bias(space, out.count * panel_vecs, false) {
    for (int i = 0; i < inputs * outputs; ++i)
      floats(matrix.at(i / inputs / 64, i / 32 % inputs))[(i / inputs & 32) + i % 32] =
          draw_weight(++space.drawn);
    for (int i = 0; i < outputs; ++i) floats(bias.weights)[i] = draw_weight(++space.drawn);
    for (int i = 0; i < in.count * out.count; ++i) transpose(i % in.count, i / in.count);
  }

  void transpose(int panel, int column) {
    const float* in = floats(matrix.at(column, panel * 64));
    float* out = floats(transposed.at(panel, column * 64));
    for (int i = 0; i < 64; ++i)
      for (int k = 0; k < 64; ++k) out[i * 64 + k] = in[k * 64 + i];
  }

  // Goes 4 panels deep at a time, so that they stay in the second-level cache. `finish(column)`
  // follows each panel of the result, while it is there too.
  static void product(int first, int last, Panels in, Panels matrix, Panels out, bool scale,
                      auto finish) {
    for (int panel = 0; panel < in.count; panel += 4)
      for (int column = 0; column < out.count; ++column) {
        multiply<64>(floats(in.at(panel, first)), in.rows * 64, matrix.at(column, panel * 64),
                     out.at(column, first), last - first, std::min(in.count - panel, 4) * 64, panel,
                     scale);
        if (panel + 4 >= in.count) finish(column);
      }
  }

  // With `activate`, GELU follows, and leaves its slopes in `gradients`.
  void forward(int first, int last, bool activate) {
    product(first, last, in, matrix, out, false, [&](int column) {
      Vec *values = out.at(column, 0), *slopes = gradients.at(column, 0);
      for (int i = first * panel_vecs; i < last * panel_vecs; ++i) {
        values[i] += bias.weights[column * panel_vecs + i % panel_vecs];
        if (activate) values[i] = gelu(values[i], slopes[i]);
      }
    });
  }

  // With `activate`, `flow` holds the slopes of the GELU before this layer, which may then have at
  // most 256 outputs.
  void backward(int first, int last, bool activate) {
    product(first, last, gradients, transposed, flow, activate, [](int /*column*/) {});
  }

  // Each square of the gradient goes straight to Adam. The narrower of `in` and `gradients` stays
  // in the second-level cache, while the panels of the wider go by once.
  void update(Adam adam, int part, int parts, bool refresh) {
    for (int i = in.count * out.count * part / parts; i < in.count * out.count * (part + 1) / parts;
         ++i) {
      const int panel = in.count > out.count ? i / out.count : i % in.count,
                column = in.count > out.count ? i % out.count : i / in.count;
      Vec total[64 * panel_vecs];
      multiply<1>(floats(in.at(panel, 0)), 64 * 64, gradients.at(column, 0), total, 64, lanes,
                  false, false);
      step(adam, matrix.at(column, panel * 64) - weights, 64 * panel_vecs, total);
      if (refresh) transpose(panel, column);
      if (panel) continue;
      std::fill_n(total, panel_vecs, Vec{});
      for (int row = 0; row < lanes; ++row) add(panel_vecs, gradients.at(column, row), total);
      bias.step(adam, column * panel_vecs, panel_vecs, total);
    }
  }
};

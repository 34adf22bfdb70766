// Matrix products. Included once for each instruction set.

constexpr int panel_vecs = 64 / vec_floats;

// An operand of a product. It is cut into `count` panels of 64 columns, each with its rows one
// after another, so that a product reads memory in order and at constant offsets.
struct Panels {
  Vec* data;
  int count, rows;

  Vec* at(int panel, int row) const { return data + (panel * rows + row) * panel_vecs; }

  void put(int row, const Vec* in) const {
    for (int i = 0; i < count * panel_vecs; ++i) at(i / panel_vecs, row)[i % panel_vecs] = in[i];
  }

  Vec* get(int row, Vec* out) const {
    for (int i = 0; i < count * panel_vecs; ++i) out[i] = at(i / panel_vecs, row)[i % panel_vecs];
    return out;
  }
};

// The part of `multiply` that fits in the registers. Six rows need the fewest instructions for each
// multiply-add, which sets the speed on a core that runs two threads. The loop over k has no fixed
// length, because GCC would then shuffle the sums between registers.
template <int rows, int a_row>
void multiply_tile(const float* a, int stride, const Vec* b, Vec* out, int depth, bool add,
                   bool scale) {
  Vec tile[rows * tile_vecs];
#pragma GCC unroll 24
  for (int i = 0; i < rows * tile_vecs; ++i)
    tile[i] = add ? out[i / tile_vecs * panel_vecs + i % tile_vecs] : Vec{};
  for (; depth > 0; depth -= 64, a += stride, b += 64 * panel_vecs) {
    const int count = std::min(depth, 64);
#pragma GCC unroll 8
    for (int k = 0; k < count; ++k)
#pragma GCC unroll 24
      for (int i = 0; i < rows * tile_vecs; ++i)
        tile[i] = fused(splat(a[i / tile_vecs * a_row + k * (64 / a_row)]),
                        b[k * panel_vecs + i % tile_vecs], tile[i]);
  }
#pragma GCC unroll 24
  for (int i = 0; i < rows * tile_vecs; ++i)
    out[i / tile_vecs * panel_vecs + i % tile_vecs] =
        scale ? tile[i] * out[i / tile_vecs * panel_vecs + i % tile_vecs] : tile[i];
}

// Rows of one panel of a product, `depth` terms deep. `rows` is rounded up to a multiple of 8. `a`
// is read along its rows if `a_row` is 64, and down its columns if it is 1; its next 64 terms lie
// `stride` floats further on. The sums start from `out` with `add`, and multiply it with `scale`.
template <int a_row>
void multiply(const float* a, int stride, const Vec* b, Vec* out, int rows, int depth, bool add,
              bool scale) {
  rows = (rows + 7) / 8 * 8;
  for (int row = 0; row < rows; row += (rows - row) % 6 ? 4 : 6)
    for (int i = 0; i < panel_vecs; i += tile_vecs)
      ((rows - row) % 6 ? multiply_tile<4, a_row>
                        : multiply_tile<6, a_row>)(a + row * a_row, stride, b + i,
                                                   out + row * panel_vecs + i, depth, add, scale);
}

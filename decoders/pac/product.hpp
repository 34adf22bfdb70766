// Matrix products, where the paper's model spends most of its time.
//
// A matrix is stored as *panels* of 64 columns, so that a product reads memory in order and at
// constant offsets. One panel of the result is made from *tiles* of a few rows and vectors, each of
// which stays in registers while it is summed. Every element is one chain of multiply-adds in
// rising order of the inner index, so the size of a tile does not change its bits.
//
// Included once for each instruction set.

constexpr int panel_width = 64, panel_vecs = panel_width / vec_floats;
// Six rows need the fewest instructions for each multiply-add, which sets the speed on a core that
// runs two threads. With tiles of four they make up any number of rows that is a multiple of 8.
constexpr int tall_tile = 6, short_tile = 4, row_group = 8;

// A matrix [rows][count * 64], stored as [count][rows][64].
struct Panels {
  Vec* data;
  int count, rows;

  [[nodiscard]] Vec* at(int panel, int row) const {
    return data + (panel * rows + row) * panel_vecs;
  }

  // These two copy a whole row from or to plain memory.
  void put_row(int row, const Vec* in) const {
    for (int i = 0; i < count * panel_vecs; ++i) at(i / panel_vecs, row)[i % panel_vecs] = in[i];
  }

  Vec* get_row(int row, Vec* out) const {
    for (int i = 0; i < count * panel_vecs; ++i) out[i] = at(i / panel_vecs, row)[i % panel_vecs];
    return out;
  }
};

// How far apart two rows of a product's left operand are in its panels. That operand is either the
// matrix as it is stored, or its transpose.
constexpr int as_stored = panel_width, as_transposed = 1;

// Makes `out` [rows][tile_vecs] for `multiply`. The loop over k has no fixed length, because GCC
// would then shuffle the sums between registers.
template <int rows, int row_step>
void multiply_tile(const float* a, int stride, const Vec* b, Vec* out, int depth, bool add_to_out,
                   bool scale_out) {
  constexpr int term_step = panel_width / row_step;
  const auto result = [out](int i) -> Vec& {
    return out[i / tile_vecs * panel_vecs + i % tile_vecs];
  };
  Vec tile[rows * tile_vecs];
#pragma GCC unroll 24
  for (int i = 0; i < rows * tile_vecs; ++i) tile[i] = add_to_out ? result(i) : Vec{};
  for (; depth > 0; depth -= panel_width, a += stride, b += panel_width * panel_vecs) {
    const int terms = std::min(depth, panel_width);
#pragma GCC unroll 8
    for (int k = 0; k < terms; ++k)
#pragma GCC unroll 24
      for (int i = 0; i < rows * tile_vecs; ++i)
        tile[i] = fused(splat(a[i / tile_vecs * row_step + k * term_step]),
                        b[k * panel_vecs + i % tile_vecs], tile[i]);
  }
#pragma GCC unroll 24
  for (int i = 0; i < rows * tile_vecs; ++i) result(i) = scale_out ? tile[i] * result(i) : tile[i];
}

// out [rows][64] = a [rows][depth] times b [depth][64], with `rows` rounded up to a multiple of 8.
// After 64 terms, `a` goes on `stride` floats further. With `add_to_out` the sums start from `out`,
// and with `scale_out` they multiply it.
template <int row_step>
void multiply(const float* a, int stride, const Vec* b, Vec* out, int rows, int depth,
              bool add_to_out, bool scale_out) {
  rows = (rows + row_group - 1) / row_group * row_group;
  for (int row = 0; row < rows;) {
    // Short tiles come first, until tall ones fill the rest.
    const bool tall = (rows - row) % tall_tile == 0;
    const auto make_tile =
        tall ? multiply_tile<tall_tile, row_step> : multiply_tile<short_tile, row_step>;
    for (int i = 0; i < panel_vecs; i += tile_vecs)
      make_tile(a + row * row_step, stride, b + i, out + row * panel_vecs + i, depth, add_to_out,
                scale_out);
    row += tall ? tall_tile : short_tile;
  }
}

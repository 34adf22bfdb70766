// A network with one hidden layer, which the preset `best` adds as a second opinion.
//
// A mixer only adds its inputs up. This learns how they bear on each other, and which words are
// alike. Each *feature*, such as the counts in one context or the last word, owns a row of 32
// weights. The hidden layer is the sum of those rows, with 0 in place of what is negative. The
// logit is its dot product with the sum of three more rows, the *heads*.
//
// Included once for each instruction set.

constexpr int hidden_width = 32;
// Each context has so many rows. The rows of hashed features and heads follow them.
constexpr int rows_per_context = 512, context_rows = max_contexts * rows_per_context;
constexpr int hashed_rows = 1 << 17, head_count = 3;
// Tuned on the Calgary corpus. A hashed row is used more rarely, and so learns faster.
constexpr float feature_rate = .02f, hashed_feature_rate = .06f, head_rate = .01f;
constexpr float drawn_scale = .0002f, first_head_weight = .2f;

// It starts as zeros.
struct Network {
  alignas(Vec) float rows[context_rows + hashed_rows][hidden_width];
  float hidden[hidden_width], head[hidden_width];
  int features[max_contexts + 16], feature_count;
  int heads[head_count];
  float logit;

  // Units that started alike would stay alike.
  void draw_weights() {
    for (int i = 0; i < context_rows; ++i)
      for (int j = 0; j < hidden_width; ++j) rows[i][j] = int8_t(hash(i, j)) * drawn_scale;
  }

  static int row_of(Key key) { return context_rows + key % hashed_rows; }
  void add_feature(int row) { features[feature_count++] = row; }
  void add_hashed(int feature, Key key) { add_feature(row_of(hash(feature, key))); }

  // `word` is a hash of the word so far, and `partial` the bits of this byte.
  void predict(Key word, int partial) {
    heads[0] = row_of(0);
    heads[1] = row_of(partial);
    heads[2] = row_of(hash(word, partial));
    for (int j = 0; j < hidden_width; ++j) {
      hidden[j] = 0;
      head[j] = j % 2 ? first_head_weight : -first_head_weight;
    }
    for (int i = 0; i < feature_count; ++i) add_scaled(hidden, rows[features[i]], 1, hidden_width);
    for (const int row : heads) add_scaled(head, rows[row], 1, hidden_width);
    // A unit that is off passes no gradient on.
    for (int j = 0; j < hidden_width; ++j)
      if (hidden[j] < 0) hidden[j] = head[j] = 0;
    logit = clip(dot(hidden, head, hidden_width), most_logit);
  }

  void learn(int bit) {
    const float error = bit - squash(logit);
    if (error * error < least_error * least_error) return;
    for (int i = 0; i < feature_count; ++i)
      add_scaled(rows[features[i]], head,
                 error * (features[i] < context_rows ? feature_rate : hashed_feature_rate),
                 hidden_width);
    // The shared head learns slowest, and the word's fastest.
    for (int i = 0; i < head_count; ++i)
      add_scaled(rows[heads[i]], hidden, error * head_rate * (i * i + .3f), hidden_width);
  }
};

// The individual-mix network: from the coded bytes and their hints to each lane's state.
//
// The state [W] starts as the features of the last W / 16 bytes. Each pair of blocks then does
// this:
//
// 1. The individual block turns the state's newest slice into a feature and pushes it into its
//    feature cache, which becomes the state.
// 2. In the first pair only, the state is multiplied by the *ordered mask*, a learned vector that
//    weighs the bytes by their age. Then the hints and the embeddings of some contexts are added.
// 3. The mix block mixes the whole state.
//
// A head, which a derived class adds, turns the state into chances. `learn` goes back through the
// same layers, and then updates every weight once.
//
// Included once for each instruction set.

// The top bits of a context's key choose its embedding.
constexpr int context_embedding_bits = 12;
// After so many updates the network has settled, and learns only once in each `learn_period`.
constexpr int settling_updates = 4096;
// Transposing a matrix costs as much as a small batch does, and slightly old weights serve as well.
// So with hints, the transposed copies are made once in so many updates.
constexpr int refresh_period = 16;

// The order of the members is that in which the format draws their starting weights.
struct Body : Workspace, Model {
  Hints hints{lanes};
  const int lane_count = lanes.lane_count;
  const bool has_cache = !(lanes.flags & no_feature_cache);
  const int byte_rows = first_row(lane_count, 0);    // the first individual block's batch
  Rows state = matrix(lane_count, lanes.width);      // [B][W]
  Rows flow = matrix(lane_count, lanes.width);       // [B][W]: of a pair's output, then its input
  Rows mix_flow = matrix(lane_count, lanes.width);   // [B][W]: of a mix block's input
  Rows features = matrix(byte_rows, feature_width);  // [byte_rows][16]: of the newest bytes
  // [256][16]. A byte's feature is the sigmoid of its entry.
  Table byte_embedding{*this, byte_rows, byte_values, matrix(byte_rows, feature_width), true};
  Table mask{*this, lane_count, 1, matrix(lane_count, lanes.width), false};  // [1][W]
  // A deque never moves an element, to which `tables` points.
  std::deque<IndividualBlock> individuals;
  std::deque<MixBlock> mixes;
  std::deque<Table> context_embeddings;  // [4096][W] each
  AdamSchedule schedule;
  // Threads divide the lanes in groups, each a whole number of tiles.
  const int groups = (lane_count + row_group - 1) / row_group;
  Team team;

  Body(Lanes& block_lanes, int threads)
      : Workspace{block_lanes}, team(std::clamp(threads, 1, groups)) {}

  // From `state` to the frequencies, from the coded bytes to `flow`, and the head's own update.
  virtual void head_forward(int /*first*/, int /*last*/) {}
  virtual void head_backward(int /*first*/, int /*last*/) {}
  virtual void head_update(int /*part*/, bool /*refresh*/) {}

  // The derived class calls this once its head has drawn its weights.
  void add_blocks() {
    ordered_mask = floats(mask.weights);
    std::fill_n(ordered_mask, lanes.width, 1);
    // A mask that is off never learns, so it stays all ones.
    if (lanes.flags & no_ordered_mask) std::erase(tables, &mask);
    for (int block = 0; block < lanes.blocks; ++block) {
      individuals.emplace_back(*this, first_row(lane_count, block), feature_width << block);
      mixes.emplace_back(*this);
    }
    // They are added to the mix block's input, so its flow is their gradient.
    for (int i = 0; i < lanes.embeddings; ++i)
      context_embeddings.emplace_back(*this, lane_count, 1 << context_embedding_bits, mix_flow,
                                      false);
  }

  // W / D.
  [[nodiscard]] int slices(int block) const { return lanes.width / feature_width >> block; }
  // Where a lane's rows begin in the batch of an individual block.
  [[nodiscard]] int first_row(int lane, int block) const {
    return has_cache ? lane : lane * slices(block);
  }
  [[nodiscard]] int row_of(int lane, int block, int slice) const {
    return first_row(lane, block) + (has_cache ? 0 : slice);
  }
  // Where a thread's lanes begin.
  [[nodiscard]] int first_lane(int part) const {
    return std::min(groups * part / team.parts * row_group, lane_count);
  }

  // Replaces a lane's state by the block's feature cache.
  void extract_features(int block, int lane) {
    IndividualBlock& individual = individuals[block];
    // The first prediction fills the cache from every slice. Without a cache, each one does.
    const bool newest_only = has_cache && schedule.updates;
    for (int slice = newest_only ? slices(block) - 1 : 0; slice < slices(block); ++slice) {
      const int row = row_of(lane, block, slice);
      Vec* in = state[lane] + slice * individual.x.size;
      if (block == 0) {
        const Vec* entry = byte_embedding.choose(row, lanes.cursor(lane)[slice - slices(block)]);
        for (int i = 0; i < feature_vecs; ++i) in[i] = features[row][i] = sigmoid(entry[i]);
      }
      individual.forward(lane, row, in);
    }
    for (int i = 0; i < state.size; ++i)
      state[lane][i] = individual.feature_cache[lane][i] * (block ? splat(1) : mask.weights[i]);
    if (with_hints && block == 0 && hints.count) add_hints(lane);
  }

  // Also chooses the embeddings, and starts to fetch them.
  void add_hints(int lane) {
    hints.look_up(lane, floats(state[lane]));
    for (int i = 0; i < lanes.embeddings; ++i) {
      const uint64_t key = hints.histories[lane].key_of(lanes.embedding_set(i));
      float* entry =
          floats(context_embeddings[i].choose(lane, key >> (64 - context_embedding_bits)));
      for (int j = 0; j < lanes.width; j += cache_line_floats) __builtin_prefetch(entry + j);
    }
  }

  void add_embeddings(int lane) {
    for (Table& table : context_embeddings)
      add(state.size, table.choose(lane, table.chosen[lane]), state[lane]);
  }

  // From a lane's `mix_flow` to its `flow`.
  void features_backward(int block, int lane) {
    IndividualBlock& individual = individuals[block];
    Vec cache_flow[widest_state_vecs];
    for (int i = 0; i < state.size; ++i) {
      cache_flow[i] = mix_flow[lane][i] * (block ? splat(1) : mask.weights[i]);
      // The first block comes last, so its gradient is the one that stays.
      mask.gradients[lane][i] = mix_flow[lane][i] * individual.feature_cache[lane][i];
      flow[lane][i] = Vec{};
    }
    // Features that were cached at an earlier step get no gradient.
    for (int slice = has_cache ? slices(block) - 1 : 0; slice < slices(block); ++slice) {
      const int row = row_of(lane, block, slice), offset = slice * individual.x.size;
      Vec* out = flow[lane] + offset;
      individual.backward(adam, row, cache_flow + offset, out);
      if (block == 0)
        for (int i = 0; i < feature_vecs; ++i)
          byte_embedding.gradients[row][i] = out[i] * features[row][i] * (1 - features[row][i]);
    }
  }

  // Both passes take the lanes from `first` up to `last`.
  void forward(int first, int last) {
    if (with_hints && hints.count) {
      for (int lane = first; lane < last; ++lane) hints.prepare(lane);
      for (int lane = first; lane < last; ++lane) hints.fetch_candidates(lane);
    }
    for (int block = 0; block < lanes.blocks; ++block) {
      for (int lane = first; lane < last; ++lane) extract_features(block, lane);
      if (with_hints && block == 0)
        for (int lane = first; lane < last; ++lane) add_embeddings(lane);
      mixes[block].forward(first, last, state);
    }
    head_forward(first, last);
  }

  void backward(int first, int last) {
    head_backward(first, last);
    for (int block = lanes.blocks - 1; block >= 0; --block) {
      mixes[block].backward(first, last, flow, mix_flow);
      for (int lane = first; lane < last; ++lane) features_backward(block, lane);
    }
  }

  // Moves one thread's share of all weights.
  void update(int part) {
    const bool refresh = schedule.updates % refresh_period == 0 || !hints.count;
    head_update(part, refresh);
    for (MixBlock& mix : mixes) {
      mix.widen.update(adam, part, team.parts, refresh);
      mix.narrow.update(adam, part, team.parts, refresh);
    }
    // A table of one entry is all one share, so the threads take turns at the shares.
    for (Table* table : tables) table->update(adam, ++part % team.parts, team.parts, hints.count);
  }

  void predict() override {
    team.run([&](int part) { forward(first_lane(part), first_lane(part + 1)); });
  }

  // The hints' tables learn from every step, even if the network rests.
  void learn() override {
    const bool trains =
        schedule.updates <= settling_updates || lanes.step % lanes.learn_period == 0;
    if (trains) adam = schedule.next_update(lanes.rate, hints.count);
    team.run([&](int part) {
      if (with_hints)
        for (int i = part; i < hints.count; i += team.parts) hints.enter_step(i);
      if (trains) backward(first_lane(part), first_lane(part + 1));
    });
    if (!trains) return;
    team.run([&](int part) { update(part); });
    ++schedule.updates;
  }
};

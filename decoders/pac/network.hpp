// The individual-mix network: from the coded bytes and their hints to each lane's frequencies.
// Included once for each instruction set.

struct Network : Workspace, Model {
  Hints hints{lanes};
  Calibration calibration{lanes, hints};
  const int rows = lanes.lanes;
  const bool cache = !(lanes.flags & no_feature_cache);
  // `flow` is the gradient of a block's output, and `mix_flow` that of a mix block's input.
  Rows state = matrix(rows, lanes.width), flow = matrix(rows, lanes.width),
       mix_flow = matrix(rows, lanes.width), features = matrix(first_row(rows, 0), 16);
  Table embedding{*this, first_row(rows, 0), 256, matrix(first_row(rows, 0), 16), true};
  Table mask{*this, rows, 1, matrix(rows, lanes.width), false};
  // Gives 256 logits, then three gates for each hint.
  Dense head{*this, lanes.width, (256 + hints.count * 3 + 31) / 32 * 32};
  Rows chances = matrix(rows, head.out.count * 64);
  // A deque never moves an element, to which `tables` points.
  std::deque<IndividualBlock> individuals;
  std::deque<MixBlock> mixes;
  std::deque<Table> embeddings;  // of contexts
  int steps = 0;                 // of Adam
  float sum_weight = 0, square_weight = 0;
  // Threads divide the lanes in groups of 8, which is a whole number of tiles.
  const int groups = (rows + 7) / 8;
  Team team;

  Network(Lanes& lanes, int threads) : Workspace{lanes}, team(std::clamp(threads, 1, groups)) {
    std::fill_n(ordered_mask = floats(mask.weights), lanes.width, 1);
    if (lanes.flags & no_ordered_mask) std::erase(tables, &mask);
    for (int block = 0; block < lanes.blocks; ++block) {
      individuals.emplace_back(*this, first_row(rows, block), 16 << block);
      mixes.emplace_back(*this);
    }
    for (int i = 0; i < lanes.embeddings; ++i)
      embeddings.emplace_back(*this, rows, 4096, mix_flow, false);
    // Open gates make the hints count from the first step.
    for (int i = 256; i < head.out.count * 64; ++i) floats(head.bias.weights)[i] = .2f;
  }

  int slices(int block) const { return lanes.width / 16 >> block; }
  // Where a lane's rows begin in the batch of an individual block.
  int first_row(int lane, int block) const { return cache ? lane : lane * slices(block); }

  // Calls `visit(logit, gates, strength, recency)` for every byte that a lane's hints name. The
  // constants here and in `learn` were tuned on text and programs; sizes change little near them.
  void for_each_hinted(int lane, Vec* out, auto visit) {
    for (int i = 0; i < hints.count; ++i) {
      Slot slot = hints.hints[lane * hints.count + i];
      for (float recency = 1; slot.counts; slot.bytes >>= 8, slot.counts >>= 8, recency *= .6f) {
        const float count = slot.counts & 255;
        visit(floats(out)[slot.bytes & 255], floats(out) + 256 + i * 3, 4.f * count / (count + 5.f),
              recency);
      }
    }
  }

  // Replaces a lane's state by the block's feature cache.
  void extract_features(int block, int lane) {
    IndividualBlock& individual = individuals[block];
    for (int slice = cache && steps ? slices(block) - 1 : 0; slice < slices(block); ++slice) {
      const int row = first_row(lane, block) + slice * !cache;
      Vec* in = state[lane] + slice * individual.x.size;
      if (!block) {
        const Vec* weights = embedding.choose(row, lanes.cursor(lane)[slice - slices(block)]);
        for (int i = 0; i < vecs_per_16; ++i) in[i] = features[row][i] = sigmoid(weights[i]);
      }
      individual.forward(lane, row, in);
    }
    for (int i = 0; i < state.size; ++i)
      state[lane][i] = individual.feature_cache[lane][i] * (block ? splat(1) : mask.weights[i]);
    if (block || !hints.count) return;
    hints.look_up(lane, floats(state[lane]));
    for (int i = 0; i < lanes.embeddings; ++i)
      add(state.size,
          embeddings[i].choose(lane,
                               hints.histories[lane].context(lanes.sets[lanes.contexts + i]) >> 52),
          state[lane]);
  }

  // Cached features get no gradient.
  void features_backward(int block, int lane) {
    IndividualBlock& individual = individuals[block];
    Vec cache_flow[vecs_per_256];
    for (int i = 0; i < state.size; ++i) {
      cache_flow[i] = mix_flow[lane][i] * (block ? splat(1) : mask.weights[i]);
      mask.gradients[lane][i] = mix_flow[lane][i] * individual.feature_cache[lane][i];
      flow[lane][i] = Vec{};
    }
    for (int slice = cache ? slices(block) - 1 : 0; slice < slices(block); ++slice) {
      const int row = first_row(lane, block) + slice * !cache;
      Vec* out = flow[lane] + slice * individual.x.size;
      individual.backward(adam, row, cache_flow + slice * individual.x.size, out);
      if (!block)
        for (int i = 0; i < vecs_per_16; ++i)
          embedding.gradients[row][i] = out[i] * features[row][i] * (1 - features[row][i]);
    }
  }

  // Leaves in `chances` the probabilities divided by the number of lanes.
  void forward(int first, int last) {
    if (hints.count)
      for (int lane = first; lane < last; ++lane) hints.prepare(lane);
    for (int block = 0; block < lanes.blocks; ++block) {
      for (int lane = first; lane < last; ++lane) extract_features(block, lane);
      mixes[block].forward(first, last, state);
    }
    for (int lane = first; lane < last; ++lane) head.in.put(lane, state[lane]);
    head.forward(first, last, false);
    for (int lane = first; lane < last; ++lane) {
      Vec* out = head.out.get(lane, chances[lane]);
      for_each_hinted(lane, out, [](float& logit, float* gates, float strength, float recency) {
        logit += gates[0] + gates[1] * strength + gates[2] * recency;
      });
      const float most = fold(
          vecs_per_256, [&](int i) { return out[i]; },
          [](auto a, auto b) { return a > b ? a : b; });
      const float scale =
          1 / (rows * sum(vecs_per_256, [&](int i) { return out[i] = exp(out[i] - most); }));
      for (int i = 0; i < chances.size; ++i) out[i] *= i < vecs_per_256 ? scale : 0;
      lanes.set_frequencies(lane, floats(out), rows);
    }
  }

  // Of the mean cross-entropy over all lanes.
  void backward(int first, int last) {
    for (int lane = first; lane < last; ++lane) {
      floats(chances[lane])[*lanes.cursor(lane)] -= 1.f / rows;
      for_each_hinted(lane, chances[lane],
                      [](float logit, float* gates, float strength, float recency) {
                        gates[0] += logit;
                        gates[1] += logit * strength;
                        gates[2] += logit * recency;
                      });
      head.gradients.put(lane, chances[lane]);
    }
    head.backward(first, last, false);
    for (int lane = first; lane < last; ++lane) head.flow.get(lane, flow[lane]);
    for (int block = lanes.blocks; block--;) {
      mixes[block].backward(first, last, flow, mix_flow);
      for (int lane = first; lane < last; ++lane) features_backward(block, lane);
    }
  }

  int first_lane(int part) const { return std::min(groups * part / team.parts * 8, rows); }

  void predict() override {
    team.run([&](int part) { forward(first_lane(part), first_lane(part + 1)); });
  }

  int calibrate(int lane, const Coder& coder) override { return calibration.code(lane, coder); }

  void learn() override {
    // The network has settled after 4096 steps.
    const bool rest = steps > 4096 && lanes.step % lanes.learn_period;
    if (!rest) {
      // With hints, the rate falls as one over the square root of the step, down to a floor.
      adam = hints.count ? Adam{.03f + 1 / std::sqrt(1 + steps / 500.f), 0.f, .999f}
                         : Adam{1, .9f, .999f};
      sum_weight = sum_weight * adam.sum_decay + 1;
      square_weight = square_weight * adam.square_decay + 1;
      adam.rate *= lanes.rate * std::sqrt(square_weight) / sum_weight;
      adam.epsilon *= std::sqrt(square_weight);
    }
    team.run([&](int part) {
      for (int i = part; i < hints.count; i += team.parts) hints.learn(i);
      if (!rest) backward(first_lane(part), first_lane(part + 1));
    });
    if (rest) return;
    // Transposing costs as much as a small batch does, and slightly old weights serve as well.
    const bool refresh = steps++ % 16 == 0 || !hints.count;
    team.run([&](int part) {
      head.update(adam, part, team.parts, refresh);
      for (MixBlock& mix : mixes) {
        mix.widen.update(adam, part, team.parts, refresh);
        mix.narrow.update(adam, part, team.parts, refresh);
      }
      for (Table* table : tables) table->update(adam, ++part % team.parts, team.parts, hints.count);
    });
  }
};

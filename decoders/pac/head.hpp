// The *byte head*, the network's last layer: from the state to the frequencies of the next byte.
//
// A dense layer gives 256 logits, and then three *gates* for each hint. Every byte that a hint
// names has its logit raised by
//
//   gates[0] + gates[1] * strength + gates[2] * recency
//
// where strength grows with the byte's count, and recency falls with its place in the slot. So the
// network only decides how far to trust each hint, and need not learn what the hint says. A softmax
// then gives the probabilities. The loss is their mean cross-entropy over all lanes.
//
// Included once for each instruction set.

constexpr int logit_vecs = byte_values / vec_floats, gates_per_hint = 3;
// These were tuned on text and programs; sizes change little near them.
constexpr float full_strength = 4, half_strength_count = 5, recency_decay = .6f;
constexpr float starting_gate = .2f;  // open gates make the hints count from the first step

struct Head : Dense {
  Lanes& lanes;
  const Hints& hints;
  // [B][256 + 3H]. After `predict`, the probabilities divided by B, and then zeros.
  // `flow_from_loss` turns them into the flow of the logits and the gates.
  Rows chances;

  Head(Workspace& space, const Hints& lane_hints)
      : Dense(space, space.lanes.width,
              (byte_values + lane_hints.count * gates_per_hint + half_panel - 1) / half_panel *
                  half_panel),
        lanes(space.lanes),
        hints(lane_hints),
        chances(space.matrix(lane_count, out.count * panel_width)) {
    for (int i = byte_values; i < out.count * panel_width; ++i)
      floats(bias.weights)[i] = starting_gate;
  }

  // Calls `visit(logit, gates, strength, recency)` for every byte that a lane's hints name: hint by
  // hint, and the newest byte first.
  void for_each_hinted(int lane, auto visit) {
    float* logits = floats(chances[lane]);
    for (int i = 0; i < hints.count; ++i) {
      Slot slot = hints.hints_of(lane)[i];
      for (float recency = 1; slot.counts; recency *= recency_decay) {
        const float count = slot.newest_count();
        visit(logits[slot.newest_byte()], logits + byte_values + i * gates_per_hint,
              full_strength * count / (count + half_strength_count), recency);
        slot.bytes >>= 8;
        slot.counts >>= 8;
      }
    }
  }

  // Sets the frequencies of the lanes from `first` up to `last`, from `state` [B][W].
  void predict(int first, int last, Rows state) {
    for (int lane = first; lane < last; ++lane) in.put_row(lane, state[lane]);
    forward(first, last, false);
    for (int lane = first; lane < last; ++lane) {
      Vec* row = out.get_row(lane, chances[lane]);
      if (with_hints)
        for_each_hinted(lane, [](float& logit, float* gates, float strength, float recency) {
          logit += gates[0] + gates[1] * strength + gates[2] * recency;
        });
      const auto larger = [](auto a, auto b) { return a > b ? a : b; };
      const float largest = fold(
          logit_vecs, [&](int i) { return row[i]; }, larger);
      const float total = sum(logit_vecs, [&](int i) { return row[i] = exp(row[i] - largest); });
      const float scale = 1 / (lane_count * total);
      for (int i = 0; i < chances.size; ++i) row[i] *= i < logit_vecs ? scale : 0;
      lanes.set_frequencies(lane, floats(row), lane_count);
    }
  }

  // From the bytes that were coded to the flow [B][W] of the state.
  void flow_from_loss(int first, int last, Rows state_flow) {
    for (int lane = first; lane < last; ++lane) {
      // The flow of a logit is its probability, less 1 for the byte that came; all over B.
      floats(chances[lane])[*lanes.cursor(lane)] -= 1.f / lane_count;
      if (with_hints)
        for_each_hinted(lane, [](float logit, float* gates, float strength, float recency) {
          gates[0] += logit;
          gates[1] += logit * strength;
          gates[2] += logit * recency;
        });
      gradients.put_row(lane, chances[lane]);
    }
    backward(first, last, false);
    for (int lane = first; lane < last; ++lane) flow.get_row(lane, state_flow[lane]);
  }
};

// The network of every preset but today's `default`.
struct Network : Body {
  Head head{*this, hints};

  Network(Lanes& block_lanes, int threads) : Body(block_lanes, threads) { add_blocks(); }

  void head_forward(int first, int last) override { head.predict(first, last, state); }
  void head_backward(int first, int last) override { head.flow_from_loss(first, last, flow); }
  void head_update(int part, bool refresh) override {
    head.update(adam, part, team.parts, refresh);
  }
};

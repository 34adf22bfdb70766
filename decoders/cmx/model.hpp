// The loop over a block's bits, which serves both directions. decoder.hpp opens with the design.
//
// Whoever includes this has defined `Vec`, and an `Arena` whose `take` gives zeroed memory.
//
// Included once for each instruction set.

// clang-format off
#include "decoders/cmx/vectors.hpp"
#include "decoders/cmx/evidence.hpp"
#include "decoders/cmx/mixer.hpp"
#include "decoders/cmx/network.hpp"
// clang-format on

// Contexts look back as far as the top row of an image.
constexpr int margin_bytes = image_rows * max_width;
// A bit's chance is a number from 1 to this, less 1.
constexpr int chance_scale = 1 << 24;
constexpr int quick_mixers = 11;  // those of `default`
// Tuned on the Calgary corpus.
constexpr float count_prior = .4f, residual_gain = 40, residual_scale = .016f;
constexpr int residual_decay = 16, most_residual = 127;
// One regression forgets within some tens of samples, and the other within hundreds.
constexpr double quick_decay = .97, slow_decay = .998;

// What is learnt for one kind of data. All kinds of samples share one. It starts as zeros.
struct Learner {
  Evidence evidence;
  Mixer mixer;
  Network network;
};

struct Model : Arena {
  const Plan& plan;
  Key slot_count = Key(plan.table_units) * slots_per_unit;
  SlotTable table{take<Slot>(slot_count + probed_slots), slot_count};
  Contexts& contexts = *take<Contexts>(1);
  Regression (*regressions)[2] = take<Regression[2]>(max_channels);
  Learner *learners[byte_samples + 1]{}, *learner = nullptr;

  int partial = 0;  // a 1, and then the bits of this byte so far
  int known = 0;    // how many those are
  int node = 0;     // in each context's slot
  // For each context, the slots of this byte's first half, and of the half that is being coded. A
  // new context has none of the second.
  Slot *firsts[max_contexts]{}, *slots[max_contexts]{};
  int certainties[max_contexts]{};  // 0 for a node that is new, 1 if it has seen both bits, else 2

  explicit Model(const Plan& block_plan) : plan(block_plan) {
    contexts.text = take<uint8_t>(plan.length() + 2 * margin_bytes) + margin_bytes;
    contexts.endings = take<int>(contexts.ending_count = slot_count / 4);
  }

  // `coder(chance, position, shift)` codes bit `shift` of the byte at `position`, and returns it.
  // `chance` is that of a 1. Returns the block, in the order of coding.
  template <class Coder>
  uint8_t* run(Coder coder) {
    for (const Segment& segment : plan.segments) {
      Learner*& own = learners[std::min(segment.kind, +byte_samples)];
      if (!own) {
        own = take<Learner>(1);
        own->mixer.set_count = plan.set_count;
        if (plan.thorough) own->network.draw_weights();
      }
      learner = own;
      contexts.segment = segment;
      for (contexts.offset = 0; contexts.offset < segment.length; ++contexts.offset) {
        contexts.advance();
        for (partial = 1, known = 0; known < 8; ++known) {
          find_slots();
          learn(coder(1 + int(predict() * (chance_scale - 2)), contexts.position, 7 - known));
        }
        contexts.text[contexts.position++] = partial;
        if (!is_image())
          for (int i = 0; i < contexts.key_count; ++i) firsts[i]->add_byte(partial - 256);
      }
    }
    return contexts.text;
  }

  [[nodiscard]] bool is_image() const { return contexts.segment.kind == image_kind; }

  // For each half byte, or in an image for each pixel.
  void find_slots() {
    const bool second_half = known && !is_image();
    if (second_half && known != 4) return;
    node = 0;
    if (!second_half) contexts.make_keys(partial, known);
    Key* keys = contexts.keys;
    // Asking for all slots first lets their cache misses overlap.
    for (int i = 0; i < contexts.key_count; ++i) {
      if (second_half) {
        if (!slots[i]) continue;
        keys[i] = hash(keys[i], partial);
      }
      for (int j = 0; j < probed_slots; ++j) __builtin_prefetch(table.first_place(keys[i]) + j);
    }
    for (int i = 0; i < contexts.key_count; ++i) {
      if (second_half && !slots[i]) continue;
      Slot* slot = slots[i] = table.find(keys[i]);
      if (second_half || is_image()) continue;
      firsts[i] = slot;
      if (!slot->run)
        slots[i] = nullptr;
      else if (!slot->nodes->history)
        table.catch_up(keys[i], slot);
    }
  }

  // What 256 + a byte says of the next bit: 0 if it has already differed, else 1 + its own bit.
  [[nodiscard]] int vote(int marked) const {
    marked >>= 7 - known;
    return (marked / 2 == partial) * (1 + marked % 2);
  }

  // Gives the three pieces of context `i`, and returns its residual.
  int weigh_context(int i) {
    certainties[i] = 0;
    if (!slots[i] || !slots[i]->nodes[node].history) return 0;
    const Node seen = slots[i]->nodes[node];
    const int zeros = seen.counts[0], ones = seen.counts[1];
    const int levels = level(zeros) * 16 + level(ones),
              piece = other_pieces + i * pieces_per_context;
    const float chance = (ones + count_prior) / (zeros + ones + 2 * count_prior);
    certainties[i] = 1 + !(zeros && ones);
    learner->evidence.give(piece, (is_image() ? 0 : (known + 3) / 4) * 256 + seen.history, chance);
    learner->evidence.give(piece + 1, levels * 4 + seen.history % 4, chance);
    learner->network.add_feature(i * rows_per_context + levels * 2 + seen.history % 2);
    if (!is_image()) {
      int votes = 0;
      for (const int byte : firsts[i]->bytes) votes = votes * 3 + vote(256 + byte);
      learner->evidence.give(piece + 2, (votes * 16 + level(firsts[i]->run)) * 8 + known, chance);
    }
    return seen.residual;
  }

  // Gives a piece for each match, and one for them all.
  void weigh_matches() {
    int votes = 0;
    for (int i = match_count; i--;) {
      const Match& match = contexts.matches[i];
      const int own = vote(contexts.expected(i)), state = own ? level(match.length) * 2 + own : 0;
      votes = votes * 3 + own;
      if (own)
        learner->evidence.give(i, (state * 16 + match.misses % 16) * 3 + (known + 3) / 4, .5f);
      if (i) continue;
      contexts.choose(state * 9 + votes / 3 % 9);
      learner->network.add_hashed(0, state);
    }
    learner->evidence.give(match_count, votes * 8 + known, .5f);
    contexts.choose(votes);
    learner->network.add_hashed(1, votes);
  }

  // As in PPM, each order's counts refine the chance that the order below gives.
  void weigh_orders() {
    Evidence& evidence = learner->evidence;
    float chance = .5f;
    int seen = 0;
    for (int i = 0; i < order_count; ++i) {
      if (certainties[i]) {
        const uint8_t* counts = slots[i]->nodes[node].counts;
        const float prior = 1.f / certainties[i];
        chance = (counts[1] + prior * chance) / (counts[0] + counts[1] + prior);
        ++seen;
      }
      // Orders up to 4 fill one piece, and all of them the next.
      const int piece = match_count + 1 + (i > 4);
      evidence.zeros[piece] = 1.00001f - chance;
      evidence.ones[piece] = chance + 1e-5f;
    }
    contexts.choose(seen * 8 + known);
    evidence.give(other_pieces - 1, partial, .5f);
  }

  // Gives a piece for each curve of both regressions.
  void weigh_samples() {
    Evidence& evidence = learner->evidence;
    const Segment& segment = contexts.segment;
    const int size = segment.sample_bytes(), phase = contexts.offset % size;
    // The bits of this sample so far and a 0, and how many bits follow those.
    const int rest = 31 - phase * 8 - known;
    const uint32_t first = (((contexts.bytes - 1) << known) + partial) * 2 << rest,
                   half = 1u << rest;
    int piece = first_curve_piece;
    for (int i = 0; i < 2; ++i) {
      Regression& regression = regressions[contexts.offset / size % segment.channels][i];
      if (rest == 31) regression.advance(segment, contexts.next, i ? slow_decay : quick_decay);
      for (int curve = 0; curve < curve_count; ++curve, ++piece) {
        evidence.zeros[piece] = regression.area(segment.kind, curve, first, half - 1);
        evidence.ones[piece] = regression.area(segment.kind, curve, first + half, half - 1);
      }
      // The first curve's chance, in 32 steps, also chooses a counter and a mixer.
      const float zero = evidence.zeros[piece - curve_count],
                  one = evidence.ones[piece - curve_count];
      const int state = int(one / (zero + one) * 31.9f) * 32 + rest;
      evidence.give(other_pieces - 2 - i, state, .5f);
      contexts.choose(state);
      learner->network.add_hashed(2 + i, state);
    }
  }

  float ask_network() {
    Network& network = learner->network;
    int feature = 4;
    network.add_hashed(feature, partial);
    if (contexts.segment.kind == text_kind)
      for (const Key key :
           {contexts.words[0], contexts.words[1], contexts.word + partial,
            Key(contexts.next[-1] * 256 + partial), Key(std::min(contexts.column, 80)),
            newest(contexts.last_spelling, 3), newest(contexts.skeleton, 3)})
        network.add_hashed(++feature, key);
    network.predict(contexts.word, partial);
    return network.logit;
  }

  // The inputs are the pieces' logits, their chances, the contexts' residuals, and two more.
  float predict() {
    Mixer& mixer = learner->mixer;
    const int count = (contexts.key_count + 7) / 8 * 8;
    const int pieces = other_pieces + count * pieces_per_context;
    float* residuals = mixer.inputs + 2 * pieces;
    learner->evidence.clear(pieces);
    learner->network.feature_count = contexts.choice_count = 0;
    for (int i = 0; i < contexts.key_count; ++i) residuals[i] = weigh_context(i) * residual_scale;

    contexts.choose(0);
    for (int i = 0; i < contexts.group_count; ++i) {
      int choice = 0;
      for (int j = 0; j < group_size; ++j)
        choice = choice * 3 + certainties[contexts.groups[i] + j];
      contexts.choose(choice);
    }
    if (contexts.segment.kind >= byte_samples) weigh_samples();
    weigh_matches();
    weigh_orders();
    contexts.choose_by_kind(partial, known);
    learner->evidence.make_inputs(mixer.inputs, pieces);
    residuals[count] = count_prior;  // a constant, which gives each set of weights a bias
    const float opinion = residuals[count + 1] = plan.thorough ? ask_network() : 0;

    mixer.width = (2 * pieces + count + 2 + sum_parts - 1) / sum_parts * sum_parts;
    mixer.count = plan.thorough ? contexts.choice_count : quick_mixers;
    const Key keys[] = {hash(contexts.keys[1], partial), hash(contexts.keys[3], partial),
                        hash(contexts.expected(0), partial)};
    mixer.predict(contexts.choices, pieces, opinion, keys);
    return mixer.chance;
  }

  void learn(int bit) {
    learner->mixer.learn(bit);
    learner->evidence.learn(bit);
    if (plan.thorough) learner->network.learn(bit);
    const int error = (bit - learner->mixer.mixed) * residual_gain + (bit - .5f);
    for (int i = 0; i < contexts.key_count; ++i) {
      if (!slots[i]) continue;
      Node& seen = slots[i]->nodes[node];
      seen.add(bit);
      const int residual = seen.residual - seen.residual / residual_decay + error;
      seen.residual = std::max(std::min(residual, +most_residual), -most_residual);
    }
    partial += partial + bit;
    node += node + 1 + bit;
  }
};

#include "compressors/common/archive.hpp"

#include <future>

#include "compressors/common/progress.hpp"
#include "compressors/common/range_encoder.hpp"
#include "compressors/common/stretches.hpp"

namespace packscore {
namespace {

void put_number(Bytes& out, uint32_t value, int bytes) {
  for (int i = 0; i < bytes; ++i) out.push_back(value >> 8 * i);
}

uint64_t varint_bytes(uint64_t value) { return value < 128 ? 1 : 1 + varint_bytes(value >> 7); }

void write_block(OutputFile& output, const Block& block) {
  Bytes header{uint8_t(block.flags)};
  put_varint(header, block.raw_bytes);
  put_number(header, block.raw_crc, 4);
  put_varint(header, block.payload.size());
  put_number(header, crc32(block.payload), 4);
  put_number(header, crc32(header), 2);
  output.write(header);
  output.write(block.payload);
}

// Blocks that are coded side by side. They hold little more than one largest block between
// them, so more threads never need much more memory than one.
class Batch {
 public:
  Batch(const Codec& codec, const ArchiveSettings& settings)
      : threads_(settings.threads), most_blocks_(codec.parallel_blocks() ? settings.threads : 1) {}

  void add(Block block) {
    raw_bytes_ += block.raw_bytes;
    blocks_.push_back(std::move(block));
  }

  [[nodiscard]] bool ends_archive() const {
    return !blocks_.empty() && blocks_.back().flags & last_flag;
  }

  [[nodiscard]] bool full() const {
    return !blocks_.empty() && (ends_archive() || blocks_.size() == most_blocks_ ||
                                raw_bytes_ + blocks_.back().raw_bytes > max_block_bytes);
  }

  // Calls `code` for every block at once, then `finish` for each in order, with its result.
  void run(Progress& progress, const std::function<Bytes(Block&, const BlockContext&)>& code,
           const std::function<void(Block&, Bytes)>& finish) {
    std::vector<std::future<Bytes>> results;
    for (Block& block : blocks_) {
      const auto policy = results.empty() ? std::launch::deferred : std::launch::async;
      results.push_back(std::async(policy, [&] {
        std::mutex mutex;
        uint64_t raw_seen = 0;
        uint64_t coded_seen = 0;
        BlockContext context{std::max(1, threads_ / int(blocks_.size()))};
        context.progress = [&](uint64_t raw_done, uint64_t coded_bytes) {
          const std::lock_guard lock(mutex);
          progress.add(int64_t(raw_done - std::exchange(raw_seen, raw_done)),
                       int64_t(coded_bytes - std::exchange(coded_seen, coded_bytes)));
        };
        Bytes result = code(block, context);
        context.progress(block.raw_bytes, std::min(result.size(), block.payload.size()));
        return result;
      }));
    }
    for (size_t i = 0; i < blocks_.size(); ++i) finish(blocks_[i], results[i].get());
  }

 private:
  int threads_;
  size_t most_blocks_;
  uint64_t raw_bytes_ = 0;
  std::vector<Block> blocks_;
};

// Gives the payload of a stored block. The filters work in place, and are undone if it is too long.
Bytes filter_and_encode(const Codec& codec, Block& block, const BlockContext& context) {
  if (block.raw_bytes == 0) return {};
  const Framing framing = codec.framing();
  std::vector<Stretch> stretches;
  if (!framing.published) stretches = choose_stretches(block.payload, framing.filter_samples);
  apply_filters(stretches, block.payload, false);
  Bytes coded = codec.encode_block(block.payload, context);
  if (stretches.empty()) return coded;
  const Bytes list = write_stretches(stretches);
  coded.insert(coded.begin(), list.begin(), list.end());
  if (coded.size() < block.raw_bytes)
    block.flags |= filtered_flag;
  else
    apply_filters(stretches, block.payload, true);
  return coded;
}

ArchiveSizes code_bare(const Codec& codec, bool encodes, InputFile& input, OutputFile& output,
                       const ArchiveSettings& settings) {
  const uint64_t most_bytes = encodes ? codec.framing().largest_block_bytes : max_block_bytes;
  const Bytes given = input.read(most_bytes);
  if (!input.at_end())
    fail("a bare archive is one block, of at most " + std::to_string(most_bytes) + " bytes here");
  const BlockContext context{settings.threads};
  const Bytes made =
      encodes ? codec.encode_block(given, context) : codec.decode_block(given, 0, context);
  output.write(made);
  return encodes ? ArchiveSizes{given.size(), made.size()}
                 : ArchiveSizes{made.size(), given.size()};
}

}  // namespace

uint64_t framed_bytes(const Block& block) {
  constexpr uint64_t fixed_bytes = 11;  // flags and three checksums
  return fixed_bytes + varint_bytes(block.raw_bytes) + varint_bytes(block.payload.size()) +
         block.payload.size();
}

bool another_archive(InputFile& input) {
  if (input.at_end()) return false;
  require(ungetc(getc(input.stream()), input.stream()) == magic_byte, "data after the end");
  return true;
}

ArchiveSizes encode_archive(const Codec& codec, InputFile& input, OutputFile& output,
                            const ArchiveSettings& settings) {
  const Format format = codec.format();
  const Framing framing = codec.framing();
  if (framing.bare) return code_bare(codec, true, input, output, settings);
  output.write(Bytes{magic_byte, uint8_t(format.tag[0]), uint8_t(format.tag[1]),
                     uint8_t(framing.published ? 1 : format.version)});
  Progress progress(settings.show_progress);
  progress.expect(input.size_bytes().value_or(0));
  ArchiveSizes sizes{0, signature_bytes};
  uint32_t crc = 0;
  for (bool ended = false; !ended;) {
    Batch batch(codec, settings);
    while (!batch.full()) {
      // Every block starts out stored, and stays so unless the codec does better.
      Bytes raw = input.read(std::min(settings.block_bytes, framing.largest_block_bytes));
      crc = crc32(raw, crc);
      progress.expect(sizes.raw_bytes += raw.size());
      batch.add({stored_flag | (input.at_end() ? last_flag : 0), raw.size(), crc, std::move(raw)});
    }
    ended = batch.ends_archive();
    batch.run(
        progress,
        [&](Block& block, const BlockContext& context) {
          return filter_and_encode(codec, block, context);
        },
        [&](Block& block, Bytes coded) {
          if (coded.size() < block.raw_bytes) {
            block.payload = std::move(coded);
            block.flags &= ~stored_flag;
          }
          write_block(output, block);
          sizes.archive_bytes += framed_bytes(block);
        });
  }
  return sizes;
}

ArchiveSizes decode_archive(const Codec& codec, InputFile& input, OutputFile& output,
                            const ArchiveSettings& settings) {
  if (codec.framing().bare) return code_bare(codec, false, input, output, settings);
  Progress progress(settings.show_progress);
  ArchiveSizes sizes;
  for (bool more = true; more;) {
    ArchiveReader reader(input.stream(), codec.format());
    sizes.archive_bytes += signature_bytes;
    uint32_t crc = 0;
    for (bool ended = false; !ended;) {
      Batch batch(codec, settings);
      while (!batch.full()) {
        Block block = reader.next();
        progress.expect(sizes.raw_bytes += block.raw_bytes);
        sizes.archive_bytes += framed_bytes(block);
        batch.add(std::move(block));
      }
      ended = batch.ends_archive();
      if (ended) more = another_archive(input);
      batch.run(
          progress,
          [&](Block& block, const BlockContext& context) {
            return restore_block(block, [&](ByteSpan payload, size_t raw_bytes) {
              return codec.decode_block(payload, raw_bytes, context);
            });
          },
          [&](Block& block, const Bytes& raw) {
            check_block(block, raw, crc);
            output.write(raw);
          });
    }
  }
  return sizes;
}

}  // namespace packscore

#include "compressors/pac/traces.hpp"

#include <cerrno>
#include <cmath>
#include <cstring>
#include <utility>

#include "decoders/common/bytes.hpp"

namespace packscore::pac {
namespace {

// Enough for a smooth curve. Each row is the mean of the steps since the one before.
constexpr size_t most_loss_rows = 1000;
constexpr size_t feature_width = 16;

}  // namespace

CsvFile::CsvFile(const std::string& path, const std::string& heading)
    : path_(path), unsaved_(heading), file_(fopen(path.c_str(), "wx")) {
  if (!file_)
    fail("cannot write " + path + ": " +
         (errno == EEXIST ? "it exists; remove it or name another file" : strerror(errno)));
}

CsvFile::~CsvFile() {
  fclose(file_);
  if (!unsaved_.empty()) remove(path_.c_str());
}

void CsvFile::save(const std::string& rows) {
  unsaved_ += rows;
  if (fputs(unsaved_.c_str(), file_) < 0 || fflush(file_) != 0)
    fail("cannot write " + path_ + ": " + strerror(errno));
  unsaved_.clear();
}

BlockTrace::BlockTrace(int block, size_t steps) : block_(block), steps_(steps) {}

void BlockTrace::add_symbol(double probability, bool ends_byte) {
  row_bits_ -= std::log2(probability);
  row_bytes_ += ends_byte;
}

void BlockTrace::finish_step(std::span<const float> mask) {
  const std::string block = std::to_string(block_) + ',';
  const bool last = ++step_ == steps_;
  if (last || step_ % ((steps_ + most_loss_rows - 1) / most_loss_rows) == 0) {
    bytes_ += row_bytes_;
    loss_rows_ += block + std::to_string(step_) + ',' + std::to_string(bytes_) + ',' +
                  std::to_string(row_bits_ / double(row_bytes_)) + '\n';
    row_bits_ = 0;
    row_bytes_ = 0;
  }
  for (size_t i = 0; last && i < mask.size(); ++i)
    mask_rows_ += block + std::to_string(mask.size() / feature_width - i / feature_width) + ',' +
                  std::to_string(i % feature_width) + ',' + std::to_string(mask[i]) + '\n';
}

}  // namespace packscore::pac

// The CSV files in which an encode records its loss over time and its learned ordered mask.
#pragma once

#include <cstdio>
#include <memory>
#include <span>
#include <string>

namespace packscore::pac {

// Text that goes to a new file, which is removed again unless something was saved in it.
class CsvFile {
 public:
  // Refuses a file that exists, which might be the input.
  CsvFile(const std::string& path, const std::string& heading);
  CsvFile(const CsvFile&) = delete;
  CsvFile& operator=(const CsvFile&) = delete;
  ~CsvFile();

  void save(const std::string& rows);

 private:
  std::string path_;
  std::string unsaved_;
  FILE* file_;
};

// Gathers the rows of one block, and saves them when the block is done.
class BlockTrace {
 public:
  static constexpr const char* loss_heading = "block,step,bytes,bits_per_byte\n";
  static constexpr const char* mask_heading = "block,bytes_back,feature,weight\n";

  BlockTrace(int block, size_t steps);

  void add_symbol(double probability, bool ends_byte);
  // `mask` is empty while there is no model.
  void finish_step(std::span<const float> mask);

  [[nodiscard]] const std::string& loss_rows() const { return loss_rows_; }
  [[nodiscard]] const std::string& mask_rows() const { return mask_rows_; }

 private:
  int block_;
  size_t steps_, step_ = 0, bytes_ = 0, row_bytes_ = 0;
  double row_bits_ = 0;
  std::string loss_rows_, mask_rows_;
};

}  // namespace packscore::pac

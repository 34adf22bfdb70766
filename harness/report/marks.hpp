// What every table says beside a figure that does not compare with its neighbours as it stands.
#pragma once

#include "harness/ledger/ledger.hpp"
#include "harness/report/page.hpp"

namespace packscore {

constexpr const char* interpreter_mark = "†";
constexpr const char* startup_mark = "~";
// The legends of the two marks, without a full stop.
constexpr const char* interpreter_legend =
    "† marks a total that rests on a free interpreter, which is not counted";
constexpr const char* startup_legend =
    "~ marks a time that is mostly start-up, so it says little about speed";
constexpr const char* version_1_caveat =
    "From a ledger of format version 1, so the total was not checked in the closed world and may "
    "be too low";

// The mark goes before the figure, so that a column's digits stay in line. A dash gets none.
Cell marked(Cell cell, const char* mark, bool applies);

// The decoder's kind, or a dash.
Cell kind_cell(const std::optional<std::string>& decoder_kind);
// A total, marked if `decoder_interpreter` has a value.
Cell total_cell(std::optional<uint64_t> total_bytes,
                const std::optional<std::string>& decoder_interpreter, Style style = Style::strong);

// The part of the time that these rows spent on `step` which was start-up.
double startup_s(const std::vector<const Row*>& rows, Measurement Row::*step);
constexpr bool mostly_startup(double startup_s, double wall_s) { return startup_s > wall_s / 2; }
// Whether start-up took more than half of the time that these rows spent on `step`.
bool mostly_startup(const std::vector<const Row*>& rows, Measurement Row::*step);

// "xz (84,680 bytes)" for each file that packscore added to the decoder, the largest first.
Strings added_names(const CompressorRecord& record);

}  // namespace packscore

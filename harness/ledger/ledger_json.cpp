#include "harness/ledger/ledger_json.hpp"

#include <fmt/format.h>

#include "harness/base/error.hpp"
#include "harness/ledger/ledger_fields.hpp"

namespace packscore {
namespace {

// A row of format version 1 keeps its seal when it is written again with the newer keys empty.
bool is_sealed(const std::string& key, const Json& value) {
  const bool newer = key == "instructions" || key == "startup_s" || key == "busy";
  return key != "seal" && !(newer && value.is_null());
}

// The same text however another tool has ordered the keys or spelt the numbers.
void write_canonical(const Json& json, std::string& out) {
  if (json.is_object()) {
    std::map<std::string, const Json*> members;
    for (auto member = json.begin(); member != json.end(); ++member)
      if (is_sealed(member.key(), *member)) members[member.key()] = &*member;
    out += '{';
    for (const auto& [key, member] : members) write_canonical(*member, out += key + ':');
    out += '}';
  } else if (json.is_array()) {
    out += '[';
    for (const Json& item : json) write_canonical(item, out);
    out += ']';
  } else if (json.is_number()) {
    out += fmt::format("{:.17g}", json.get<double>());
  } else {
    out += json.dump(-1, ' ', false, Json::error_handler_t::replace);
  }
  out += ',';
}

std::string seal_of(const Json& row) {
  std::string text;
  write_canonical(row, text);
  return hash_text(text).sha256;
}

void check_seal(const Json& json, Row& row) { row.seal_holds = row.seal == seal_of(json); }

// The schema has checked the types of a ledger, but not those of a journal's row.
template <class T>
T read_record(const Json& json, const std::string& origin) {
  try {
    T value;
    read_fields(json, value);
    return value;
  } catch (const Json::exception& error) {
    throw UsageError(origin + ": " + error.what());
  }
}

// Format version 1 has no kinds, but its commands and notes show them.
void infer_decoder_kinds(Ledger& ledger) {
  for (CompressorRecord& record : ledger.compressors) {
    if (record.decoder_kind || !record.decoder || record.decode.empty()) continue;
    const std::string note = record.decoder_note.value_or("");
    const bool script = contains(note, "interpreter") || contains(note, "script");
    record.decoder_kind = script ? "script" : record.decode[0] == "./decode" ? "source" : "program";
    if (script)
      record.decoder_interpreter =
          contains(record.decode[0], "/") ? "its interpreter" : record.decode[0];
  }
  for (Score& score : ledger.scores)
    if (const CompressorRecord* record = find_compressor(ledger, score.compressor, score.preset)) {
      score.decoder_kind = record->decoder_kind;
      score.decoder_interpreter = record->decoder_interpreter;
    }
}

Json tools_of(const Ledger& ledger) {
  Json tools = Json::array();
  for (const CompressorRecord& record : ledger.compressors) {
    const Json tool{{"name", record.compressor},
                    {"version", or_null(record.version)},
                    {"sha256", or_null(record.program_sha256)}};
    if (std::find(tools.begin(), tools.end(), tool) == tools.end()) tools.push_back(tool);
  }
  return tools;
}

}  // namespace

void to_json(Json& json, Status status) { json = status_name(status); }

void from_json(const Json& json, Status& status) {
  status = Status::ok;
  while (status != Status::blocked && json != status_name(status)) status = Status(int(status) + 1);
}

std::string ledger_text(const Ledger& ledger) {
  Json json{{"format_version", ledger.format_version}};
  fields(const_cast<Ledger&>(ledger), [&](const char* key, auto& member) {
    if (key != std::string_view("rows")) json[key] = write_fields(member);
  });
  json["environment"]["tools"] = tools_of(ledger);
  // Rows become JSON one at a time, for a tree of all of them would be ten times their text.
  std::string text = dump_json(json);
  text.resize(text.rfind("\n}"));
  text += ",\n  \"rows\": [";
  for (const Row& row : ledger.rows) {
    text += (&row == ledger.rows.data() ? "\n    " : ",\n    ") + row_text(row);
    text.pop_back();
  }
  return text + "\n  ]\n}\n";
}

Ledger parse_ledger(std::string_view text, const std::string& origin) {
  const Json json = parse_json(text, origin, "ledger");
  auto ledger = read_record<Ledger>(json, origin);
  for (size_t i = 0; i < ledger.rows.size(); ++i) check_seal(json["rows"][i], ledger.rows[i]);
  ledger.format_version = json["format_version"];
  if (ledger.format_version == 1) infer_decoder_kinds(ledger);
  return ledger;
}

std::string record_text(const CompressorRecord& record) {
  return dump_json(write_fields(record), 0);
}

CompressorRecord parse_record(std::string_view text, const std::string& origin) {
  return read_record<CompressorRecord>(parse_json(text, origin, ""), origin);
}

std::string row_text(const Row& row) { return dump_json(write_fields(row), 0); }

Row parse_row(std::string_view text, const std::string& origin) {
  const Json json = parse_json(text, origin, "");
  auto row = read_record<Row>(json, origin);
  check_seal(json, row);
  return row;
}

void seal_row(Row& row) {
  row.seal = seal_of(write_fields(row));
  row.seal_holds = true;
}

void read_inspection(std::string_view text, Row& row) {
  const Json json = parse_json(text, "the output of inspect", "inspection");
  row.header_bytes = json["header_bytes"].get<uint64_t>();
  read_fields(json["components"], row.components);
  for (auto fact = json.begin(); fact != json.end(); ++fact)
    if (fact->is_number() && fact.key() != "header_bytes") row.facts[fact.key()] = *fact;
}

}  // namespace packscore

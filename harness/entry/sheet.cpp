#include "harness/entry/sheet.hpp"

#include <fmt/format.h>

#include "harness/base/error.hpp"
#include "harness/base/schema.hpp"
#include "harness/ledger/ledger_fields.hpp"
#include "harness/package/recipe_fields.hpp"

namespace packscore {

void fields(Terms& value, auto&& field) {
  field("archive_bytes", value.archive_bytes);
  field("decoder_bytes", value.decoder_bytes);
  field("repeated_decoder_bytes", value.repeated_decoder_bytes);
  field("compressor_bytes", value.compressor_bytes);
  field("name_bytes", value.name_bytes);
  field("length_bytes", value.length_bytes);
  field("option_bytes", value.option_bytes);
}

void fields(ListedFile& value, auto&& field) {
  field("name", value.name);
  field("bytes", value.digest.bytes);
  field("sha1", value.digest.sha1);
  field("sha256", value.digest.sha256);
}

void fields(RecordGap& value, auto&& field) {
  field("holder", value.holder);
  field("record_bytes", value.record_bytes);
  field("distance_bytes", value.distance_bytes);
  field("payout_cents", value.payout_cents);
}

void fields(LimitCheck& value, auto&& field) {
  field("limit", value.limit);
  field("measured", value.measured);
  field("verdict", value.verdict);
}

void fields(Trial& value, auto&& field) {
  field("isolation", value.isolation);
  field("decode", value.decode);
  field("encode", value.encode);
  field("limits", value.limits);
  field("warnings", value.warnings);
}

void fields(Making& value, auto&& field) {
  field("command", value.command);
  field("encode", value.encode);
  field("decoder_only", value.decoder_only);
}

void fields(Sheet& value, auto&& field) {
  field("format_version", value.format_version);
  field("notice", value.notice);
  field("packscore", value.packscore);
  field("rules", value.rules);
  field("edition", value.edition);
  field("corpus", value.corpus);
  field("compressor", value.compressor);
  field("preset", value.preset);
  field("solid", value.solid);
  field("solid_order", value.solid_order);
  field("packer", value.packer);
  field("total_bytes", value.total_bytes);
  field("terms", value.terms);
  field("record", value.record);
  field("files", value.files);
  field("originals", value.originals);
  field("decoder", value.decoder);
  field("encoder", value.encoder);
  field("decoder_files", value.decoder_files);
  field("compressor_files", value.compressor_files);
  field("making", value.making);
  field("decoder_kind", value.decoder_kind);
  field("decoder_interpreter", value.decoder_interpreter);
  field("decoder_added", value.decoder_added);
  field("decoder_free", value.decoder_free);
  field("trial", value.trial);
}

std::string sheet_text(const Sheet& sheet) { return dump_json(write_fields(sheet)); }

Sheet parse_sheet(std::string_view text) {
  Json json;
  try {
    json = parse_json(text, sheet_name, "");
  } catch (const UsageError& error) {
    throw Failure(error.what());
  }
  // A newer sheet may break the schema in any way, so its version is looked at first.
  const auto version = json.find("format_version");
  if (version != json.end() && version->is_number() && *version > sheet_format_version)
    throw Failure(fmt::format("{}: its format is newer than version {}; update packscore",
                              sheet_name, sheet_format_version));
  if (const auto fault = schema_fault(json, "entry"))
    throw Failure(fmt::format("{}: {}", sheet_name, *fault));
  Sheet sheet;
  read_fields(json, sheet);
  return sheet;
}

}  // namespace packscore

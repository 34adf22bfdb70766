// The keys of ledger.json, which manifests/ledger.schema.json also lists.
#pragma once

#include "harness/base/json_fields.hpp"
#include "harness/ledger/ledger.hpp"
#include "harness/score/terms_fields.hpp"

namespace packscore {

void fields(Sample& value, auto&& field) {
  field("wall_s", value.wall_s);
  field("cpu_s", value.cpu_s);
  field("peak_memory_bytes", value.peak_memory_bytes);
}

void fields(Measurement& value, auto&& field) {
  field("wall_s", value.wall_s);
  field("cpu_s", value.cpu_s);
  field("peak_memory_bytes", value.peak_memory_bytes);
  field("wall_spread_s", value.wall_spread_s);
  field("instructions", value.instructions);
  field("startup_s", value.startup_s);
  field("samples", value.samples);
}

void fields(Component& value, auto&& field) {
  field("name", value.name);
  field("raw_bytes", value.raw_bytes);
  field("bytes", value.bytes);
}

void fields(Member& value, auto&& field) {
  field("file", value.file);
  field("input_bytes", value.digest.bytes);
  field("sha1", value.digest.sha1);
  field("sha256", value.digest.sha256);
}

void fields(Row& value, auto&& field) {
  field("index", value.index);
  field("compressor", value.compressor);
  field("preset", value.preset);
  field("corpus", value.corpus);
  field("file", value.file);
  field("status", value.status);
  field("reason", value.reason);
  field("pending", value.pending);
  field("input_bytes", value.input_bytes);
  field("sha1", value.sha1);
  field("sha256", value.sha256);
  field("members", value.members);
  field("archive", value.archive);
  field("archive_bytes", value.archive_bytes);
  field("archive_sha256", value.archive_sha256);
  field("header_bytes", value.header_bytes);
  field("components", value.components);
  field("facts", value.facts);
  field("deterministic", value.deterministic);
  field("encode", value.encode);
  field("decode", value.decode);
  field("side_by_side", value.side_by_side);
  field("busy", value.busy);
  field("machine", value.machine);
  field("seal", value.seal);
}

void fields(AddedFile& value, auto&& field) {
  field("name", value.name);
  field("bytes", value.bytes);
}

void fields(CompressorRecord& value, auto&& field) {
  field("compressor", value.compressor);
  field("preset", value.preset);
  field("version", value.version);
  field("program_sha256", value.program_sha256);
  field("build_tools", value.build_tools);
  field("encode", value.encode);
  field("decode", value.decode);
  field("decoder", value.decoder);
  field("decoder_sha256", value.decoder_sha256);
  field("decoder_bytes", value.decoder_bytes);
  field("decoder_note", value.decoder_note);
  field("decoder_kind", value.decoder_kind);
  field("decoder_interpreter", value.decoder_interpreter);
  field("decoder_added", value.decoder_added);
  field("decoder_free", value.decoder_free);
  field("decoder_declared_bytes", value.decoder_declared_bytes);
  field("decoder_program_bytes", value.decoder_program_bytes);
  field("compressor_bytes", value.compressor_bytes);
  field("compressor_package", value.compressor_package);
  field("compressor_sha256", value.compressor_sha256);
  field("compressor_raw_bytes", value.compressor_raw_bytes);
  field("decoder_raw_bytes", value.decoder_raw_bytes);
  field("decoder_is_compressor", value.decoder_is_compressor);
  field("option_bytes", value.option_bytes);
  field("decode_option_bytes", value.decode_option_bytes);
}

void fields(CorpusRecord& value, auto&& field) {
  field("name", value.name);
  field("from_manifest", value.from_manifest);
  field("synthetic", value.synthetic);
  field("stand_in", value.stand_in);
}

void fields(Score& value, auto&& field) {
  field("compressor", value.compressor);
  field("preset", value.preset);
  field("corpus", value.corpus);
  field("rules", value.rules);
  field("complete", value.complete);
  field("rows", value.rows);
  field("input_bytes", value.input_bytes);
  field("archive_bytes", value.archive_bytes);
  field("decoder_bytes", value.decoder_bytes);
  field("overhead_bytes", value.overhead_bytes);
  field("total_bytes", value.total_bytes);
  field("decoder_kind", value.decoder_kind);
  field("decoder_interpreter", value.decoder_interpreter);
  field("note", value.note);
}

void fields(Environment& value, auto&& field) {
  field("packscore", value.packscore);
  field("date", value.date);
  field("cpu", value.cpu);
  field("cores", value.cores);
  field("memory_bytes", value.memory_bytes);
  field("kernel", value.kernel);
  field("compiler", value.compiler);
  field("memory_method", value.memory_method);
  field("isolation", value.isolation);
  field("isolation_note", value.isolation_note);
  field("decoder_method", value.decoder_method);
  field("commit", value.commit);
  field("commit_date", value.commit_date);
  field("modified", value.modified);
}

void fields(RunSettings& value, auto&& field) {
  field("solid", value.solid);
  field("timeout_s", value.timeout_s);
  field("memory_limit_bytes", value.memory_limit_bytes);
  field("disk_limit_bytes", value.disk_limit_bytes);
  field("cores", value.cores);
  field("warmup", value.warmup);
  field("count_instructions", value.count_instructions);
  field("instruction_counter", value.instruction_counter);
  field("repeat", value.repeat);
  field("jobs", value.jobs);
  field("executor", value.executor);
}

void fields(MergedRun& value, auto&& field) {
  field("environment", value.environment);
  field("settings", value.settings);
  field("rows", value.rows);
}

void fields(Ledger& value, auto&& field) {
  field("environment", value.environment);
  field("settings", value.settings);
  field("rules", value.rules);
  field("planned_rows", value.planned_rows);
  field("merged_from", value.merged_from);
  field("corpora", value.corpora);
  field("compressors", value.compressors);
  field("scores", value.scores);
  field("rows", value.rows);
}

void to_json(Json& json, Status status);
void from_json(const Json& json, Status& status);

}  // namespace packscore

#include "harness/corpus/corpus.hpp"

#include <fmt/format.h>

#include <set>

#include "harness/base/error.hpp"
#include "harness/base/json.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"
#include "harness/corpus/sample.hpp"

namespace packscore {
namespace {

constexpr int manifest_format_version = 1;

fs::path shipped_folder() { return manifests_folder() / "corpora"; }

// A name is also a folder's in the store, where NAME.json is taken by the manifest.
void check_name(const std::string& name) {
  constexpr size_t max_name_bytes = 100;
  const bool plain = std::ranges::all_of(name, [](unsigned char letter) {
    return isalnum(letter) || letter == '-' || letter == '_' || letter == '.';
  });
  if (name.empty() || !plain || !isalnum(name[0]) || name.size() > max_name_bytes ||
      name.ends_with(".json"))
    throw UsageError(
        fmt::format("'{}' cannot name a corpus; use up to {} letters, digits, '-', '_' and '.', "
                    "start with a letter or a digit, and do not end with .json",
                    printable(name), max_name_bytes));
}

std::optional<std::string> hash_field(const Json& object, const char* key) {
  const auto hex = optional_field<std::string>(object, key);
  return hex ? std::optional(lower_case(*hex)) : std::nullopt;
}

void check_files(const Corpus& corpus) {
  std::set<fs::path> names;
  for (const CorpusFile& file : corpus.files) {
    const auto refuse = [&](std::string_view cause) {
      throw UsageError(fmt::format("at /files/{}: \"{}\" {}", &file - corpus.files.data(),
                                   printable(file.name), cause));
    };
    const Strings parts = split(file.name, '/');
    if (!stays_inside(file.name) || std::ranges::count(parts, "") || std::ranges::count(parts, "."))
      refuse("must be a relative path with no empty, '.' or '..' part");
    if (!file.sha1 && !file.sha256) refuse("needs a sha256 or a sha1");
    if (!names.insert(file.name).second) refuse("is listed twice");
  }
  for (const fs::path& name : names)
    for (fs::path folder = name.parent_path(); !folder.empty(); folder = folder.parent_path())
      if (names.contains(folder))
        throw UsageError(fmt::format("at /files: \"{}\" is both a file and a folder",
                                     printable(folder.string())));
  for (const CorpusDownload& download : corpus.downloads)
    for (const std::string& name : download.files)
      if (!names.contains(name))
        throw UsageError(fmt::format("at /downloads/{}/files: \"{}\" is not under /files",
                                     &download - corpus.downloads.data(), printable(name)));
}

Corpus corpus_from_json(const Json& json, const std::string& origin) {
  Corpus corpus;
  corpus.name = json["name"];
  corpus.description = json.value("description", "");
  corpus.credit = json.value("credit", "");
  corpus.synthetic = json.value("synthetic", false);
  for (const Json& file : json["files"])
    corpus.files.push_back({file["name"], file["bytes"], hash_field(file, "sha1"),
                            hash_field(file, "sha256"),
                            optional_field<std::string>(file, "cut_if_starts_with")});
  for (const Json& download : json.value("downloads", Json::array()))
    corpus.downloads.push_back({download["url"], optional_field<uint64_t>(download, "bytes"),
                                download.value("files", Strings())});
  try {
    check_name(corpus.name);
    check_files(corpus);
  } catch (const UsageError& error) {
    throw UsageError(origin + ": " + error.what());
  }
  return corpus;
}

Json corpus_to_json(const Corpus& corpus) {
  Json json = {{"format_version", manifest_format_version}, {"name", corpus.name}};
  if (!corpus.description.empty()) json["description"] = corpus.description;
  if (!corpus.credit.empty()) json["credit"] = corpus.credit;
  if (corpus.synthetic) json["synthetic"] = true;
  for (const CorpusDownload& download : corpus.downloads) {
    Json& item = json["downloads"].emplace_back();
    item["url"] = download.url;
    if (download.bytes) item["bytes"] = *download.bytes;
    if (!download.files.empty()) item["files"] = download.files;
  }
  for (const CorpusFile& file : corpus.files) {
    Json& item = json["files"].emplace_back();
    item["name"] = file.name;
    item["bytes"] = file.bytes;
    if (file.sha1) item["sha1"] = *file.sha1;
    if (file.sha256) item["sha256"] = *file.sha256;
    if (file.cut_if_starts_with) item["cut_if_starts_with"] = *file.cut_if_starts_with;
  }
  return json;
}

}  // namespace

Strings corpus_names() {
  Strings names = manifest_names(shipped_folder());
  for (const std::string& name : manifest_names(corpus_store()))
    if (!is_shipped_corpus(name)) names.push_back(name);
  std::ranges::sort(names);
  return names;
}

bool is_shipped_corpus(const std::string& name) {
  return is_file(shipped_folder() / (name + ".json"));
}

fs::path user_manifest_path(const std::string& name) { return corpus_store() / (name + ".json"); }

void check_new_corpus_name(const std::string& name) {
  check_name(name);
  if (is_shipped_corpus(name))
    throw UsageError(fmt::format("packscore ships a corpus named {}; choose another name", name));
}

Corpus read_corpus_manifest(const fs::path& path) {
  return corpus_from_json(load_json(path, "corpus"), path);
}

Corpus load_corpus(const std::string& name) {
  const Strings names = corpus_names();
  if (!std::ranges::binary_search(names, name))
    throw UsageError(fmt::format(
        "there is no corpus named '{}'; did you mean '{}'? `packscore list corpora` shows all",
        printable(name), nearest(name, names)));
  // A shipped name always means the shipped files, so that ledgers can be compared.
  const fs::path path =
      is_shipped_corpus(name) ? shipped_folder() / (name + ".json") : user_manifest_path(name);
  Corpus corpus = read_corpus_manifest(path);
  if (corpus.name != name)
    throw UsageError(fmt::format("{}: at /name: it is \"{}\", so the file must be named {}.json",
                                 path.string(), corpus.name, corpus.name));
  return corpus;
}

std::string corpus_manifest_text(const Corpus& corpus) {
  const std::string origin = "the manifest of " + corpus.name;
  std::string text = dump_json(corpus_to_json(corpus));
  if (text.size() > max_manifest_bytes)
    throw UsageError(fmt::format("{} would be over the limit of {} bytes; split the corpus", origin,
                                 group_digits(max_manifest_bytes)));
  corpus_from_json(parse_json(text, origin, "corpus"), origin);
  return text;
}

bool is_generated(const Corpus& corpus) { return corpus.name == "sample"; }

void generate_corpus(const Corpus& corpus) {
  if (!is_generated(corpus)) return;
  for (const CorpusFile& file : corpus.files) {
    const fs::path path = stored_path(corpus, file);
    if (is_file(path)) continue;
    const std::string data = generate_sample_file(file.name, file.bytes);
    if (!matches(file, hash_text(data)))
      throw Failure(fmt::format("{}: what this build generates differs from the manifest of {}",
                                file.name, corpus.name));
    write_file(path, data);
  }
}

fs::path stored_path(const Corpus& corpus, const CorpusFile& file) {
  const fs::path folder = corpus_store() / corpus.name;
  // What can be generated needs no store.
  if (is_generated(corpus) && !is_file(folder / file.name) && !can_write_in(folder))
    return usable_cache() / "corpora" / corpus.name / file.name;
  return folder / file.name;
}

bool matches(const CorpusFile& file, const Digest& found) {
  return found.bytes == file.bytes && file.sha1.value_or(found.sha1) == found.sha1 &&
         file.sha256.value_or(found.sha256) == found.sha256;
}

std::string how_to_get(const Corpus& corpus) {
  if (is_generated(corpus))
    return fmt::format("Run `packscore corpus fetch {}` to generate it again.", corpus.name);
  if (corpus.downloads.empty()) return "Run `packscore corpus import PATH` on a copy of it.";
  return fmt::format(
      "Run `packscore corpus fetch {}`, or `packscore corpus import PATH` on a copy of it.",
      corpus.name);
}

}  // namespace packscore

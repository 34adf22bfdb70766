#include "harness/base/json.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/json_fault.hpp"
#include "harness/base/schema.hpp"
#include "harness/base/text.hpp"
#include "harness/base/units.hpp"

namespace packscore {
namespace {

// JSON starts with an ASCII character, so even without a mark a zero byte shows UTF-16.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32";
  if (bytes.starts_with("\xff\xfe") || bytes[1] == 0) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff") || bytes[0] == 0) return "UTF-16BE";
  return nullptr;
}

std::string to_utf8(std::string_view bytes, const char* encoding) {
  std::string out(bytes.size() * 2, '\0');
  char* from = const_cast<char*>(bytes.data());
  char* to = out.data();
  size_t from_left = bytes.size();
  size_t to_left = out.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  const bool opened = converter != iconv_t(-1);
  const bool converted = opened && iconv(converter, &from, &from_left, &to, &to_left) != size_t(-1);
  if (opened) iconv_close(converter);
  if (!converted)
    throw UsageError(fmt::format("it starts like {} but is not; save it as UTF-8", encoding));
  out.resize(out.size() - to_left);
  return out;
}

// Refuses what would cost far more memory or stack than its text, before anything is built from it,
// and keys that would hide one another.
class ShapeCheck : public nlohmann::json_sax<Json> {
 public:
  // A compressor's strings become arguments, which Linux limits to 128 KiB each. Other documents
  // may be long, but take well over 8 bytes a value.
  ShapeCheck(std::string_view text, bool compressor)
      : text_(text),
        max_values_(compressor ? 100'000 : std::max<size_t>(1'000'000, text.size() / 8)),
        max_string_bytes_(compressor ? 128 << 10 : text.size()) {}

  bool null() override { return count_value(); }
  bool boolean(bool) override { return count_value(); }
  bool number_integer(number_integer_t) override { return count_value(); }
  bool number_unsigned(number_unsigned_t) override { return count_value(); }
  bool number_float(number_float_t, const string_t&) override { return count_value(); }
  bool binary(binary_t&) override { return count_value(); }
  bool start_object(size_t size) override { return start_array(size); }
  bool end_object() override { return end_array(); }

  bool string(string_t& value) override {
    check_length("string", value, max_string_bytes_);
    return count_value();
  }

  bool start_array(size_t) override {
    if (keys_.size() == max_json_depth)
      throw UsageError(fmt::format("its nesting is over the limit of {} levels", max_json_depth));
    keys_.emplace_back();
    return count_value();
  }

  bool end_array() override {
    keys_.pop_back();
    return true;
  }

  bool key(string_t& name) override {
    // Objects keep their order, which makes building one quadratic in its keys.
    constexpr size_t max_keys = 4096;
    constexpr size_t max_key_bytes = 1024;
    check_length("key", name, max_key_bytes);
    if (!keys_.back().insert(name).second)
      throw UsageError(fmt::format("the key \"{}\" appears twice; keep one", printable(name)));
    if (keys_.back().size() > max_keys)
      throw UsageError(fmt::format("an object is over the limit of {} keys", max_keys));
    return true;
  }

  bool parse_error(size_t offset, const std::string&, const Json::exception& error) override {
    throw UsageError(json_syntax_fault(text_, offset, error.what()));
  }

 private:
  static void check_length(std::string_view what, const std::string& text, size_t max_bytes) {
    if (text.size() > max_bytes)
      throw UsageError(fmt::format("the {} that starts \"{}\" is over the limit of {} bytes", what,
                                   printable(text.substr(0, 20)), group_digits(max_bytes)));
  }

  bool count_value() {
    if (++values_ > max_values_)
      throw UsageError(fmt::format("it is over the limit of {} values", group_digits(max_values_)));
    return true;
  }

  std::string_view text_;
  size_t max_values_;
  size_t max_string_bytes_;
  size_t values_ = 0;
  std::vector<std::set<std::string>> keys_;
};

void dump(const Json& json, int open_levels, const std::string& indent, std::string& out) {
  if (open_levels == 0 || !json.is_structured() || json.empty()) {
    out += json.dump(-1, ' ', false, Json::error_handler_t::replace);
    return;
  }
  out += json.is_object() ? '{' : '[';
  for (auto member = json.begin(); member != json.end(); ++member) {
    out += (member == json.begin() ? "\n  " : ",\n  ") + indent;
    if (json.is_object()) out += Json(valid_utf8(member.key())).dump() + ": ";
    dump(*member, open_levels - 1, indent + "  ", out);
  }
  out += '\n' + indent + (json.is_object() ? '}' : ']');
}

}  // namespace

Json parse_json(std::string_view bytes, const std::string& origin, const std::string& schema) {
  try {
    const char* encoding = wide_encoding(bytes);
    const std::string converted = encoding ? to_utf8(bytes, encoding) : "";
    const std::string_view text = encoding ? converted : bytes;
    ShapeCheck check(text, schema == "compressor");
    Json::sax_parse(text, &check, Json::input_format_t::json, true, true);
    Json json = Json::parse(text, nullptr, true, true);
    if (!schema.empty())
      if (const auto fault = schema_fault(json, schema))
        throw UsageError(with_json_line(text, *fault));
    return json;
  } catch (const UsageError& error) {
    throw UsageError(origin + ": " + error.what());
  }
}

Json load_json(const fs::path& path, const std::string& schema, uint64_t limit_bytes) {
  std::string bytes;
  try {
    bytes = read_file(path, limit_bytes);
  } catch (const Failure& error) {
    throw UsageError(error.what());
  }
  return parse_json(bytes, path, schema);
}

std::string dump_json(const Json& json, int open_levels) {
  std::string out;
  dump(json, open_levels, "", out);
  return out + '\n';
}

}  // namespace packscore

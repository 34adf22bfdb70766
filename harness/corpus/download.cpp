#include "harness/corpus/download.hpp"

#include <curl/curl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <memory>

#include "harness/base/interrupt.hpp"
#include "harness/base/places.hpp"
#include "harness/base/terminal.hpp"
#include "harness/base/units.hpp"

namespace packscore {
namespace {

using Clock = std::chrono::steady_clock;

// A try that gets further than any before it is not counted, so a long download survives many cuts.
constexpr int max_fruitless_tries = 4;
constexpr double first_pause_s = 0.25;  // it doubles with each fruitless try
constexpr long connect_timeout_s = 20;
constexpr long stall_timeout_s = 60;
constexpr long max_redirects = 10;
constexpr auto progress_period = std::chrono::milliseconds(200);

struct Reply {
  CURLcode code = CURLE_OK;
  long http_status = 0;
  std::string cause;
};

// One request, for the bytes past the end of the file.
class Transfer {
 public:
  Transfer(File& file, uint64_t limit_bytes)
      : file_(file),
        limit_bytes_(limit_bytes),
        start_bytes_(lseek(file.descriptor(), 0, SEEK_END)),
        bytes_(start_bytes_) {}

  [[nodiscard]] uint64_t start_bytes() const { return start_bytes_; }
  [[nodiscard]] uint64_t bytes() const { return bytes_; }

  Reply perform(const std::string& url) {
    std::array<char, CURL_ERROR_SIZE> detail{};
    const std::unique_ptr<CURL, void (*)(CURL*)> owner(curl_easy_init(), curl_easy_cleanup);
    CURL* curl = owner.get();
    if (!curl) throw Failure("cannot start libcurl");
    curl_easy_setopt(curl, CURLOPT_URL, url.c_str());
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https,ftp");
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "packscore/" PACKSCORE_VERSION);
    curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, 1L);
    curl_easy_setopt(curl, CURLOPT_MAXREDIRS, max_redirects);
    curl_easy_setopt(curl, CURLOPT_FAILONERROR, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, connect_timeout_s);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, stall_timeout_s);
    curl_easy_setopt(curl, CURLOPT_RESUME_FROM_LARGE, curl_off_t(start_bytes_));
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, detail.data());
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, &Transfer::on_data);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, this);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, &Transfer::on_progress);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, this);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    // libcurl reads the proxy variables itself, but not these, which a proxy often needs too.
    for (const char* variable : {"SSL_CERT_FILE", "CURL_CA_BUNDLE"})
      if (const auto bundle = environment_variable(variable))
        curl_easy_setopt(curl, CURLOPT_CAINFO, bundle->c_str());

    Reply reply;
    reply.code = curl_easy_perform(curl);
    if (shown_) fputs(clear_line, stderr);
    if (thrown_) std::rethrow_exception(thrown_);
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply.http_status);
    reply.cause = printable(detail[0] ? detail.data() : curl_easy_strerror(reply.code));
    return reply;
  }

 private:
  // An exception must not pass through libcurl, so it waits in `thrown_`.
  bool survives(const std::function<void()>& step) {
    try {
      step();
    } catch (...) {
      thrown_ = std::current_exception();
    }
    return !thrown_;
  }

  static size_t on_data(char* data, size_t, size_t count, void* context) {
    auto& self = *static_cast<Transfer*>(context);
    return self.survives([&] { self.append({data, count}); }) ? count : 0;
  }

  static int on_progress(void* context, curl_off_t total, curl_off_t, curl_off_t, curl_off_t) {
    auto& self = *static_cast<Transfer*>(context);
    return self.survives([&] { self.show_progress(total); }) ? 0 : 1;
  }

  void append(std::string_view data) {
    if (bytes_ + data.size() > limit_bytes_) {
      if (ftruncate(file_.descriptor(), 0) != 0) throw Failure("cannot discard the download");
      throw DownloadError(
          fmt::format("it is over the limit of {} bytes", group_digits(limit_bytes_)));
    }
    file_.write(data);
    bytes_ += data.size();
  }

  void show_progress(uint64_t request_bytes) {
    throw_if_interrupted();
    if (!on_terminal_ || bytes_ == start_bytes_) return;
    if (shown_ && Clock::now() < *shown_ + progress_period) return;
    shown_ = Clock::now();
    const uint64_t total_bytes = start_bytes_ + request_bytes;
    fmt::print(stderr, "{}  {}", clear_line, format_memory(bytes_));
    if (request_bytes > 0)
      fmt::print(stderr, " of {} ({}%)", format_memory(total_bytes), 100 * bytes_ / total_bytes);
  }

  File& file_;
  uint64_t limit_bytes_;
  uint64_t start_bytes_;
  uint64_t bytes_;
  bool on_terminal_ = can_redraw_progress();
  std::optional<Clock::time_point> shown_;
  std::exception_ptr thrown_;
};

bool is_unreachable(const Reply& reply) {
  return reply.code == CURLE_COULDNT_RESOLVE_HOST || reply.code == CURLE_COULDNT_CONNECT ||
         reply.code == CURLE_COULDNT_RESOLVE_PROXY ||
         (reply.code == CURLE_OPERATION_TIMEDOUT && reply.http_status == 0);
}

bool cannot_resume(const Reply& reply) {
  return reply.code == CURLE_RANGE_ERROR || reply.code == CURLE_BAD_DOWNLOAD_RESUME ||
         reply.code == CURLE_FTP_COULDNT_USE_REST;
}

bool may_pass(const Reply& reply) {
  switch (reply.code) {
    case CURLE_HTTP_RETURNED_ERROR:
      return reply.http_status == 408 || reply.http_status == 429 || reply.http_status >= 500;
    case CURLE_GOT_NOTHING:
    case CURLE_HTTP2:
    case CURLE_HTTP2_STREAM:
    case CURLE_OPERATION_TIMEDOUT:
    case CURLE_PARTIAL_FILE:
    case CURLE_RECV_ERROR:
    case CURLE_SEND_ERROR:
    case CURLE_SSL_CONNECT_ERROR:
      return true;
    default:
      return false;
  }
}

}  // namespace

void download(const std::string& url, File& file, uint64_t limit_bytes) {
  uint64_t furthest_bytes = 0;
  for (int fruitless_tries = 0;;) {
    Transfer transfer(file, limit_bytes);
    const Reply reply = transfer.perform(url);
    if (reply.code == CURLE_OK) return;
    if (cannot_resume(reply) && transfer.start_bytes() > 0) {
      fmt::print(stderr, "  the server cannot resume, so the download starts again\n");
      if (ftruncate(file.descriptor(), 0) != 0) throw Failure("cannot discard the download");
      continue;
    }
    // A network that goes away in the middle of a download may well come back.
    if (is_unreachable(reply) && furthest_bytes == 0)
      throw DownloadError(
          fmt::format("{}; this machine is offline, or the server is down", reply.cause));
    fruitless_tries = transfer.bytes() > furthest_bytes ? 0 : fruitless_tries + 1;
    furthest_bytes = std::max(furthest_bytes, transfer.bytes());
    if (!(may_pass(reply) || is_unreachable(reply)) || fruitless_tries == max_fruitless_tries)
      throw DownloadError(reply.cause);
    fmt::print(stderr, "  {}; trying again\n", reply.cause);
    pause_for(first_pause_s * (1 << fruitless_tries));
  }
}

}  // namespace packscore

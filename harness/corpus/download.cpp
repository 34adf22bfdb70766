// The program curl does the talking. Its library would bring some thirty packages into the build.
#include "harness/corpus/download.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <utility>

#include "harness/base/interrupt.hpp"
#include "harness/base/terminal.hpp"
#include "harness/base/units.hpp"
#include "harness/process/tools.hpp"

namespace packscore {
namespace {

// A try that gets further than any before it is not counted, so a long download survives many cuts.
constexpr int max_fruitless_tries = 4;
constexpr double first_retry_pause_s = 0.25;  // it doubles with each fruitless try
constexpr auto download_progress_period = std::chrono::milliseconds(200);
constexpr int http_past_the_end = 416;

// curl's exit statuses.
enum class Curl {
  ok = 0,
  no_such_proxy = 5,
  no_such_host = 6,
  cannot_connect = 7,
  http2_error = 16,
  partial_file = 18,
  http_error = 22,
  timed_out = 28,
  no_ftp_resume = 31,
  no_ranges = 33,
  tls_connect_error = 35,
  bad_resume = 36,
  got_nothing = 52,
  send_error = 55,
  receive_error = 56,
  http2_stream_error = 92,
};

struct HttpHead {
  int status = 0;
  uint64_t content_bytes = 0;
};

struct CurlReply {
  Curl code;
  int http_status;
  std::string cause;
};

// The last head in the file; those before it are redirects.
HttpHead last_http_head(const fs::path& path) {
  constexpr uint64_t most_bytes = 1 << 16;
  HttpHead head;
  if (!is_file(path)) return head;
  for (const std::string& line : split(lower_case(read_tail(path, most_bytes)), '\n')) {
    const char* value = line.c_str() + line.find_first_of(" :") + 1;
    if (line.starts_with("http/")) head = {std::atoi(value)};
    if (line.starts_with("content-length:")) head.content_bytes = std::strtoull(value, nullptr, 10);
  }
  return head;
}

void cut_download(const File& file, uint64_t bytes) {
  if (ftruncate(file.descriptor(), off_t(bytes)) != 0) throw Failure("cannot discard the download");
}

// curl writes to a pipe and not to the file, so that it ends when packscore does.
class CurlPipe {
 public:
  CurlPipe() {
    if (pipe2(ends_.data(), O_CLOEXEC) != 0) fail_on_file("make", "a pipe");
  }
  CurlPipe(const CurlPipe&) = delete;
  CurlPipe& operator=(const CurlPipe&) = delete;
  ~CurlPipe() {
    for (const int end : ends_) close(end);
  }

  [[nodiscard]] int write_end() const { return ends_[1]; }
  void close_write_end() { close(std::exchange(ends_[1], -1)); }

  // Empty if nothing came for a while, and nothing at the end.
  std::optional<std::string_view> next_piece() {
    pollfd waiting{ends_[0], POLLIN, 0};
    if (poll(&waiting, 1, int(download_progress_period.count())) <= 0) return "";
    const ssize_t count = TEMP_FAILURE_RETRY(read(ends_[0], buffer_.data(), buffer_.size()));
    if (count <= 0) return std::nullopt;
    return std::string_view(buffer_.data(), count);
  }

 private:
  std::array<int, 2> ends_{};
  std::array<char, 1 << 16> buffer_{};
};

// One request, for the bytes past the end of the file.
class Transfer {
 public:
  Transfer(File& file, uint64_t limit_bytes)
      : file_(file),
        limit_bytes_(limit_bytes),
        start_bytes_(lseek(file.descriptor(), 0, SEEK_END)),
        bytes_(start_bytes_) {}
  ~Transfer() { wipe_progress(); }

  [[nodiscard]] uint64_t start_bytes() const { return start_bytes_; }
  [[nodiscard]] uint64_t bytes() const { return bytes_; }

  CurlReply perform(const std::string& url) {
    Strings command = split(
        "--disable --silent --show-error --fail --no-buffer --globoff --location --max-redirs 10 "
        "--proto =http,https,ftp --connect-timeout 20 --speed-limit 1 --speed-time 60 "
        "--user-agent packscore/" PACKSCORE_VERSION,
        ' ');
    command.insert(command.begin(), require_tool("curl", "curl"));
    command.insert(command.end(), {"--continue-at", std::to_string(start_bytes_), "--dump-header",
                                   heads_, "--url", url});
    const File nothing("/dev/null", O_RDONLY);
    const File errors(scratch_.path() / "errors", O_WRONLY | O_CREAT);
    CurlPipe pipe;
    Child curl(command, {nothing.descriptor(), pipe.write_end(), errors.descriptor()});
    pipe.close_write_end();
    while (const auto piece = pipe.next_piece()) {
      append(*piece);
      throw_if_interrupted();
      show_progress();
    }
    wipe_progress();
    const int status = curl.wait();
    // It says "curl: (22) The cause", and may go on with advice on its own options.
    const std::string said = split(read_file(scratch_.path() / "errors") + "\n", '\n')[0];
    const size_t cause = said.find(") ");
    return {Curl(status), last_http_head(heads_).status,
            cause == std::string::npos ? fmt::format("curl ended with status {}", status)
                                       : printable(said.substr(cause + 2))};
  }

 private:
  void append(std::string_view data) {
    if (bytes_ + data.size() > limit_bytes_) {
      cut_download(file_, 0);
      throw DownloadError(
          fmt::format("it is over the limit of {} bytes", group_digits(limit_bytes_)));
    }
    file_.write(data);
    bytes_ += data.size();
  }

  void show_progress() {
    const auto now = std::chrono::steady_clock::now();
    if (!on_terminal_ || bytes_ == start_bytes_ || now < shown_at_ + download_progress_period)
      return;
    shown_at_ = now;
    std::string line = "  " + format_memory(bytes_);
    if (const uint64_t asked_bytes = last_http_head(heads_).content_bytes) {
      const uint64_t total_bytes = std::max(start_bytes_ + asked_bytes, bytes_);
      line += fmt::format(" of {} ({}%)", format_memory(total_bytes), 100 * bytes_ / total_bytes);
    }
    shown_width_ = std::max(shown_width_, line.size());
    fmt::print(stderr, "\r{:{}}", line, shown_width_);
  }

  void wipe_progress() {
    if (shown_width_ > 0) fprintf(stderr, "\r%*s\r", int(std::exchange(shown_width_, 0)), "");
  }

  File& file_;
  uint64_t limit_bytes_;
  uint64_t start_bytes_;
  uint64_t bytes_;
  TempFolder scratch_;
  fs::path heads_ = scratch_.path() / "heads";
  bool on_terminal_ = can_redraw_progress();
  std::chrono::steady_clock::time_point shown_at_;
  size_t shown_width_ = 0;
};

bool is_unreachable(const CurlReply& reply) {
  return reply.code == Curl::no_such_host || reply.code == Curl::cannot_connect ||
         reply.code == Curl::no_such_proxy ||
         (reply.code == Curl::timed_out && reply.http_status == 0);
}

bool cannot_resume(const CurlReply& reply) {
  return reply.code == Curl::no_ranges || reply.code == Curl::bad_resume ||
         reply.code == Curl::no_ftp_resume;
}

bool may_pass(const CurlReply& reply) {
  switch (reply.code) {
    case Curl::http_error:
      return reply.http_status == 408 || reply.http_status == 429 || reply.http_status >= 500;
    case Curl::got_nothing:
    case Curl::http2_error:
    case Curl::http2_stream_error:
    case Curl::timed_out:
    case Curl::partial_file:
    case Curl::receive_error:
    case Curl::send_error:
    case Curl::tls_connect_error:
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
    const CurlReply reply = transfer.perform(url);
    // The file is whole or too long, and its hash will tell which. An error page is no part of it.
    if (reply.http_status == http_past_the_end && transfer.start_bytes() > 0)
      return cut_download(file, transfer.start_bytes());
    if (reply.code == Curl::ok) return;
    if (cannot_resume(reply) && transfer.start_bytes() > 0) {
      fmt::print(stderr, "  the server cannot resume, so the download starts again\n");
      cut_download(file, 0);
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
    pause_for(first_retry_pause_s * (1 << fruitless_tries));
  }
}

}  // namespace packscore

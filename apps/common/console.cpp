#include "apps/common/console.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <trussengine/error.hpp>

#include "apps/common/progress_text.hpp"
#include "io/text/scan.hpp"

namespace trussengine::app {
namespace {

std::string progress_line;  // what the terminal shows now
bool console_muted = false;

void write_error_stream(std::string_view text) {
  if (!console_muted) {
    std::fwrite(text.data(), 1, text.size(), stderr);
  }
}

void replace_progress(const std::string& line) {
  if (line != progress_line) {
    write_error_stream("\r\x1b[K" + line);
    progress_line = line;
  }
}

[[noreturn]] void fail_output() {
  throw Error(Status::resources, fmt::format("cannot write to standard output: {}",
                                             errno == EBADF ? "it is closed" : std::strerror(errno)));
}

}  // namespace

void prepare_console() {
  std::signal(SIGPIPE, SIG_IGN);
  for (int stream = 0; stream <= 2; ++stream) {
    if (fcntl(stream, F_GETFD) == -1) {
      open("/dev/null", O_RDONLY);  // takes the lowest free number; writing to it still fails
    }
  }
}

void mute_console(bool muted) { console_muted = muted; }

void print(std::string_view text) {
  replace_progress("");
  if (!console_muted && std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) {
    fail_output();
  }
}

void flush_output() {
  replace_progress("");
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    fail_output();
  }
}

void print_notice(std::string_view label, std::string_view message) {
  replace_progress("");
  io::Lines lines(message);
  while (const auto line = lines.next()) {
    const std::string lead =
        lines.number() == 1 ? std::string(label) + ":" : std::string(label.size() + 1, ' ');
    write_error_stream(fmt::format("{} {}\n", lead, printable(*line)));
  }
}

void show_progress(std::string_view phase, double done) {
  static const bool shown = [] {
    const char* terminal = std::getenv("TERM");
    return isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
  }();
  if (shown) {
    static ProgressText text;
    const std::chrono::duration<double> now = std::chrono::steady_clock::now().time_since_epoch();
    replace_progress(text.line(phase, done, now.count()));
  }
}

std::string printable(std::string_view text) {
  std::string shown;
  for (std::size_t k = 0; k < text.size(); ++k) {
    // U+0080 to U+009F are controls too.
    const bool wide = text[k] == '\xC2' && k + 1 < text.size() && (text[k + 1] & 0xE0) == 0x80;
    const auto code = static_cast<unsigned char>(text[wide ? ++k : k]);
    if (wide || code < 0x20 || code == 0x7f) {
      shown += fmt::format("\\x{:02x}", code);
    } else {
      shown += text[k];
    }
  }
  return shown;
}

}  // namespace trussengine::app

#include "io/gmsh/input.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include "io/text/excerpt.hpp"
#include "io/text/scan.hpp"

namespace trussengine::io {
namespace {

bool is_msh_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

bool closes_section(std::string_view line, std::string_view name) {
  return line.size() == name.size() + 4 && ascii_lower(line) == "$end" + ascii_lower(name);
}

}  // namespace

template <class T>
T MshInput::raw(std::string_view what) {
  last_ = at_;
  std::array<char, sizeof(T)> value{};
  if (bytes_.size() - at_ < value.size()) {
    unexpected(what, "");
  }
  std::memcpy(value.data(), bytes_.data() + at_, value.size());
  at_ += value.size();
  if (swapped_) {
    std::reverse(value.begin(), value.end());
  }
  return std::bit_cast<T>(value);
}

void MshInput::start_binary(std::size_t size_bytes) {
  binary_ = true;
  size_bytes_ = size_bytes;
  const auto one = raw<std::uint32_t>("the mark of byte order");
  swapped_ = one != 1;
  if (swapped_ && one != 1U << 24) {
    fail("the mark of byte order is wrong: the file is not binary, or was changed as if it were text");
  }
}

void MshInput::unexpected(std::string_view what, std::string_view found) const {
  if (!found.empty()) {
    fail(fmt::format("expected {}, found {}", what, quoted_excerpt(found)));
  }
  fail(fmt::format("the {} ends where {} should be", in_record_ && at_ < bytes_.size() ? "line" : "file",
                   what));
}

std::string MshInput::place() const {
  return binary_ ? fmt::format("byte {}", last_) : place_in_text(bytes_, last_);
}

void MshInput::skip_space() {
  while (at_ < bytes_.size() && is_msh_space(bytes_[at_]) && !(in_record_ && bytes_[at_] == '\n')) {
    ++at_;
  }
  last_ = at_;
}

std::string_view MshInput::line() {
  skip_space();
  const std::size_t end = std::min(bytes_.find('\n', at_), bytes_.size());
  at_ = std::min(end + 1, bytes_.size());
  return trim(bytes_.substr(last_, end - last_));
}

std::int64_t MshInput::integer_line(std::string_view what) {
  const std::string_view text = line();
  const auto value = parse_integer(text);
  if (!value) {
    unexpected(what, text);
  }
  return *value;
}

void MshInput::end_section(std::string_view name) {
  if (const std::string_view text = line(); !closes_section(text, name)) {
    unexpected(fmt::format("$End{}{}", name, text.empty() ? "" : " after as many entries as were declared"),
               text);
  }
}

void MshInput::skip_section(std::string_view name) {
  const std::size_t start = last_;
  for (std::string_view text = line(); !text.empty(); text = line()) {
    // Binary data need not end with a line break.
    if (text.size() >= name.size() + 4 && closes_section(text.substr(text.size() - name.size() - 4), name)) {
      return;
    }
  }
  last_ = start;
  fail(fmt::format("the section {} is never closed: the file may be cut short", quoted_excerpt(name)));
}

std::string_view MshInput::word(std::string_view what) {
  skip_space();
  while (at_ < bytes_.size() && !is_msh_space(bytes_[at_])) {
    ++at_;
  }
  if (at_ == last_) {
    unexpected(what, "");
  }
  return bytes_.substr(last_, at_ - last_);
}

std::int64_t MshInput::text_integer(std::string_view what) {
  const std::string_view text = word(what);
  const auto value = parse_integer(text);
  if (!value) {
    unexpected(what, text);
  }
  return *value;
}

std::int64_t MshInput::integer(std::string_view what) {
  return binary_ ? raw<std::int32_t>(what) : text_integer(what);
}

std::int64_t MshInput::size(std::string_view what) {
  return !binary_           ? text_integer(what)
         : size_bytes_ == 8 ? raw<std::int64_t>(what)
                            : raw<std::uint32_t>(what);
}

double MshInput::real(std::string_view what) {
  if (binary_) {
    const auto value = raw<double>(what);
    if (!std::isfinite(value)) {
      unexpected(what, std::isnan(value) ? "nan" : "inf");
    }
    return value;
  }
  const std::string_view text = word(what);
  const auto value = parse_real(text);
  if (!value) {
    unexpected(what, text);
  }
  return *value;
}

void MshInput::skip_reals(std::size_t count) {
  for (std::size_t k = 0; k < count; ++k) {
    if (binary_) {
      raw<double>("a number");
    } else {
      word("a number");
    }
  }
}

std::size_t MshInput::count(std::int64_t declared, std::string_view items) const {
  if (declared < 0 || static_cast<std::uint64_t>(declared) > (bytes_.size() - at_) / 2) {
    fail(
        fmt::format("{} {} are declared, which the remaining {} bytes cannot hold: the file is cut short or "
                    "damaged",
                    declared, items, bytes_.size() - at_));
  }
  return static_cast<std::size_t>(declared);
}

void MshInput::begin_record() {
  if (!binary_) {
    skip_space();
    in_record_ = true;
  }
}

void MshInput::end_record() {
  if (!binary_) {
    skip_space();
    if (at_ < bytes_.size() && bytes_[at_] != '\n') {
      unexpected("the end of the line", word("more"));
    }
    in_record_ = false;
  }
}

}  // namespace trussengine::io

#include "io/json/tree.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <nlohmann/json.hpp>

#include "io/text/excerpt.hpp"
#include "io/text/scan.hpp"

namespace trussengine::io {
namespace {

/// The parser tells a handler no positions, so its input iterator leaves a trace.
struct TracedCursor {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  const char* at;
  const char** last_read;

  reference operator*() const { return *(*last_read = at); }
  TracedCursor& operator++() {
    ++at;
    return *this;
  }
  bool operator==(const TracedCursor& other) const { return at == other.at; }
};

/// The part of its line around `at`. A file may well be one line.
std::string_view text_around(std::string_view text, std::size_t at) {
  constexpr std::size_t reach = 40;
  const std::size_t line_start = text.substr(0, at).rfind('\n') + 1;
  const std::size_t from = start_of_text(text, std::max(line_start, at - std::min(at, reach))).size();
  const std::size_t to = start_of_text(text, std::min(text.find('\n', at), at + reach)).size();
  return trim(text.substr(from, to - from));
}

/// Plain words for the slips that people make most, where the parser stopped at `at`; else its own.
std::string syntax_cause(std::string_view text, std::size_t at, std::string_view parser_says) {
  constexpr std::string_view quotes = "keys and text need plain double quotes";
  constexpr std::string_view finite = "every number must be finite";
  constexpr std::array<std::pair<std::string_view, std::string_view>, 9> slips{{
      {"NaN", finite},
      {"Infinity", finite},
      {"'", quotes},
      {"\u201C", quotes},
      {"\u201E", quotes},
      {"#", "a comment starts with //"},
      {"\u00A0", "a no-break space stands where a plain one should"},
      {"\u2212", "a minus sign must be a plain hyphen"},
      {"+", "a number takes no plus sign"},
  }};
  const auto says = [&](std::string_view part) { return parser_says.find(part) != std::string_view::npos; };
  if (says("unexpected end of input")) {
    return "the file ends too soon: it is cut short, or a bracket is not closed";
  }
  if (says("number overflow")) {
    return std::string(finite);
  }
  if (says("after backslash")) {
    return R"(write a backslash as \\, or use / in a path)";
  }
  for (const auto& [start, cause] : slips) {
    if (text.substr(at).starts_with(start)) {
      return std::string(cause);
    }
  }
  const std::size_t before = text.substr(0, at).find_last_not_of(" \t\n");
  if (before != std::string_view::npos && text[before] == ',' && (text[at] == ']' || text[at] == '}')) {
    return "no comma may come before a closing bracket";
  }
  parser_says = parser_says.substr(0, parser_says.find("; last read"));
  const std::size_t dash = parser_says.find(" - ");
  const bool no_comma = says("expected ']'") || says("expected '}'");
  return fmt::format("{}{}", dash == std::string_view::npos ? parser_says : parser_says.substr(dash + 3),
                     no_comma ? " or a comma" : "");
}

/// A handler for nlohmann's SAX interface.
class TreeBuilder {
 public:
  TreeBuilder(std::string_view text, Faults& faults)
      : text_(text), last_read_(text.data()), counted_(text.data()), faults_(faults) {}

  JsonTree build() && {
    // One of these marks follows each value and key, so the array never has to move.
    tree_.entries.reserve(1 + std::count_if(text_.begin(), text_.end(), [](char c) {
                            return c == ',' || c == ':' || c == ']' || c == '}';
                          }));
    nlohmann::json::sax_parse(
        TracedCursor{text_.data(), &last_read_}, TracedCursor{text_.data() + text_.size(), &last_read_}, this,
        nlohmann::json::input_format_t::json, /*strict=*/true, /*ignore_comments=*/true);
    return std::move(tree_);
  }

  bool null() {
    add(JsonType::null);
    return true;
  }
  bool boolean(bool value) {
    add(JsonType::boolean).integer = value ? 1 : 0;
    return true;
  }
  bool number_integer(std::int64_t value) {
    add(JsonType::integer).integer = value;
    return true;
  }
  bool number_unsigned(std::uint64_t value) {
    const auto as_signed = static_cast<std::int64_t>(value);
    return as_signed >= 0 ? number_integer(as_signed) : number_float(static_cast<double>(value), {});
  }
  bool number_float(double value, const std::string& /*typed*/) {
    add(JsonType::real).real = value;
    return true;
  }
  bool string(const std::string& value) {
    if (value.find('\0') != std::string::npos) {
      faults_.add(line_place(line()), fmt::format("the text {} holds a zero character", in_quotes(value)));
    }
    tree_.strings += value;
    add(JsonType::string).range = {static_cast<std::uint32_t>(value.size()),
                                   static_cast<std::uint32_t>(tree_.strings.size())};
    return true;
  }
  bool key(const std::string& value) { return string(value); }
  static bool binary(const nlohmann::json::binary_t& /*never in text*/) { return false; }
  bool start_array(std::size_t /*unknown*/) { return open(JsonType::array); }
  bool start_object(std::size_t /*unknown*/) { return open(JsonType::object); }
  bool end_array() {
    tree_.entries[open_.back()].range.end = static_cast<std::uint32_t>(tree_.entries.size());
    open_.pop_back();
    return true;
  }
  bool end_object() {
    const std::uint32_t object = open_.back();
    tree_.entries[object].range.size /= 2;  // the keys were counted too
    end_array();
    find_repeated_keys(JsonValue(tree_, object));
    return true;
  }
  bool parse_error(std::size_t /*position*/, const std::string& /*token*/, const std::exception& error) {
    const auto at = static_cast<std::size_t>(last_read_ - text_.data());
    faults_.fail(line_place(line()),
                 fmt::format("not valid JSON: {}; near: {}", syntax_cause(text_, at, error.what()),
                             text_around(text_, at)));
  }

 private:
  /// Of the last character read. That may be the line ending after a number, which is on its line.
  std::uint32_t line() {
    line_ += static_cast<std::uint32_t>(std::count(counted_, last_read_, '\n'));
    counted_ = last_read_;
    return line_;
  }

  JsonTree::Entry& add(JsonType type) {
    if (!open_.empty()) {
      ++tree_.entries[open_.back()].range.size;
    }
    JsonTree::Entry& entry = tree_.entries.emplace_back();
    entry.line = line();
    entry.type = type;
    return entry;
  }

  bool open(JsonType type) {
    if (open_.size() == deepest_json) {
      faults_.fail(line_place(line()), fmt::format("brackets are nested over {} deep", deepest_json));
    }
    add(type).range = {};
    open_.push_back(static_cast<std::uint32_t>(tree_.entries.size() - 1));
    return true;
  }

  void find_repeated_keys(JsonValue object) {
    keys_.clear();
    for (const JsonValue value : object) {
      keys_.emplace_back(value.key().text(), value.key().line());
    }
    std::sort(keys_.begin(), keys_.end());
    for (std::size_t k = 1; k < keys_.size(); ++k) {
      if (keys_[k].first == keys_[k - 1].first) {
        faults_.add(line_place(keys_[k].second), fmt::format("the key {} is repeated; it is on line {} too",
                                                             in_quotes(keys_[k].first), keys_[k - 1].second));
      }
    }
  }

  std::string_view text_;
  const char* last_read_;
  const char* counted_;  // line endings before this are in `line_`
  std::uint32_t line_ = 1;
  Faults& faults_;
  JsonTree tree_;
  std::vector<std::uint32_t> open_;
  std::vector<std::pair<std::string_view, std::uint32_t>> keys_;
};

}  // namespace

JsonTree parse_json(std::string_view text, Faults& faults) {
  if (text.find_first_not_of(" \t\r\n") == std::string_view::npos) {
    faults.fail("", "the file is empty");
  }
  if (text.size() >= std::numeric_limits<std::uint32_t>::max()) {
    faults.fail("", "as UTF-8 the text is over the limit of 4 GiB; use HDF5");
  }
  return TreeBuilder(text, faults).build();
}

std::optional<std::int64_t> JsonValue::whole() const {
  if (is(JsonType::integer)) {
    return entry().integer;
  }
  if (is(JsonType::real) && std::abs(number()) < 0x1p53 && std::trunc(number()) == number()) {
    return static_cast<std::int64_t>(number());
  }
  return std::nullopt;
}

std::string JsonValue::describe() const {
  switch (entry().type) {
    case JsonType::null:
      return "null";
    case JsonType::boolean:
      return boolean() ? "true" : "false";
    case JsonType::integer:
      return std::to_string(entry().integer);
    case JsonType::real:
      return fmt::format("{}", number());
    case JsonType::string:
      return in_quotes(text());
    case JsonType::array:
      return fmt::format("a list of {}", size());
    case JsonType::object:
      break;
  }
  return "an object";
}

std::string json_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\' || c == '\n') {
      quoted += {'\\', c == '\n' ? 'n' : c};
    } else if (static_cast<unsigned char>(c) < ' ') {
      quoted += fmt::format("\\u{:04x}", static_cast<int>(c));
    } else {
      quoted += c;
    }
  }
  return quoted += '"';
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 120;
  return text.size() <= longest ? json_string(text) : json_string(start_of_text(text, longest)) + "...";
}

}  // namespace trussengine::io

#include "io/text/excerpt.hpp"

#include <algorithm>

#include "io/text/scan.hpp"
#include "io/text/text_file.hpp"

namespace trussengine::io {

std::string_view start_of_text(std::string_view text, std::size_t most_bytes) {
  std::size_t size = std::min(text.size(), most_bytes);
  while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80) {  // within a character
    --size;
  }
  return text.substr(0, size);
}

std::string excerpt(std::string_view text) {
  std::string shown(start_of_text(text, 60));
  const std::size_t size = shown.size();
  for (std::size_t k = 0; (k += utf8_length(std::string_view(shown).substr(k))) < size;) {
    shown[k] = '?';
  }
  std::replace_if(shown.begin(), shown.end(), is_control, '?');
  return size < text.size() ? shown + "..." : shown;
}

std::string place_in_text(std::string_view text, std::size_t offset) {
  const std::string_view before = text.substr(0, offset);
  return line_place(1 + std::count(before.begin(), before.end(), '\n'));
}

}  // namespace trussengine::io

// Pieces of a file, for messages.
#pragma once

#include <string>
#include <string_view>

namespace trussengine::io {

inline bool is_control(unsigned char c) { return c < ' ' || c == 0x7F; }

/// As many whole characters as fit.
std::string_view start_of_text(std::string_view text, std::size_t most_bytes);

/// The start of `text`, with "?" for each control character and each byte that is not UTF-8.
std::string excerpt(std::string_view text);
inline std::string quoted_excerpt(std::string_view text) { return '"' + excerpt(text) + '"'; }

/// "line 12" for the line that holds this byte.
std::string place_in_text(std::string_view text, std::size_t offset);

}  // namespace trussengine::io

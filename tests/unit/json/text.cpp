#include <filesystem>

#include "io/text/text_file.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace trussengine::test {
namespace {

using namespace std::string_literals;

template <class Unit>
std::string as_bytes(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t k = 0; k < sizeof unit; ++k) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof unit - 1 - k : k));
    }
  }
  return bytes;
}

TEST_CASE("every Unicode form and line ending decodes to the same text") {
  const std::string plain = "node é 一 𝛼\n1 2 3\n\nend";
  std::vector<std::string> forms{plain,
                                 "\xEF\xBB\xBF" + plain,
                                 plain + "\x1A",
                                 plain + std::string(100, '\0'),
                                 "node é 一 𝛼\r\n1 2 3\r\n\r\nend",
                                 "node é 一 𝛼\r1 2 3\r\rend",
                                 "node é 一 𝛼\r\r\n1 2 3\n\r\nend"};
  const std::u16string_view utf16 = u"\uFEFFnode é 一 𝛼\r\n1 2 3\r\n\r\nend";
  const std::u32string_view utf32 = U"\uFEFFnode é 一 𝛼\r\n1 2 3\r\n\r\nend";
  for (const bool big_endian : {false, true}) {
    for (const std::size_t without_mark : {0, 1}) {
      forms.push_back(as_bytes(utf16.substr(without_mark), big_endian));
      forms.push_back(as_bytes(utf32.substr(without_mark), big_endian));
    }
  }
  for (std::size_t k = 0; k < forms.size(); ++k) {
    CAPTURE(k);
    Warnings warnings;
    CHECK(io::decode_text(forms[k], "a.txt", warnings) == plain);
    CHECK(warnings.empty());
  }
}

TEST_CASE("long UTF-16 text is converted whole") {
  Warnings warnings;
  const std::u16string wide = u"\uFEFF" + std::u16string(50000, u'x') + u"é";
  CHECK(io::decode_text(as_bytes<char16_t>(wide, false), "", warnings) == std::string(50000, 'x') + "é");
}

TEST_CASE("bytes that are not UTF-8 are read as Windows-1252, with a warning") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"Tr\xE4ger \x80", "Träger €"}, {"é and \xE9", "é and é"},   {"\x81", "\u0081"}, {"\xC0\xA9", "À©"},
      {"\xED\xA1\xA9", "í¡©"},        {"\xF4\xA1\xA1\xA1", "ô¡¡¡"}};
  for (const auto& [bytes, text] : cases) {
    Warnings warnings;
    CHECK(io::decode_text("first\n" + bytes, "a.txt", warnings) == "first\n" + text);
    CHECK((warnings.size() == 1 && mentions(warnings[0], "a.txt: line 2")));
  }
}

TEST_CASE("damaged text and unreadable files are named") {
  Warnings warnings;
  const auto decoding = [&](const std::string& bytes) {
    return error_message([&] { io::decode_text(bytes, "a.txt", warnings); });
  };
  CHECK(mentions(decoding("first line\nse\0cond line"s), "a.txt: line 2: a zero byte"));
  CHECK(mentions(decoding("\xFF\xFEx\0\n\0y"s), "line 2: the UTF-16LE text is damaged"));

  const ScratchFolder folder;
  const auto huge = folder.write("huge.txt", "");
  std::filesystem::resize_file(huge, io::largest_text_file + 1);  // a hole, which takes no room
  for (const auto& bad :
       {std::pair{huge, "4 GiB"}, {folder.path(), "folder"}, {folder.path() / "none", "No such file"}}) {
    const std::string message = error_message([&] { io::read_bytes(bad.first); });
    CHECK((mentions(message, bad.first.string()) && mentions(message, bad.second)));
  }
}

}  // namespace
}  // namespace trussengine::test

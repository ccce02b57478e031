#include <unistd.h>

#include <fstream>

#include "tests/formats/support.hpp"

namespace minreg::test {
namespace {

namespace fs = std::filesystem;

template <class Unit>
std::string wide_bytes(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t index = 0; index < sizeof(Unit); ++index) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof(Unit) - 1 - index : index));
    }
  }
  return bytes;
}

TEST(Encodings, AllGiveTheSameText) {
  const std::string clean = "block t\nin größe\n€ = op größe\n";
  std::vector<std::string> files{"\xef\xbb\xbf" + clean, "in größe\r\n€ = op größe\r\n\x1a",
                                 "in größe\r€ = op größe",
                                 "in gr\xf6\xdf\x65\n\x80 = op gr\xf6\xdf\x65"};
  for (const bool big_endian : {false, true}) {
    const std::u16string_view marked = u"\ufeffin größe\r\n€ = op größe";
    files.push_back(wide_bytes(marked, big_endian));
    files.push_back(wide_bytes(marked.substr(1), big_endian));
    files.push_back(wide_bytes<char32_t>(U"\ufeffin größe\n€ = op größe", big_endian));
  }
  for (const std::string& file : files) EXPECT_EQ(tidy(file), clean);
}

TEST(Encodings, CharactersAndLineEndsMayStraddleAPiece) {
  for (std::size_t shift = 0; shift < 16; ++shift) {
    const std::size_t narrow = 65536 - shift;
    const std::size_t wide = 32768 - shift;
    const std::u16string utf16 = u"\ufeff" + std::u16string(wide, ' ') + u"in 😀値\r\nop 😀値, x";
    expect_refusals("t.dag", {{std::string(narrow, ' ') + "in 😀値\r\nop 😀値, x", 2, "value 'x'"},
                              {wide_bytes<char16_t>(utf16, false), 2, "value 'x'"}});
  }
}

TEST(Encodings, WhatIsNoTextIsRefused) {
  expect_refusals("t.dag", {{std::string("op\n\x7f\0\1", 6), 2, "not a text file"},
                            {"op\nop \x81", 2, "save the file as UTF-8"},
                            {"\xef\xbb\xbfop\nin \xe9", 2, "marked as UTF-8"},
                            {wide_bytes<char16_t>(u"\ufeffop\n", false) + "x", 2, "UTF-16LE"},
                            {"\xef\xbb\xbf", 0, "empty"}});
}

TEST(Files, TheExtensionOrElseTheFirstWordGivesTheFormat) {
  EXPECT_EQ(format_of("a.b.DAG"), Format::dag);
  EXPECT_EQ(format_of("a.Gv"), Format::dot);
  EXPECT_EQ(format_of("json"), std::nullopt);
  EXPECT_THROW((void)format_named("yaml"), Error);
  const std::vector<Listing> listings = read_text("graph = op\n{ graph");
  for (const Format format : {Format::dag, Format::json, Format::dot}) {
    EXPECT_EQ(tidy(write_text(listings, format), "-"), write_text(listings));
  }
  EXPECT_EQ(tidy("graph = op\n{ graph", "t"), write_text(listings));
}

TEST(Files, AFolderGivesItsListingsSorted) {
  const fs::path root = fs::path(testing::TempDir()) / ("minreg-" + std::to_string(getpid()));
  for (const char* folder : {"b", ".git", "empty.dag"}) fs::create_directories(root / folder);
  for (const char* file : {"c.JSON", "b/x.dag", "a.dot", "notes.txt", "._a.dag", ".git/y.dag"}) {
    std::ofstream(root / file) << "op";
  }
  EXPECT_EQ(listings_under(root), (std::vector{root / "a.dot", root / "b/x.dag", root / "c.JSON"}));
  EXPECT_EQ(read_listings(root / "b/x.dag").at(0).block().name(), "x");
  EXPECT_EQ(read_listings(root / "a.dot", Format::dag).size(), 1);
  EXPECT_THROW((void)listings_under(root / "empty.dag"), InputError);
  EXPECT_THROW((void)read_listings(root / "empty.dag"), InputError);
  EXPECT_THROW((void)read_listings(root / "missing.dag"), InputError);
  fs::remove_all(root);
}

}  // namespace
}  // namespace minreg::test

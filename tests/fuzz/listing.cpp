// Any bytes are either refused with an InputError, or give listings that every format keeps.

#include "minreg/listing.hpp"

#include <cstdlib>
#include <iostream>
#include <sstream>

namespace {

std::optional<minreg::Listing> first_block(const std::string& text,
                                           std::optional<minreg::Format> format) {
  std::istringstream stream(text);
  return minreg::ListingReader(stream, "fuzz", format).next();
}

void require_round_trips(const minreg::Listing& listing) {
  using minreg::Format;
  const std::string expected = to_text(listing, Format::json);
  for (const Format format : {Format::dag, Format::json, Format::dot}) {
    const std::string text = to_text(listing.reordered(original_order(listing.block())), format);
    if (to_text(first_block(text, format).value(), Format::json) != expected) {
      std::cerr << expected << "is changed by\n" << text;
      std::abort();
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::istringstream stream(std::string(data, data + size));
  minreg::ListingReader reader(stream, "fuzz");
  while (true) {
    std::optional<minreg::Listing> listing;
    try {
      listing = reader.next();
    } catch (const minreg::InputError&) {
      return 0;
    }
    if (!listing) return 0;
    require_round_trips(*listing);
  }
}

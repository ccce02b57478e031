#include "minreg/error.hpp"

#include <fmt/core.h>

namespace minreg {

InputError::InputError(const std::string& file, std::size_t line, const std::string& cause)
    : Error(line == 0 ? fmt::format("{}: {}", file, cause)
                      : fmt::format("{}:{}: {}", file, line, cause)),
      file_(file),
      line_(line),
      cause_(cause) {}

}  // namespace minreg

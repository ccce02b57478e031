#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace minreg {

/// A request that minreg refuses: a malformed block, a bad option, a limit passed.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A fault in a user's file. `what()` reads "FILE:LINE: CAUSE".
class InputError : public Error {
 public:
  /// Lines count from 1; 0 stands for the file as a whole.
  InputError(const std::string& file, std::size_t line, const std::string& cause);

  [[nodiscard]] const std::string& file() const { return file_; }
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] const std::string& cause() const { return cause_; }

 private:
  std::string file_;
  std::size_t line_;
  std::string cause_;
};

}  // namespace minreg

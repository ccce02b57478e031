#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <exception>
#include <new>

#include "commands.hpp"
#include "console.hpp"
#include "launcher.hpp"

namespace minreg::cli {
namespace {

void prepare_process() {
  // These would end the process in mid-write; ignored, they become errors that we handle.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // The number of a closed standard stream would go to the next file opened, and our messages too.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", O_RDONLY);
  }
}

}  // namespace

int run(const PrintRequest& request) {
  Console().print(request.text);
  return 0;
}

}  // namespace minreg::cli

int main(int count, char** arguments) {
  using namespace minreg::cli;
  if (const auto status = stand_in({arguments, static_cast<std::size_t>(count)})) return *status;
  prepare_process();
  int status = exit_usage;
  try {
    const Request request = parse_arguments(count, arguments);
    status = exit_fault;
    status = std::visit([](const auto& command) { return run(command); }, request);
  } catch (const ClosedPipe&) {
    status = exit_closed_pipe;
  } catch (const std::bad_alloc&) {
    Console().note("out of memory");
  } catch (const std::exception& error) {
    Console().note(error.what());
  }
  return status;
}

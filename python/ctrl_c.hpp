#pragma once

#include <csignal>
#include <stop_token>

namespace minreg::python {

/// While it lives, SIGINT requests a stop, and then reaches the handler that was there before.
///
/// Python acts on a signal only when its main thread runs Python code again, which a solve on that
/// thread would put off until its time limit. For the main thread only; it may nest.
class CtrlC {
 public:
  CtrlC() {
    if (depth++ > 0) return;
    if (source.stop_requested()) source = {};
    sigaction(SIGINT, nullptr, &previous);
    installed_ = previous.sa_handler != SIG_IGN && previous.sa_handler != SIG_DFL;
    if (!installed_) return;
    struct sigaction action = previous;
    action.sa_sigaction = handle;
    action.sa_flags |= SA_SIGINFO;
    sigaction(SIGINT, &action, nullptr);
  }
  CtrlC(const CtrlC&) = delete;
  CtrlC& operator=(const CtrlC&) = delete;
  ~CtrlC() {
    --depth;
    if (installed_) sigaction(SIGINT, &previous, nullptr);
  }

  [[nodiscard]] std::stop_token token() const { return source.get_token(); }

 private:
  // The solver only polls its token, so a request sets an atomic flag and runs no callback.
  static void handle(int signal, siginfo_t* details, void* context) {
    if ((previous.sa_flags & SA_SIGINFO) != 0) {
      previous.sa_sigaction(signal, details, context);
    } else {
      previous.sa_handler(signal);
    }
    source.request_stop();
  }

  static inline std::stop_source source;
  static inline struct sigaction previous {};
  static inline int depth = 0;

  bool installed_ = false;
};

}  // namespace minreg::python

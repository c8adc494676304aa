// The line that tells how far a run has come, and how long it should still take.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <string>
#include <string_view>

namespace trussengine::app {

class ProgressText {
 public:
  /// `done` runs from 0 to 1, or is negative where it is not known. `now` is in seconds.
  std::string line(std::string_view phase, double done, double now) {
    if (done < 0) {
      return fmt::format("{} ...", phase);
    }
    // Short phases come between the batches of an iteration, which goes on where it was. One that falls far
    // back has started again.
    if (phase != phase_ || done < last_ - 0.3 || done < first_) {
      phase_ = phase;
      first_ = done;
      began_ = now;
    }
    last_ = done;
    std::string share = fmt::format("{} {:.0f}%", phase, 100 * done);
    if (now - began_ < 1 || done - first_ < 0.01 || done >= 1) {
      return share;
    }
    return fmt::format("{}, about {} left", share, duration((now - began_) * (1 - done) / (done - first_)));
  }

 private:
  static std::string duration(double seconds) {
    if (seconds < 100) {
      return fmt::format("{:.0f} s", std::ceil(seconds));
    }
    return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
  }

  std::string phase_;
  double first_ = 0;  // what was done when the clock began
  double began_ = 0;
  double last_ = 0;
};

}  // namespace trussengine::app

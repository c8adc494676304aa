// The record of a run: its phases, their times and its statistics; and the progress that the caller sees.
#pragma once

#include <chrono>
#include <cmath>
#include <trussengine/solve.hpp>

namespace trussengine {

class Monitor {
 public:
  explicit Monitor(const Options& options) : progress_(options.progress) {}

  /// Ends the present phase. A phase that comes again adds to its time.
  void start(std::string_view phase);
  void progress(double done) const;
  /// The right-hand sides that are solved next are this part of all that the run has.
  void start_batch(double from, double to) { batch_ = {from, to}; }
  void progress_in_batch(double done) const { progress(std::lerp(batch_[0], batch_[1], done)); }
  /// Ends the last phase.
  Statistics finish();

  Statistics statistics;

 private:
  std::function<void(std::string_view, double)> progress_;
  std::array<double, 2> batch_{0, 1};
  std::string phase_;
  std::chrono::steady_clock::time_point started_;
};

}  // namespace trussengine

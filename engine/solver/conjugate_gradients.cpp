#include "engine/solver/conjugate_gradients.hpp"

#include <cmath>

#include "engine/assembly/forces.hpp"

namespace trussengine {
namespace {

/// The history of one system's steps, from which its error is judged: the error is the sum of all
/// steps yet to come, and these shrink about as the last ones did.
class Convergence {
 public:
  void add_step(double size) {
    rebound_ = std::max(rebound_, size / least_);
    least_ = steps_.empty() ? least_ : std::min(least_, std::max(size, steps_.back()));
    steps_.push_back(size);
  }

  [[nodiscard]] double rebound() const { return rebound_; }

  [[nodiscard]] double error() const {
    const std::size_t count = steps_.size();
    if (count < 4) {
      return count < 2 ? HUGE_VAL : steps_.back() < 1e-3 * steps_[count - 2] ? steps_.back() : HUGE_VAL;
    }
    // A part of the answer that the first step gets exactly says nothing of the rate for the rest.
    constexpr double best_rate = 0.2;
    const double slowest = std::max({rate(std::max<std::size_t>(2, count / 8)), rate(count / 2), best_rate});
    constexpr double safety = 1.5;
    return slowest < 1
               ? safety * std::max(steps_.back(), slowest * steps_[count - 2]) * slowest / (1 - slowest)
               : HUGE_VAL;
  }

  /// The last step over the first.
  [[nodiscard]] double fallen() const { return steps_.back() / steps_.front(); }
  /// Of the later half so far.
  [[nodiscard]] double recent_rate() const { return rate(steps_.size() / 2); }

 private:
  /// Steps often zigzag, so each end of the window takes the larger of two.
  [[nodiscard]] double rate(std::size_t window) const {
    const auto envelope = [&](std::size_t k) { return std::max(steps_[k], steps_[k - 1]); };
    const std::size_t last = steps_.size() - 1;
    return std::pow(envelope(last) / envelope(last - window), 1 / static_cast<double>(window));
  }

  std::vector<double> steps_;
  double least_ = HUGE_VAL;
  double rebound_ = 1;
};

Pair larger(Pair most, Pair value) {
  const Pair size = value < 0 ? -value : value;
  return size > most ? size : most;
}

/// In the sense of motion_norm.
struct StepSizes {
  Pair step{};
  Pair solution{};
};

class PairIteration {
 public:
  PairIteration(const Structure& structure, Preconditioner& preconditioner, Tensions* tensions)
      : structure_(structure),
        preconditioner_(preconditioner),
        tensions_(tensions),
        x_(structure.vector_size()),
        r_(x_.size()),
        p_(x_.size()),
        q_(x_.size()) {}

  void solve(std::span<System> systems, Patience patience, Monitor& monitor,
             const std::function<void(double)>& report) {
    start(systems);
    Pair rz = preconditioner_.apply(r_.data());
    Pair beta{};
    for (int iteration = 1; lanes_[0].active || lanes_[1].active; ++iteration) {
      preconditioner_.update_direction(p_.data(), beta);
      const Pair pq = multiply(beta);
      // A direction this much softer than the preconditioner expects is a mechanism that rounding
      // has stirred. A step along it would grow without bound.
      constexpr double longest_step = 1e10;
      const Pair step = quotient(rz, pq);
      const Pair alpha = larger(Pair{}, step) < longest_step ? step : Pair{};
      const StepSizes sizes = advance(alpha);
      ++monitor.statistics.iterations;
      for (std::size_t k = 0; k < systems.size(); ++k) {
        if (lanes_[k].active) {
          lanes_[k].residuals.add_step(std::sqrt(std::abs(rz[k])));
          judge(systems, k, sizes, iteration, patience);
        }
      }
      report(std::min(lanes_[0].done, lanes_[1].done));
      if (lanes_[0].active || lanes_[1].active) {
        const Pair next =
            preconditioner_.apply(r_.data()) + (tensions_ != nullptr ? tensions_->advance(alpha) : Pair{});
        beta = quotient(next, rz);
        rz = next;
      }
    }
    finish(systems);
  }

 private:
  struct Lane {
    bool active = false;
    double scale = 0;  // of the right-hand side, which is brought near to 1
    double largest_step = 0;
    double done = 1;
    int finished_at = 0;
    Convergence convergence;
    Convergence residuals;  // preconditioned

    double settled_size = 0;  // of the solution, when the residual had first all but vanished

    /// With a mechanism, what rounding leaves of the residual drives the solution along it without end. No
    /// true mode is so soft that a residual of 1e-9 could make the solution grow as much.
    bool runs_away(double size) {
      settled_size = settled_size == 0 && residuals.fallen() < 1e-9 ? size : settled_size;
      return settled_size > 0 && size > 1e8 * settled_size;
    }

    /// Until a step has shrunk by that factor. Steps may grow for a while in an iteration that is going well,
    /// and residuals likewise, so it goes by the better of the two.
    [[nodiscard]] double iterations_left(double factor) const {
      const double rate = std::min(convergence.recent_rate(), residuals.recent_rate());
      return rate < 1 ? std::log(factor) / std::log(rate) : HUGE_VAL;
    }
  };

  void start(std::span<System> systems) {
    lanes_ = {};
    for (std::size_t k = 0; k < systems.size(); ++k) {
      lanes_[k].scale = force_norm(structure_, systems[k].values);
      lanes_[k].active = lanes_[k].scale > 0;
      lanes_[k].done = lanes_[k].active ? 0 : 1;
      systems[k].error = 0;
    }
    const auto scaled = [&](std::size_t lane, std::size_t k) {
      return lanes_[lane].active ? systems[lane].values[k] / lanes_[lane].scale : 0;
    };
    parallel_for(x_.size(), [&](std::size_t k) {
      x_[k] = p_[k] = q_[k] = Pair{};
      r_[k] = Pair{scaled(0, k), scaled(1, k)};
    });
    if (tensions_ != nullptr) {
      tensions_->restart();
    }
  }

  /// q = K p, on the free DOFs. Returns pᵀ q.
  Pair multiply(Pair beta) {
    const auto plain = [&](auto stride) {
      return add_internal_forces<stride>(structure_, p_.data(), q_.data(),
                                         [](Index /*member*/) { return Pair{}; });
    };
    const Pair product = tensions_ != nullptr ? tensions_->multiply(p_.data(), beta, q_.data())
                                              : with_stride(structure_.stride(), plain);
    keep_free(structure_, q_.data());
    return product;
  }

  /// 0 for a system that has stopped or broken down. In the mixed form either sign is sound.
  [[nodiscard]] Pair quotient(Pair above, Pair below) const {
    Pair result{};
    for (int k = 0; k < 2; ++k) {
      const bool sound =
          tensions_ != nullptr ? std::isfinite(above[k] / below[k]) : above[k] > 0 && below[k] > 0;
      result[k] = lanes_[k].active && sound ? above[k] / below[k] : 0;
    }
    return result;
  }

  /// Takes the step, and clears q for the next product in the same pass.
  StepSizes advance(Pair alpha) {
    const std::array<double, 2> weights{1, structure_.stride() == 6 ? structure_.typical_length : 1};
    const auto step = [&, alpha](StepSizes& most, std::size_t triple) {
      StepSizes own;
#pragma GCC unroll 3
      for (std::size_t k = 3 * triple; k < 3 * triple + 3; ++k) {
        const Pair move = alpha * p_[k];
        const Pair moved = x_[k] + move;
        x_[k] = moved;
        r_[k] -= alpha * q_[k];
        q_[k] = Pair{};
        own = {larger(own.step, move), larger(own.solution, moved)};
      }
      most = {larger(most.step, weights[triple % 2] * own.step),
              larger(most.solution, weights[triple % 2] * own.solution)};
    };
    return parallel_reduce(x_.size() / 3, StepSizes{}, step, [](StepSizes& most, const StepSizes& part) {
      most = {larger(most.step, part.step), larger(most.solution, part.solution)};
    });
  }

  void judge(std::span<System> systems, std::size_t k, const StepSizes& sizes, int iteration,
             Patience patience) {
    Lane& lane = lanes_[k];
    System& system = systems[k];
    const double size = sizes.solution[k];
    // The mixed form spreads its error over the stiff modes too, where it counts for more in the forces.
    const double margin =
        tensions_ != nullptr && !system.leads ? std::max(std::pow(tensions_->softening(), 0.75), 4.0) : 1;
    constexpr double attainable = 1e-13;
    const double goal =
        std::max(std::max(system.relative / margin, std::min(system.relative, attainable)) * size,
                 std::min(system.absolute / lane.scale / margin, 0.1 * size));
    lane.convergence.add_step(sizes.step[k]);
    // No step at all means an exact answer or a breakdown; the analysis's residual will tell which.
    // At the start it can only be a breakdown, and must not pass for a correction of zero.
    const bool halted = !(sizes.step[k] > 0) || lane.runs_away(size);
    const double error = halted ? HUGE_VAL : lane.convergence.error();
    system.error = error * lane.scale;
    system.unsure = tensions_ != nullptr;
    system.rebound = lane.convergence.rebound();
    lane.largest_step = std::max(lane.largest_step, sizes.step[k]);
    if (const double done = std::log(lane.largest_step / error) / std::log(lane.largest_step / goal);
        done > lane.done) {
      lane.done = std::min(done, 1.0);
    }

    const Lane& other = lanes_[1 - k];
    const bool left_behind = systems.size() == 2 && systems[1 - k].leads && !other.active &&
                             iteration > other.finished_at + 5 && error > size;
    const bool hopeless = iteration >= std::clamp(patience.left / 8, 10.0, 24.0) &&
                          lane.iterations_left(goal / sizes.step[k]) > patience.left;
    const bool converged = error <= goal;
    system.stalled =
        !converged && (iteration >= patience.iterations || hopeless || (halted && iteration == 1));
    if (converged || halted || left_behind || system.stalled) {
      lane.active = false;
      lane.done = 1;
      lane.finished_at = iteration;
    }
  }

  void finish(std::span<System> systems) {
    for (std::size_t lane = 0; lane < systems.size(); ++lane) {
      Vector& values = systems[lane].values;
      const auto copy = [&](const Buffer<Pair>& from) {
        parallel_for(values.size(), [&](std::size_t k) { values[k] = lanes_[lane].scale * from[k][lane]; });
      };
      copy(r_);
      systems[lane].residual = force_norm(structure_, values);
      copy(x_);
      keep_free(structure_, values.data());
    }
  }

  const Structure& structure_;
  Preconditioner& preconditioner_;
  Tensions* tensions_;
  std::array<Lane, 2> lanes_;
  Buffer<Pair> x_;
  Buffer<Pair> r_;
  Buffer<Pair> p_;
  Buffer<Pair> q_;
};

}  // namespace

void give_up(std::span<System> systems) {
  for (System& system : systems) {
    std::fill(system.values.begin(), system.values.end(), 0.0);
    system.stalled = true;
  }
}

void conjugate_gradients(const Structure& structure, Preconditioner& preconditioner,
                         std::span<System> systems, Patience patience, Monitor& monitor, Tensions* tensions) {
  PairIteration iteration(structure, preconditioner, tensions);
  for (std::size_t first = 0; first < systems.size(); first += 2) {
    const std::span<System> pair = systems.subspan(first, std::min<std::size_t>(2, systems.size() - first));
    iteration.solve(pair, patience, monitor, [&](double done) {
      monitor.progress_in_batch((first + done * pair.size()) / systems.size());
    });
    if (pair.front().stalled || pair.back().stalled) {
      give_up(systems.subspan(first + pair.size()));  // the rest would fare no better
      return;
    }
  }
}

}  // namespace trussengine

// All that Equations does differently when several processes share a model. As it stands it is one process
// with the whole model; trussengine-mpi derives from it.
#pragma once

#include <memory>

#include "engine/equations/memory.hpp"
#include "engine/equations/refinement.hpp"
#include "engine/solver/monitor.hpp"

namespace trussengine {

/// Every process of the team must make each call, and all throw alike.
class Backend {
 public:
  /// The model must be valid, and both must outlive it.
  Backend(const Model& model, const Options& options) : model_(model), options_(options), monitor_(options) {}
  virtual ~Backend() = default;

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] Monitor& monitor() { return monitor_; }

  [[nodiscard]] virtual const Team& team() const { return alone_; }
  /// Builds this process's structure, and puts the whole team's unknowns and the dense kernels' name in the
  /// statistics.
  virtual Structure number(const MemoryPlan& memory);
  /// For about that many right-hand sides. Throws Error(resources) if no solver fits.
  virtual std::unique_ptr<LinearSolver> make_solver(const Structure& structure, const MemoryPlan& memory,
                                                    std::size_t sides);

  /// Throws if a connected part can move as a rigid body.
  virtual void refuse_loose_parts(const Structure& structure) const;
  /// Leaves of a case's loads what this process answers for. Throws if they turn a node that nothing holds.
  virtual void admit_loads(const Structure& structure, std::size_t load_case, Vector& loads) const;
  /// Fills in a solved case's residual, where the refinement could not.
  virtual void complete(const Structure& /*structure*/, CaseState& /*state*/) {}

  [[nodiscard]] virtual UnstableError mechanism_error(const Structure& structure, const Vector& motion) const;
  [[nodiscard]] virtual std::optional<Id> largest_mover(const Structure& structure,
                                                        const Vector& motion) const;

 private:
  const Model& model_;
  const Options& options_;
  Monitor monitor_;
  Team alone_;
};

}  // namespace trussengine

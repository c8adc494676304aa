#include "engine/equations/rounding.hpp"

#include <limits>

#include "engine/assembly/forces.hpp"
#include "engine/runtime/random.hpp"

namespace trussengine {

void rounding_load(const Model& model, const Structure& structure, const Loading& loading,
                   const Vector& motion, unsigned draw, Vector& load) {
  const std::size_t stride = structure.stride();
  load = filled(motion.size(), 0.0, std::move(load));
  structure.schedule.forward([&](std::size_t begin, std::size_t end) {
    structure.for_elements(begin, end, [&](const auto& element, Index member) {
      const std::size_t i = element.nodes[0] * stride;
      const std::size_t j = element.nodes[1] * stride;
      auto strain = deformation(element, &motion[i], &motion[j]);
      axial_part(strain) -= loading.elongation(member);
      Vec12 ends{};
      add_end_forces(element, natural_force(element, strain), ends.data(), ends.data() + 6);
      for (std::size_t k = 0; k < stride; ++k) {
        load[i + k] += std::abs(ends[k]);
        load[j + k] += std::abs(ends[6 + k]);
      }
    });
  });
  parallel_for(structure.nodes(), [&](std::size_t node) {
    const std::uint64_t key = hashed(static_cast<std::uint64_t>(model.nodes.id[structure.model_node[node]]));
    for (std::size_t k = 0; k < stride; ++k) {
      load[node * stride + k] *=
          std::numeric_limits<double>::epsilon() * hashed_real(key + 6 * (draw + 1) + k);
    }
  });
  keep_free(structure, load.data());
}

double largest_deformation(const Structure& structure, const Vector& motion) {
  const std::size_t stride = structure.stride();
  return parallel_max(structure.nodes(), [&](std::size_t node) {
    double most = 0;
    structure.for_elements(node, node + 1, [&](const auto& element, Index /*member*/) {
      const auto strain =
          deformation(element, &motion[element.nodes[0] * stride], &motion[element.nodes[1] * stride]);
      most = std::max(most, deformation_size(element, strain));
    });
    return most;
  });
}

}  // namespace trussengine

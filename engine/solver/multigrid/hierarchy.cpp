#include "engine/solver/multigrid/hierarchy.hpp"

#include "engine/solver/multigrid/cycle.hpp"

namespace trussengine::multigrid {
namespace {

template <class Real, int Size>
class Hierarchy : public Preconditioner {
 public:
  Hierarchy(const Structure& structure, Setup& setup) {
    // Patches are made in double precision, whatever is stored.
    const auto make = setup.patches ? &Hierarchy::build<double> : &Hierarchy::build<Real>;
    (this->*make)(structure, setup);
  }

  Pair apply(const Pair* r) override {
    const Pair product = finest_->solve([r](std::size_t node) {
      NodePair<Real, Size> values{};
      unrolled<Size>([&](int k) {
        values[0][k] = static_cast<Real>(r[node * Size + k][0]);
        values[1][k] = static_cast<Real>(r[node * Size + k][1]);
      });
      return values;
    });
    return product / stiffness_;
  }

  void update_direction(Pair* p, Pair beta) override {
    finest_->for_solution([p, beta, scale = 1 / stiffness_](std::size_t node, const NodePair<Real, Size>& z) {
      unrolled<Size>([&](int k) {
        p[node * Size + k] = scale * Pair{z[0][k], z[1][k]} + beta * p[node * Size + k];
      });
    });
  }

 private:
  template <class Wide>
  void build(const Structure& structure, Setup& setup) {
    Geometry<Wide, Size> geometry;
    auto matrix = finest_level(structure, geometry, stiffness_);
    std::optional<ScaledSlides<Real, Size>> scaled;
    if (setup.slides) {
      if (Slides slides(structure, stiffness_); !slides.empty()) {
        const std::size_t bytes = scaled.emplace(std::move(slides), geometry).bytes();
        setup.bytes += bytes;
        setup.traffic += bytes;
      }
    }
    Level<Real, Size>& finest = finest_.emplace(std::move(matrix), geometry, 0, setup);
    if (scaled) {
      finest.add_slides(std::move(*scaled));
    }
  }

  double stiffness_ = 1;
  std::optional<Level<Real, Size>> finest_;
};

template <class Real>
std::unique_ptr<Preconditioner> make_in(const Structure& structure, Setup& setup) {
  return with_stride(structure.stride(), [&](auto stride) -> std::unique_ptr<Preconditioner> {
    return std::make_unique<Hierarchy<Real, stride>>(structure, setup);
  });
}

}  // namespace

std::unique_ptr<Preconditioner> make_hierarchy(const Structure& structure, bool single_precision,
                                               Setup& setup) {
  return single_precision ? make_in<float>(structure, setup) : make_in<double>(structure, setup);
}

}  // namespace trussengine::multigrid

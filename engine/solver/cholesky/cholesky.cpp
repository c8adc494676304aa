#include "engine/solver/cholesky/cholesky.hpp"

namespace trussengine {
namespace {

std::size_t bytes_an_entry(Storage storage) {
  return storage == Storage::floats ? sizeof(float) : sizeof(double);
}

}  // namespace

Cholesky::Cholesky(const Graph& graph, std::span<const std::uint8_t> sizes, std::span<const Vec3> points,
                   int threads)
    : Cholesky(graph, sizes, plan_cholesky(graph, sizes, points), threads) {}

Cholesky::Cholesky(const Graph& graph, std::span<const std::uint8_t> sizes, const CholeskyPlan& plan,
                   int threads)
    : ordering_(plan.ordering),
      fronts_(graph, sizes, plan.tree),
      subtrees_(fronts_, threads),
      substitution_(fronts_, subtrees_) {}

double Cholesky::flops() const {
  return std::accumulate(fronts_.list.begin(), fronts_.list.end(), 0.0,
                         [](double sum, const Front& front) { return sum + front.flops(); });
}

std::size_t Cholesky::index_bytes() const {
  return fronts_.bytes() + fronts_.list.size() * sizeof(Offset) + fronts_.first.back() * sizeof(double);
}

std::size_t Cholesky::factor_bytes(Storage storage) const {
  return index_bytes() + entries() * bytes_an_entry(storage);
}

std::size_t Cholesky::peak_bytes(Storage storage) const {
  return index_bytes() + factorising_bytes(fronts_, subtrees_, bytes_an_entry(storage));
}

std::size_t Cholesky::solve_bytes(std::size_t columns) const {
  return substitution_.sheet_size(fronts_, columns) * sizeof(double);
}

bool Cholesky::factorise(const MatrixBlocks& blocks, Storage storage,
                         const std::function<void(double)>& progress) {
  factor_ = std::monostate();
  sheet_ = Buffer<double>();
  const auto make = [&](auto factor) {
    const bool definite = factorise_fronts(fronts_, subtrees_, blocks, progress, factor);
    if (definite) {
      factor_ = std::move(factor);
    }
    return definite;
  };
  return storage == Storage::floats ? make(Factor<float>()) : make(Factor<double>());
}

void Cholesky::solve(std::size_t columns, const LoadUnknowns& load, const StoreUnknowns& store) {
  // Fresh pages are slow, so a large sheet is kept. The heap has a small one ready, and in the cache.
  constexpr std::size_t least_kept = 1 << 20;
  Buffer<double> passing;
  Buffer<double>& sheet = solve_bytes(columns) < least_kept ? passing : sheet_;
  if (const auto* rounded = std::get_if<Factor<float>>(&factor_)) {
    substitution_.solve(fronts_, *rounded, columns, load, store, sheet);
  } else {
    substitution_.solve(fronts_, std::get<Factor<double>>(factor_), columns, load, store, sheet);
  }
}

void record_factor(const Cholesky& cholesky, Statistics& statistics) {
  statistics.ordering = cholesky.ordering();
  statistics.factor_entries = cholesky.entries();
  statistics.factor_flops = cholesky.flops();
}

}  // namespace trussengine

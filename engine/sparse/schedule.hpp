// Parallel loops whose rows write to shared places, without locks and with the same bits for any
// number of threads. Rows form chunks; chunks that touch a common place get different colours and
// run in the order of their colours, while all others run at the same time.
#pragma once

#include "engine/sparse/graph.hpp"

namespace trussengine {

/// A power of two that depends on the number of rows alone.
std::size_t chunk_count(std::size_t rows);

/// `rivals` lists for each task the earlier ones that it must not run beside. Colours the tasks so that
/// rivals differ, and gives each one's successors in a run through the colours, and in the reverse run.
std::vector<int> order_by_colour(const Graph& rivals, std::vector<std::vector<int>>& forward,
                                 std::vector<std::vector<int>>& backward);

class Schedule {
 public:
  Schedule() = default;
  /// `touchers[p]` lists the rows that touch place p. With `own_place`, row p touches it too.
  Schedule(std::size_t rows, const Graph& touchers, bool own_place);

  [[nodiscard]] std::size_t chunks() const { return forward_.size(); }
  [[nodiscard]] std::size_t chunk_of(std::size_t row) const { return chunk_[row]; }
  [[nodiscard]] std::size_t begin(std::size_t chunk) const { return rows_ * chunk / chunks(); }

  /// Whether a forward run reaches row a before row b, for two rows that touch a common place.
  [[nodiscard]] bool before(Index a, Index b) const {
    return chunk_[a] == chunk_[b] ? a < b : colour_[chunk_[a]] < colour_[chunk_[b]];
  }

  /// Calls body(begin, end) for each chunk.
  template <class Body>
  void forward(const Body& body) const {
    parallel_in_order(forward_, [&](std::size_t chunk) { body(begin(chunk), begin(chunk + 1)); });
  }
  template <class Body>
  void backward(const Body& body) const {
    parallel_in_order(backward_, [&](std::size_t chunk) { body(begin(chunk), begin(chunk + 1)); });
  }

 private:
  std::size_t rows_ = 0;
  Buffer<std::uint16_t> chunk_;
  std::vector<int> colour_;
  std::vector<std::vector<int>> forward_;  // each chunk's successors
  std::vector<std::vector<int>> backward_;
};

/// An order of points in which each of the chunk_count() chunks is a compact box. It keeps a
/// chunk's neighbours few and its data in the cache, however the points were numbered.
Buffer<Index> spatial_order(std::span<const Vec3> points);

}  // namespace trussengine

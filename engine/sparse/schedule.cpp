#include "engine/sparse/schedule.hpp"

#include <atomic>
#include <bit>

#include "engine/model/geometry.hpp"

namespace trussengine {
namespace {

struct Located {
  std::array<float, 3> point;
  Index row;
};

std::size_t longest_axis(std::span<const Located> points) {
  const std::size_t step = 1 + points.size() / 512;
  std::array<float, 3> spread{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    float low = points[0].point[axis];
    float high = low;
    for (std::size_t k = 0; k < points.size(); k += step) {
      low = std::min(low, points[k].point[axis]);
      high = std::max(high, points[k].point[axis]);
    }
    spread[axis] = high - low;
  }
  return std::max_element(spread.begin(), spread.end()) - spread.begin();
}

void bisect_chunks(std::span<Located> all, std::size_t chunks, std::size_t first, std::size_t count) {
  const auto start_of = [&](std::size_t chunk) {
    return all.begin() + static_cast<std::ptrdiff_t>(all.size() * chunk / chunks);
  };
  const std::span<Located> own(start_of(first), start_of(first + count));
  const std::size_t axis = count == 1 ? 0 : longest_axis(own);
  const auto lower = [axis](const Located& a, const Located& b) { return a.point[axis] < b.point[axis]; };
  if (count == 1) {
    std::sort(own.begin(), own.end(), lower);
    return;
  }
  std::nth_element(own.begin(), start_of(first + count / 2), own.end(), lower);
  parallel_invoke([&] { bisect_chunks(all, chunks, first, count / 2); },
                  [&] { bisect_chunks(all, chunks, first + count / 2, count / 2); });
}

}  // namespace

std::size_t chunk_count(std::size_t rows) {
  // About 256 chunks give every thread work; each should hold enough rows to be worth a task, and
  // few enough for the cache.
  const std::size_t size = std::clamp<std::size_t>(rows / 256, 128, 2048);
  return std::min<std::size_t>(std::bit_floor(std::max<std::size_t>(rows / size, 1)), 4096);
}

std::vector<int> order_by_colour(const Graph& rivals, std::vector<std::vector<int>>& forward,
                                 std::vector<std::vector<int>>& backward) {
  const auto count = static_cast<int>(rivals.size());
  std::vector<int> colour(count);
  std::vector<int> taken(count + 1, count);  // by colour: the last task that could not have it
  forward.assign(count, {});
  backward.assign(count, {});
  for (int task = 0; task < count; ++task) {
    for (const int rival : rivals[task]) {
      taken[colour[rival]] = task;
    }
    while (taken[colour[task]] == task) {
      ++colour[task];
    }
    for (const int rival : rivals[task]) {
      const auto [early, late] =
          colour[rival] < colour[task] ? std::pair{rival, task} : std::pair{task, rival};
      forward[early].push_back(late);
      backward[late].push_back(early);
    }
  }
  return colour;
}

Schedule::Schedule(std::size_t rows, const Graph& touchers, bool own_place)
    : rows_(rows), chunk_(rows), forward_(chunk_count(rows)) {
  const std::size_t count = chunks();
  parallel_tasks(count, [&](std::size_t chunk) {
    std::fill(chunk_.data() + begin(chunk), chunk_.data() + begin(chunk + 1),
              static_cast<std::uint16_t>(chunk));
  });
  std::vector<std::uint8_t> conflict(count * count);
  parallel_blocks(touchers.size(), default_block, [&](std::size_t first, std::size_t last) {
    std::vector<std::size_t> met;
    for (std::size_t place = first; place < last; ++place) {
      met.assign(own_place ? 1 : 0, own_place ? chunk_[place] : 0);
      for (const Index row : touchers[place]) {
        const std::size_t chunk = chunk_[row];
        if (std::find(met.begin(), met.end(), chunk) != met.end()) {
          continue;
        }
        for (const std::size_t other : met) {
          std::atomic_ref(conflict[std::max(chunk, other) * count + std::min(chunk, other)])
              .store(1, std::memory_order_relaxed);
        }
        met.push_back(chunk);
      }
    }
  });
  Graph rivals;
  for (std::size_t chunk = 0; chunk < count; ++chunk) {
    for (std::size_t other = 0; other < chunk; ++other) {
      if (conflict[chunk * count + other] != 0) {
        rivals.target.push_back(static_cast<Index>(other));
      }
    }
    rivals.start.push_back(std::ssize(rivals.target));
  }
  colour_ = order_by_colour(rivals, forward_, backward_);
}

Buffer<Index> spatial_order(std::span<const Vec3> points) {
  // A slight shear breaks the ties of a lattice's planes, so that sorting by one coordinate runs
  // through a plane line by line.
  const Box box = bounding_box(points);
  const double scale = box.diagonal() > 0 ? 1 / box.diagonal() : 1;
  Buffer<Located> located(points.size());
  parallel_for(points.size(), [&](std::size_t row) {
    const Vec3 p = scale * (points[row] - box.centre());
    for (std::size_t k = 0; k < 3; ++k) {
      located[row].point[k] = static_cast<float>(p[k] + 0x1p-7 * p[(k + 1) % 3] + 0x1p-14 * p[(k + 2) % 3]);
    }
    located[row].row = static_cast<Index>(row);
  });
  const std::size_t chunks = chunk_count(points.size());
  bisect_chunks(located, chunks, 0, chunks);
  Buffer<Index> order(points.size());
  parallel_for(order.size(), [&](std::size_t k) { order[k] = located[k].row; });
  return order;
}

}  // namespace trussengine

#include "pipeline/scene/morton_order.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "core/memory.h"
#include "pipeline/scene/box.h"

namespace weft::detail {
namespace {

constexpr int kAxisBits = 10;
constexpr std::uint32_t kAxisCells = 1U << kAxisBits;

/// Each number with two zeros after each of its bits.
constexpr std::array<std::uint32_t, kAxisCells> kSpread = [] {
  std::array<std::uint32_t, kAxisCells> spread{};
  for (std::uint32_t i = 1; i < kAxisCells; ++i) spread[i] = spread[i / 2] << 3U | (i & 1U);
  return spread;
}();

/// NaN goes in the first cell.
std::uint32_t cell_of(float position) {
  return static_cast<std::uint32_t>(std::min(std::max(0.0F, position), float{kAxisCells - 1}));
}

}  // namespace

MortonOrder::MortonOrder(const MeshData& mesh, int corners, bool sorted)
    : entries_(large_vector<Entry>(mesh.indices.size() / corners)) {
  for (std::size_t i = 0; i < entries_.size(); ++i)
    entries_[i].primitive = static_cast<std::uint32_t>(i);
  if (!sorted) return;
  find_keys(mesh, corners);
  sort();
}

void MortonOrder::find_keys(const MeshData& mesh, int corners) {
  BoxBuilder builder;
  for (const glm::vec3& position : mesh.positions) builder.add(position);
  const Box box = builder.box();
  const float half_side = std::max({box.half_size.x, box.half_size.y, box.half_size.z});
  const float scale = 0.5F * kAxisCells / half_side / static_cast<float>(corners);
  const std::uint32_t* index = mesh.indices.data();
  for (Entry& entry : entries_) {
    glm::vec3 sum(0.0F);
    for (int k = 0; k < corners; ++k) sum += mesh.positions[*index++] - box.center;
    const glm::vec3 cell = sum * scale + 0.5F * kAxisCells;
    entry.key =
        kSpread[cell_of(cell.x)] << 2U | kSpread[cell_of(cell.y)] << 1U | kSpread[cell_of(cell.z)];
  }
}

/// A radix sort, since a caller may make a mesh for every frame.
void MortonOrder::sort() {
  std::array<std::array<std::uint32_t, kAxisCells>, 3> starts{};
  const auto digit = [](const Entry& entry, int pass) {
    return entry.key >> (pass * kAxisBits) & (kAxisCells - 1);
  };
  for (const Entry& entry : entries_) {
    for (int pass = 0; pass < 3; ++pass) ++starts[pass][digit(entry, pass)];
  }
  std::vector sorted = large_vector<Entry>(entries_.size());
  for (int pass = 0; pass < 3; ++pass) {
    std::exclusive_scan(starts[pass].begin(), starts[pass].end(), starts[pass].begin(), 0U);
    for (const Entry& entry : entries_) sorted[starts[pass][digit(entry, pass)]++] = entry;
    entries_.swap(sorted);
  }
}

std::size_t MortonOrder::end_of_cluster(std::size_t start, std::size_t most) const {
  if (start + most >= entries_.size()) return entries_.size();
  const Entry* first = &entries_[start];
  const std::uint32_t jump = std::bit_floor(first->key ^ first[most].key);
  const Entry* end = std::partition_point(
      first, first + most, [&](const Entry& entry) { return (entry.key & jump) == 0; });
  return end - entries_.data();
}

}  // namespace weft::detail

#include "io/mesh/places.h"

#include <array>

namespace weft::detail {

std::vector<std::uint32_t> first_at_each_place(std::span<const glm::vec3> positions) {
  // Open addressing. A slot holds 1 more than an index, or 0.
  std::vector table = large_vector<std::uint32_t>(std::bit_ceil(2 * positions.size()));
  const std::size_t mask = table.size() - 1;
  std::vector firsts = large_vector<std::uint32_t>(positions.size());
  // The slots of a few at a time are fetched together, since nearly each misses the cache.
  std::array<std::size_t, 32> slots{};
  for (std::size_t start = 0; start < positions.size(); start += slots.size()) {
    const std::size_t count = std::min(slots.size(), positions.size() - start);
    for (std::size_t k = 0; k < count; ++k) {
      slots[k] = hash_of(positions[start + k]) & mask;
      __builtin_prefetch(&table[slots[k]]);
    }
    for (std::size_t k = 0; k < count; ++k) {
      const glm::vec3& position = positions[start + k];
      firsts[start + k] = static_cast<std::uint32_t>(start + k);
      // These equal nothing, and would fill a run of slots.
      if (std::isnan(position.x + position.y + position.z)) continue;
      std::size_t slot = slots[k];
      while (table[slot] != 0 && positions[table[slot] - 1] != position) slot = (slot + 1) & mask;
      if (table[slot] == 0) table[slot] = firsts[start + k] + 1;
      firsts[start + k] = table[slot] - 1;
    }
  }
  return firsts;
}

}  // namespace weft::detail

#pragma once

// Vertices' positions: keeping their precision, and finding those that are the same.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <glm/geometric.hpp>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

#include "core/memory.h"

namespace weft::detail {

/// What to subtract from the points so that floats can hold them: zero, unless nearly all are much
/// further from the origin than from each other. `at` gives a point as doubles.
template <class At>
glm::dvec3 local_origin(std::size_t count, const At& at) {
  constexpr std::size_t kSamples = 1024;
  glm::dvec3 low(0);
  glm::dvec3 high(0);
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> values;
    for (std::size_t i = 0; i < std::min(count, kSamples); ++i) {
      const glm::dvec3 point = at(count <= kSamples ? i : i * count / kSamples);
      // Scanners put what they failed to measure at 0.
      if (std::isfinite(static_cast<float>(point[axis])) && (count < 16 || point != glm::dvec3(0)))
        values.push_back(point[axis]);
    }
    if (values.empty()) return glm::dvec3(0);
    std::sort(values.begin(), values.end());
    const std::size_t strays = values.size() / 16;
    low[axis] = values[strays];
    high[axis] = values[values.size() - 1 - strays];
  }
  const glm::dvec3 center = (low + high) / 2.0;
  return glm::length(center) > 16 * glm::distance(low, high) ? center : glm::dvec3(0);
}

/// The points less their local origin, which it also gives.
template <class At>
std::vector<glm::vec3> local_positions(std::size_t count, const At& at, glm::dvec3& origin) {
  origin = local_origin(count, at);
  std::vector<glm::vec3> positions;
  reserve_large(positions, count);
  for (std::size_t i = 0; i < count; ++i) positions.emplace_back(at(i) - origin);
  return positions;
}

/// Spreads each bit of a number over the others.
inline std::uint64_t scrambled(std::uint64_t bits) {
  bits *= 0x9E3779B97F4A7C15;
  return bits ^ bits >> 29U;
}

/// The same for equal positions, zeros of either sign included.
inline std::uint64_t hash_of(const glm::vec3& position) {
  const auto bits = [&](int k) {
    return std::uint64_t{std::bit_cast<std::uint32_t>(position[k] + 0.0F)};
  };
  return scrambled(scrambled(scrambled(bits(0) << 32U | bits(1)) + bits(2)));
}

/// For each position, the index of the first that equals it.
std::vector<std::uint32_t> first_at_each_place(std::span<const glm::vec3> positions);

}  // namespace weft::detail

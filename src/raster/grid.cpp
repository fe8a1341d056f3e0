#include "raster/grid.h"

#include <algorithm>
#include <cstdlib>
#include <string>

#include "core/limits.h"
#include "core/workers.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

// The standard MSAA patterns of Direct3D and Vulkan, in which no two samples share a row or a
// column.
constexpr std::array<SampleOffset, 1> kOneSample{{{0, 0}}};
constexpr std::array<SampleOffset, 4> kFourSamples{{{-32, -96}, {96, -32}, {-96, 32}, {32, 96}}};
constexpr std::array<SampleOffset, 8> kEightSamples{
    {{16, -48}, {-16, 48}, {80, 16}, {-48, -80}, {-80, 80}, {-112, -16}, {48, 112}, {112, -112}}};

std::span<const SampleOffset> sample_pattern(int count) {
  switch (count) {
    case 1: return kOneSample;
    case 4: return kFourSamples;
    case 8: return kEightSamples;
    default: throw Error("antialiasing takes 1, 4 or 8 samples, not " + std::to_string(count));
  }
}

}  // namespace

Grid::Grid(Size frame_size, int sample_count)
    : size(frame_size), offsets(sample_pattern(sample_count)) {
  if (std::min(size.width, size.height) < 1 || std::max(size.width, size.height) > kMaxFrameSide) {
    throw Error("the frame is " + to_string(size) + ", but each side must be from 1 to " +
                std::to_string(kMaxFrameSide));
  }
  tiles = {ceil_div(size.width, kTileSide), ceil_div(size.height, kTileSide)};
  for (const SampleOffset offset : offsets) {
    sample_radius = std::max({sample_radius, std::abs(offset.x), std::abs(offset.y)});
  }
}

}  // namespace weft::detail

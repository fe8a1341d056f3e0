#include "morph/blocks.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/vector_relational.hpp>

#include "morph/offsets.h"

namespace weft::detail {
namespace {

constexpr int kLargestBlock = 64;
/// Pixels whose depths differ by more than this factor must be sorted separately.
constexpr float kDeepestBlock = 1.25F;

/// The range of offsets and nearness over a square of pixels.
struct Node {
  std::array<glm::vec3, kMaxBlendedViews> low, high;
  bool surface, guess, wanted;
  /// The pixels can be one block.
  bool mergeable;
};

/// Builds the quadtree of each square of kLargestBlock pixels, and collects its leaves as blocks.
class Quadtree {
 public:
  Quadtree(std::span<SourceView* const> cell, int view, float threshold, Isa isa)
      : cell_(cell), source_(*cell[view]), view_(view), threshold_(threshold), isa_(isa) {
    for (const SourceView* other : cell) reprojections_.emplace_back(source_, other->screen());
    rows_.resize(cell.size() * kLargestBlock);
  }

  void add_band(int top) {
    const Size size = source_.size();
    for (origin_ = {0, top}; origin_.x < size.width; origin_.x += kBatch) {
      const int count = std::min(kBatch, size.width - origin_.x);
      for (int y = 0; y < std::min(kLargestBlock, size.height - top); ++y) {
        for (std::size_t k = 0; k < cell_.size(); ++k)
          find_offsets[isa_](source_, reprojections_[k], {origin_.x, top + y}, count,
                             rows_[y * cell_.size() + k]);
      }
      for (glm::ivec2 at = origin_; at.x < origin_.x + count; at.x += kLargestBlock)
        emit(gather(at, kLargestBlock), at, kLargestBlock);
    }
  }

  std::vector<Block> blocks;
  std::size_t pixels = 0;

 private:
  [[nodiscard]] bool seen_in_first(glm::vec3 there) const {
    const SourceView& first = *cell_[0];
    if (!(there.x >= 0 && there.y >= 0 && there.x <= static_cast<float>(first.size().width - 1) &&
          there.y <= static_cast<float>(first.size().height - 1)))
      return false;
    const float own = first.nearness(static_cast<int>(std::lrint(there.y)))[std::lrint(there.x)];
    return own > 0 && own < there.z * 1.03F;
  }

  [[nodiscard]] Node leaf(glm::ivec2 at) const {
    const bool surface = source_.nearness(at.y)[at.x] > 0;
    Node node{{}, {}, surface, !surface, true, true};
    for (std::size_t k = 0; k < cell_.size(); ++k) {
      const Vectors& row = rows_[(at.y - origin_.y) * cell_.size() + k];
      const int i = at.x - origin_.x;
      node.low[k] = node.high[k] = {row[0][i], row[1][i], row[2][i]};
      node.mergeable &= std::abs(row[0][i]) + std::abs(row[1][i]) < 1e6F;
    }
    if (view_ != 0) node.wanted = surface && !seen_in_first(node.low[0] + glm::vec3(at, 0));
    return node;
  }

  /// If the square is not mergeable, its mergeable children have been emitted on return.
  Node gather(glm::ivec2 at, int side) {
    if (side == 1) return leaf(at);
    const int half = side / 2;
    std::array<Node, 4> children;
    Node node = children[0] = gather(at, half);
    const auto corner = [&](int k) { return at + glm::ivec2(k % 2, k / 2) * half; };
    for (int k = 1; k < 4; ++k) {
      children[k].mergeable = false;
      if (corner(k).x >= source_.size().width || corner(k).y >= source_.size().height) continue;
      const Node& child = children[k] = gather(corner(k), half);
      for (std::size_t v = 0; v < cell_.size(); ++v) {
        node.low[v] = glm::min(node.low[v], child.low[v]);
        node.high[v] = glm::max(node.high[v], child.high[v]);
      }
      node = {node.low,
              node.high,
              node.surface || child.surface,
              node.guess || child.guess,
              node.wanted || child.wanted,
              node.mergeable && child.mergeable};
    }
    node.mergeable &=
        node.surface != node.guess && node.high[view_].z <= kDeepestBlock * node.low[view_].z;
    for (std::size_t v = 0; v < cell_.size(); ++v)
      node.mergeable &=
          std::max(node.high[v].x - node.low[v].x, node.high[v].y - node.low[v].y) < threshold_;
    for (int k = 0; k < 4 && !node.mergeable; ++k) emit(children[k], corner(k), half);
    return node;
  }

  void emit(const Node& node, glm::ivec2 at, int side) {
    if (!node.mergeable || !node.wanted) return;
    const glm::ivec2 room = glm::ivec2(source_.size().width, source_.size().height) - at;
    const glm::ivec2 size = glm::min(room, side);
    pixels += static_cast<std::size_t>(size.x) * size.y;
    const float* corner = source_.nearness(at.y) + at.x;
    const auto goes_on = [&](int last, int step, int along, int length) {
      for (const float* p = corner + last; length-- > 0; p += along) {
        if (!(std::abs(p[step] - *p) < 0.05F * std::abs(*p))) return 0;
      }
      return 1;
    };
    const int stride = source_.stride();
    const int wider = size.x < room.x ? goes_on(size.x - 1, 1, stride, size.y) : 0;
    const int taller =
        size.y < room.y ? goes_on((size.y - 1) * stride, stride, 1, size.x + wider) : 0;
    Block block{{},
                at.x,
                at.y,
                static_cast<std::uint8_t>(size.x + wider),
                static_cast<std::uint8_t>(size.y + taller),
                static_cast<std::uint8_t>(view_),
                node.surface};
    for (std::size_t v = 0; v < cell_.size(); ++v)
      block.positions[v] = (node.low[v] + node.high[v]) / 2.0F + glm::vec3(at, 0);
    blocks.push_back(block);
  }

  std::span<SourceView* const> cell_;
  const SourceView& source_;
  int view_;
  float threshold_;
  Isa isa_;
  std::vector<Reprojection> reprojections_;
  /// The offsets of the pixels from `origin_` on, to each view.
  std::vector<Vectors> rows_;
  glm::ivec2 origin_{0};
};

}  // namespace

std::vector<Block> make_blocks(std::span<SourceView* const> cell, int view, float threshold,
                               const Workers& workers, std::size_t& pixels) {
  std::vector<std::vector<Block>> bands(ceil_div(cell[view]->size().height, kLargestBlock));
  std::vector<Quadtree> trees(workers.count(), Quadtree(cell, view, threshold, workers.isa()));
  workers.run(bands.size(), [&](std::size_t band, int worker) {
    trees[worker].add_band(static_cast<int>(band) * kLargestBlock);
    bands[band].swap(trees[worker].blocks);
  });
  std::vector<Block> blocks;
  for (const std::vector<Block>& band : bands)
    blocks.insert(blocks.end(), band.begin(), band.end());
  for (const Quadtree& tree : trees) pixels += tree.pixels;
  return blocks;
}

}  // namespace weft::detail

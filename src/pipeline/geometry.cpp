#include "pipeline/geometry.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <string>

#include "pipeline/clipper.h"
#include "pipeline/transform.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

constexpr std::size_t kClustersPerTask = 16;

/// Takes clusters from their meshes to one thread's bins.
class ClusterBinner {
 public:
  ClusterBinner(const Projection& projection, PrimitiveWidths widths, Isa isa, Bins& bins)
      : projection_(projection),
        clipper_(projection),
        widths_(widths),
        transform_(transform_cluster[isa]),
        set_up_(set_up_triangles[isa]),
        bins_(bins) {}

  void add(const Draw& draw, const Cluster& cluster, PrimitiveId first_id) {
    const ClusteredMesh& mesh = *draw.mesh;
    transform_(mesh, cluster, centered(draw), projection_, vertices_);
    switch (mesh.data().topology) {
      case Topology::points: return add_points(draw, cluster, first_id);
      case Topology::lines: return add_lines(draw, cluster, first_id);
      default: return add_triangles(draw, cluster, first_id);
    }
  }

 private:
  const glm::mat4& centered(const Draw& draw) {
    if (&draw == last_draw_) return to_clip_;
    last_draw_ = &draw;
    const glm::dvec4 center(bins_.grid().center(), 0, 0);
    for (int k = 0; k < 4; ++k) to_clip_[k] = draw.to_clip[k] - center * draw.to_clip[k].w;
    return to_clip_;
  }

  void add_triangles(const Draw& draw, const Cluster& cluster, PrimitiveId first_id) {
    const ClusteredMesh& mesh = *draw.mesh;
    const TriangleRun run{
        {mesh.corners(cluster, 0), mesh.corners(cluster, 1), mesh.corners(cluster, 2)},
        cluster.primitives,
        first_id};
    std::array<std::uint8_t, kClusterPrimitives> to_clip;
    const int clipped =
        set_up_(vertices_.screen.data(), run, draw.bin_state, bins_, to_clip.data());
    for (int i = 0; i < clipped; ++i) {
      const int t = to_clip[i];
      Clipper::Corners corners;
      const int count = clipper_.clip_triangle(
          vertices_, {run.corners[0][t], run.corners[1][t], run.corners[2][t]}, corners);
      for (int k = 2; k < count; ++k) {
        bins_.add_triangle(corners[0], corners[k - 1], corners[k], first_id + t, draw.bin_state);
      }
    }
  }

  void add_lines(const Draw& draw, const Cluster& cluster, PrimitiveId first_id) {
    const BinState state{Cull::none, draw.bin_state.alpha_mode};
    for (int i = 0; i < cluster.primitives; ++i) {
      const std::array<int, 2> indices{draw.mesh->corners(cluster, 0)[i],
                                       draw.mesh->corners(cluster, 1)[i]};
      std::array<ScreenVertex, 2> ends{vertices_.screen[indices[0]], vertices_.screen[indices[1]]};
      const int some = ends[0].outcode | ends[1].outcode;
      if ((some & kNotFinite) != 0 || (ends[0].outcode & ends[1].outcode & kOutsidePlanes) != 0)
        continue;
      if ((some & kNeedsClipping) != 0 && !clipper_.clip_line(vertices_, indices, ends)) continue;

      const glm::ivec2 side = half_width({ends[1].x - ends[0].x, ends[1].y - ends[0].y});
      const auto corner = [&](int end, int sign) {
        return ScreenVertex{ends[end].x + sign * side.x, ends[end].y + sign * side.y,
                            ends[end].depth, 0};
      };
      bins_.add_triangle(corner(0, -1), corner(0, 1), corner(1, 1), first_id + i, state);
      bins_.add_triangle(corner(0, -1), corner(1, 1), corner(1, -1), first_id + i, state);
    }
  }

  /// From a line to its side, in subpixels. A thin line that is not antialiased is widened along an
  /// axis, which gives it exactly one pixel in each column or row.
  [[nodiscard]] glm::ivec2 half_width(glm::dvec2 along) const {
    glm::dvec2 across =
        std::abs(along.x) >= std::abs(along.y) ? glm::dvec2(0, 1) : glm::dvec2(1, 0);
    if ((widths_.line > 1 || bins_.grid().samples() > 1) && along != glm::dvec2(0)) {
      across = glm::normalize(glm::dvec2(-along.y, along.x));
    }
    return {glm::round(across * (widths_.line * kSubpixels / 2.0))};
  }

  void add_points(const Draw& draw, const Cluster& cluster, PrimitiveId first_id) {
    const int half_side = static_cast<int>(std::lround(widths_.point * kSubpixels / 2));
    for (int i = 0; i < cluster.primitives; ++i) {
      const ScreenVertex& point = vertices_.screen[draw.mesh->corners(cluster, 0)[i]];
      if (point.outcode == 0)
        bins_.add_square(point, half_side, first_id + i, draw.bin_state.alpha_mode);
    }
  }

  ClusterVertices vertices_;
  const Projection& projection_;
  Clipper clipper_;
  PrimitiveWidths widths_;
  TransformKernel* transform_;
  SetUpKernel* set_up_;
  Bins& bins_;
  const Draw* last_draw_ = nullptr;
  glm::mat4 to_clip_{1.0F};
};

}  // namespace

void Geometry::process(const Scene& scene, const View& view, const Grid& grid,
                       PrimitiveWidths widths, Pass pass, const Workers& workers) {
  for (const float width : {widths.line, widths.point}) {
    if (width > 0 && width <= kMaxPrimitiveWidth) continue;
    throw Error("lines and points must be above 0 and at most " +
                std::to_string(kMaxPrimitiveWidth) + " pixels wide");
  }
  const double margin = 1 + std::max(widths.line, widths.point) / 2;
  const Frustum frustum(view, grid.size, margin);
  const Projection projection{.orthographic = view.orthographic,
                              .near_plane = static_cast<float>(view.near_plane),
                              .far_plane = static_cast<float>(view.far_plane),
                              .half_size = grid.center() + margin,
                              .center = grid.center() * double{kSubpixels}};
  draw_list_.prepare(scene, view, frustum, pass, workers);
  bins_.resize(workers.count());
  for (Bins& bins : bins_) bins.reset(grid);

  const std::vector<std::uint32_t>& owners = draw_list_.owners();
  workers.run(ceil_div(owners.size(), kClustersPerTask), [&](std::size_t task, int worker) {
    ClusterBinner binner(projection, widths, workers.isa(), bins_[worker]);
    const std::size_t end = std::min(owners.size(), (task + 1) * kClustersPerTask);
    for (std::size_t i = task * kClustersPerTask; i < end; ++i) {
      const Draw& draw = draw_list_.draws()[owners[i]];
      const Cluster& cluster = draw.mesh->clusters()[i - draw.first_cluster];
      if (frustum.may_see(cluster.box, draw.to_clip)) {
        binner.add(draw, cluster, static_cast<PrimitiveId>(i << kClusterBits));
      }
    }
  });
}

bool Geometry::empty(int tile) const {
  return std::all_of(bins_.begin(), bins_.end(),
                     [&](const Bins& bins) { return bins.empty(tile); });
}

}  // namespace weft::detail

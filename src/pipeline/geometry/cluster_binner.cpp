#include "pipeline/geometry/cluster_binner.h"

#include <cmath>
#include <glm/geometric.hpp>

#include "pipeline/geometry/clipper.h"

namespace weft::detail {
namespace {

static_assert(kClusterPrimitives <= kMaxTriangleBatch);

/// A cluster that is binned whole is set up again in each of its tiles. Up to this many tiles, that
/// is cheaper than taking its triangles through memory, even before any is found to be hidden.
int max_tiles(const Cluster& cluster) {
  constexpr int kBinningOverSetUp = 11;
  constexpr int kOverheadInTriangles = 24;
  return kBinningOverSetUp * cluster.primitives / (cluster.primitives + kOverheadInTriangles);
}

/// The offset from a line to its side, in subpixels. A thin line that is not antialiased is widened
/// along an axis, which gives it exactly one pixel in each column or row.
glm::ivec2 half_width(glm::dvec2 along, float width, const Grid& grid) {
  glm::dvec2 across = std::abs(along.x) >= std::abs(along.y) ? glm::dvec2(0, 1) : glm::dvec2(1, 0);
  if ((width > 1 || grid.samples() > 1) && along != glm::dvec2(0)) {
    across = glm::normalize(glm::dvec2(-along.y, along.x));
  }
  return {glm::round(across * (width * kSubpixels / 2.0))};
}

PrimitiveId id_of(const Draw& draw, const Cluster& cluster, int index) {
  return draw.first_id() + draw.mesh->numbers(cluster)[index];
}

}  // namespace

void ClusterBinner::start(const Projection& projection, PrimitiveWidths widths, Isa isa) {
  projection_ = projection;
  widths_ = widths;
  isa_ = isa;
}

void ClusterBinner::add(const Draw& draw, std::uint32_t number, Bins& bins) {
  const Cluster& cluster = draw.cluster(number);
  switch (draw.mesh->data().topology) {
    case Topology::points: return add_points(draw, cluster, bins);
    case Topology::lines: return add_lines(draw, cluster, bins);
    default:
      if (add_whole(draw, cluster, number, bins)) return;
      add_triangles(draw, cluster, bins);
      bin_set_up_results(draw, cluster, bins);
  }
}

bool ClusterBinner::add_whole(const Draw& draw, const Cluster& cluster, std::uint32_t number,
                              Bins& bins) {
  if (draw.bin_state.queue != RenderQueue::opaque || max_tiles(cluster) == 0) return false;
  const ScreenBounds bounds =
      bound_cluster[isa_](*draw.mesh, cluster, draw.to_centered, projection_);
  if (!bounds.valid) return false;
  // Triangles far smaller than a pixel leave little to bin. If their clusters were binned whole, a
  // distant model would be all one tile's work, and so one thread's.
  const glm::vec2 pixels = glm::vec2(bounds.high - bounds.low) / float{kSubpixels};
  if (3 * pixels.x * pixels.y < static_cast<float>(cluster.primitives)) return false;
  return bins.add_cluster(number, bounds.low, bounds.high, bounds.nearest, max_tiles(cluster));
}

void ClusterBinner::transform(const Draw& draw, const Cluster& cluster) {
  transform_cluster[isa_](*draw.mesh, cluster, draw.to_centered, projection_, vertices_);
}

const SetUpResults& ClusterBinner::add_triangles(const Draw& draw, const Cluster& cluster,
                                                 Bins& bins) {
  transform(draw, cluster);
  const ClusteredMesh& mesh = *draw.mesh;
  const TriangleBatch batch{
      {mesh.corners(cluster, 0), mesh.corners(cluster, 1), mesh.corners(cluster, 2)},
      mesh.numbers(cluster),
      cluster.primitives,
      draw.first_id()};
  set_up_triangles[isa_](vertices_.screen.data(), batch, draw.bin_state, bins, *results_);
  return *results_;
}

void ClusterBinner::bin_set_up_results(const Draw& draw, const Cluster& cluster, Bins& bins) {
  const SetUpResults& results = *results_;
  for (int i = 0; i < results.fragments; ++i)
    bins.add_fragment(results.tile(i), results.fragment(i));
  for (int i = 0; i < results.clipped; ++i) {
    const int t = results.to_clip[i];
    const auto corner = [&](int k) { return draw.mesh->corners(cluster, k)[t]; };
    Clipper::Polygon corners;
    const int count = Clipper(projection_, draw, cluster, vertices_)
                          .clip_triangle({corner(0), corner(1), corner(2)}, corners);
    for (int k = 2; k < count; ++k)
      bins.add_triangle(corners[0], corners[k - 1], corners[k], id_of(draw, cluster, t),
                        draw.bin_state);
  }
}

void ClusterBinner::add_lines(const Draw& draw, const Cluster& cluster, Bins& bins) {
  transform(draw, cluster);
  const Clipper clipper(projection_, draw, cluster, vertices_);
  for (int i = 0; i < cluster.primitives; ++i) {
    const std::array<int, 2> indices{draw.mesh->corners(cluster, 0)[i],
                                     draw.mesh->corners(cluster, 1)[i]};
    std::array<ScreenVertex, 2> ends{vertices_.screen[indices[0]], vertices_.screen[indices[1]]};
    const int some = ends[0].outcode | ends[1].outcode;
    if ((some & kNotFinite) != 0 || (ends[0].outcode & ends[1].outcode & kOutsidePlanes) != 0)
      continue;
    if ((some & kNeedsClipping) != 0 && !clipper.clip_line(indices, ends)) continue;

    const glm::ivec2 side =
        half_width({ends[1].x - ends[0].x, ends[1].y - ends[0].y}, widths_.line, bins.grid());
    const auto corner = [&](int end, int sign) {
      return ScreenVertex{ends[end].x + sign * side.x, ends[end].y + sign * side.y, ends[end].depth,
                          0};
    };
    const PrimitiveId id = id_of(draw, cluster, i);
    bins.add_triangle(corner(0, -1), corner(0, 1), corner(1, 1), id, draw.bin_state);
    bins.add_triangle(corner(0, -1), corner(1, 1), corner(1, -1), id, draw.bin_state);
  }
}

void ClusterBinner::add_points(const Draw& draw, const Cluster& cluster, Bins& bins) {
  transform(draw, cluster);
  const int half_side = static_cast<int>(std::lround(widths_.point * kSubpixels / 2));
  for (int i = 0; i < cluster.primitives; ++i) {
    const ScreenVertex& point = vertices_.screen[draw.mesh->corners(cluster, 0)[i]];
    if (point.outcode == 0)
      bins.add_square(point, half_side, id_of(draw, cluster, i), draw.bin_state);
  }
}

}  // namespace weft::detail

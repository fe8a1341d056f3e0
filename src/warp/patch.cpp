// Bilinear and biquadratic patches in perspective, in two passes (Catmull and Smith).
//
// Along a source scanline x is a ratio of quadratics in u, so a column of the output meets it at
// most twice, once on each side of a fold. The first pass keeps both, as two sheets, with the u of
// each. The second walks each sheet down the column, and depth settles where they or their own
// folds overlap. Columns and rows are drawn finer than the output, which antialiases the outline
// and the folds.

#include "weft/patch.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>

#include "core/channels.h"
#include "core/limits.h"
#include "core/metadata.h"
#include "core/progress.h"
#include "pipeline/camera/resolved_camera.h"
#include "texture/filter/line_filter.h"
#include "warp/methods.h"
#include "warp/patch_geometry.h"
#include "warp/scanline_order.h"

namespace weft::detail {
namespace {

constexpr int kFineness = 3;
/// In fine pixels. Averaging them does the rest of the filtering.
constexpr double kFilterWidth = 2;
/// A source is enlarged to no more than this a side, or this many times the output's longer one.
constexpr int kMaxSquareSide = 4096;
constexpr int kMaxSquareInOutputs = 4;
constexpr PixelFormat kLight = PixelFormat::floats(4);

/// The patch as the camera sees it, turned so that the first pass is along u and puts x in place.
class ScreenPatch {
 public:
  ScreenPatch(const Biquadratic& patch, const ResolvedCamera& view, ScanlineOrder order)
      : patch_(patch), view_(view), to_clip_(view.to_clip()) {
    for (int k = 0; k < 4 && order.y_first; ++k) std::swap(to_clip_[k].x, to_clip_[k].y);
  }

  /// The coefficients of 1, u and u^2, in the coordinates of ClipPlane.
  using Row = std::array<glm::dvec4, 3>;
  [[nodiscard]] Row row(double v) const {
    const auto [c, b, a] = patch_.scanline(v);
    return {to_clip_ * glm::dvec4(c - view_.eye, 1), to_clip_ * glm::dvec4(b, 0),
            to_clip_ * glm::dvec4(a, 0)};
  }
  [[nodiscard]] static glm::dvec4 at(const Row& row, double u) {
    return row[0] + u * (row[1] + u * row[2]);
  }
  [[nodiscard]] bool in_depth(const glm::dvec4& p) const {
    return p.z >= view_.near_plane && p.z <= view_.far_plane;
  }

  struct Crossing {
    double v;
    /// Where the column misses the sheet, this is the nearest that it comes.
    double u;
    double du_dx;
    double y, depth;
    bool real;
  };

  /// Where column x meets the scanline, on the sheet where x rises with u (0) or falls (1).
  [[nodiscard]] Crossing cross(const Row& row, double v, double x, int sheet) const {
    const double a = row[2].x - x * row[2].w;
    const double b = row[1].x - x * row[1].w;
    const double c = row[0].x - x * row[0].w;
    const double discriminant = b * b - 4 * a * c;
    const double slope = (sheet == 0 ? 1 : -1) * std::sqrt(std::max(discriminant, 0.0));
    const double root = b * slope > 0 ? -2 * c / (b + slope) : (slope - b) / (2 * a);
    const double u = root > 0 ? std::min(root, 1.0) : 0;
    const glm::dvec4 p = at(row, u);
    const bool real = discriminant >= 0 && u == root && in_depth(p);
    return {v, u, real ? p.w / slope : 0, p.y / p.w, p.z, real};
  }

  /// Where a sheet ends, between a crossing that is real and a scanline whose is not.
  [[nodiscard]] Crossing end_of(Crossing inside, double outside, double x, int sheet) const {
    for (int step = 0; step < 24; ++step) {
      const double v = (inside.v + outside) / 2;
      const Crossing middle = cross(row(v), v, x, sheet);
      if (middle.real) {
        inside = middle;
      } else {
        outside = v;
      }
    }
    return inside;
  }

 private:
  const Biquadratic& patch_;
  const ResolvedCamera& view_;
  glm::dmat4 to_clip_;
};

struct Plan {
  ScanlineOrder order;
  /// How many pixels the patch is stretched over at most, along u and along v.
  glm::dvec2 length{0.0};
};

Plan make_plan(const Biquadratic& patch, const ResolvedCamera& view, Size source) {
  constexpr int kSteps = 16;
  const ScreenPatch screen(patch, view, {});
  const auto at = [&](double i, double j) {
    const glm::dvec4 p = ScreenPatch::at(screen.row(j / kSteps), i / kSteps);
    return screen.in_depth(p) ? glm::dvec2(p) / p.w : kNowhere;
  };
  OrderChooser chooser;
  Plan plan;
  for (int j = 0; j < kSteps; ++j) {
    for (int i = 0; i < kSteps; ++i) {
      const glm::dmat2 step(at(i + 1, j + 0.5) - at(i, j + 0.5),
                            at(i + 0.5, j + 1) - at(i + 0.5, j));
      chooser.add(step, 1);
      for (int k = 0; k < 2; ++k)
        plan.length[k] = std::max(plan.length[k], kSteps * glm::length(step[k]));
    }
  }
  plan.order = chooser.best();
  const double most =
      std::min(kMaxSquareSide, kMaxSquareInOutputs * std::max(view.size.width, view.size.height));
  plan.length = glm::max(glm::min(plan.length, most), glm::dvec2(source.width, source.height));
  return plan;
}

/// Draws one output column after another.
class ColumnDrawer {
 public:
  ColumnDrawer(const ScreenPatch& screen, const Pyramid& square, Kernel kernel, int height,
               const Workers& workers)
      : screen_(screen),
        square_(square),
        kernel_(kernel),
        isa_(workers.isa()),
        scanlines_(square.size().height),
        sheets_({scanlines_, 2}, kLight),
        sheet_levels_(sheets_, kImageInPlace, workers),
        fine_(static_cast<std::size_t>(height) * kFineness) {
    // The patch's own edges come before the first scanline and after the last.
    for (int j = -1; j <= scanlines_; ++j) rows_.push_back(screen.row(v_of(j)));
    std::fill_n(sheets_.row<glm::vec4>(0), 2 * scanlines_, glm::vec4(0));
  }

  /// `between` gets the first pass, for each scanline, and `column` the result, premultiplied.
  void draw(int x, std::span<glm::vec4> between, std::span<glm::vec4> column) {
    std::fill(column.begin(), column.end(), glm::vec4(0));
    for (int part = 0; part < kFineness; ++part) {
      const double fine_x = x + (part + 0.5) / kFineness - 0.5;
      std::fill(fine_.begin(), fine_.end(), FineRow{});
      for (int sheet = 0; sheet < 2; ++sheet) {
        if (first_pass(fine_x, sheet)) find_rows(fine_x, sheet);
      }
      second_pass(column);
      if (part == kFineness / 2) copy_nearer_sheet(between);
    }
  }

 private:
  using Crossing = ScreenPatch::Crossing;

  /// What is nearest in one fine row of the column.
  struct FineRow {
    double depth = HUGE_VAL;
    float scanline = 0;
    float width = 1;
    int sheet = 0;
  };

  [[nodiscard]] double v_of(int scanline) const {
    return std::clamp((scanline + 0.5) / scanlines_, 0.0, 1.0);
  }

  /// Returns whether the column meets the sheet at all.
  bool first_pass(double x, int sheet) {
    std::vector<Crossing>& crossings = crossings_[sheet];
    crossings.clear();
    for (int j = -1; j <= scanlines_; ++j)
      crossings.push_back(screen_.cross(rows_[j + 1], v_of(j), x, sheet));
    if (std::none_of(crossings.begin(), crossings.end(), [](const Crossing& c) { return c.real; }))
      return false;
    const double texels = square_.size().width;
    for (int first = 0; first < scanlines_; first += kBatch) {
      const int count = std::min(kBatch, scanlines_ - first);
      at_.width.fill(1);
      for (int i = 0; i < count; ++i) {
        const Crossing& crossing = crossings[first + i + 1];
        at_.along[i] = static_cast<float>(crossing.u * texels);
        at_.across[i] = static_cast<float>(first + i);
        at_.width[i] = static_cast<float>(
            std::min(std::abs(crossing.du_dx) * kFilterWidth / kFineness, 1.0 / 16) * texels);
      }
      filter_lines[isa_](square_.levels().front(), Scanlines::rows, kernel_, at_, count, colors_);
      encode_pixels[isa_](colors_, count, kLight, sheets_.row<glm::vec4>(sheet) + first);
    }
    return true;
  }

  void find_rows(double x, int sheet) {
    const std::vector<Crossing>& crossings = crossings_[sheet];
    for (std::size_t j = 1; j < crossings.size(); ++j) {
      const Crossing& a = crossings[j - 1];
      const Crossing& b = crossings[j];
      if (a.real || b.real) {
        add_segment(a.real ? a : screen_.end_of(b, a.v, x, sheet),
                    b.real ? b : screen_.end_of(a, b.v, x, sheet), sheet);
      }
    }
  }

  void add_segment(const Crossing& a, const Crossing& b, int sheet) {
    const auto fine = [](double y) { return (y + 0.5) * kFineness - 0.5; };
    const auto clamped = [&](double y) {
      return static_cast<std::size_t>(
          std::clamp(std::ceil(y), 0.0, static_cast<double>(fine_.size())));
    };
    const double from = fine(a.y);
    const double to = fine(b.y);
    // The sheets meet at a fold only as nearly as their ends were found, so each reaches a little
    // further.
    constexpr double kOverlap = 0.02;
    if (!std::isnormal(to - from)) return;
    for (std::size_t y = clamped(std::min(from, to) - kOverlap);
         y < clamped(std::max(from, to) + kOverlap); ++y) {
      const double t = std::clamp((static_cast<double>(y) - from) / (to - from), 0.0, 1.0);
      const double depth = a.depth + t * (b.depth - a.depth);
      if (depth >= fine_[y].depth) continue;
      fine_[y] = {
          depth, static_cast<float>((a.v + t * (b.v - a.v)) * scanlines_),
          static_cast<float>(
              std::min(std::abs((b.v - a.v) / (to - from)) * kFilterWidth, 1.0 / 16) * scanlines_),
          sheet};
    }
  }

  void second_pass(std::span<glm::vec4> column) {
    std::array<std::size_t, kBatch> places{};
    for (std::size_t y = 0; y < fine_.size();) {
      int count = 0;
      at_.width.fill(1);
      for (; y < fine_.size() && count < kBatch; ++y) {
        if (fine_[y].depth == HUGE_VAL) continue;
        at_.along[count] = fine_[y].scanline;
        at_.across[count] = static_cast<float>(fine_[y].sheet);
        at_.width[count] = fine_[y].width;
        places[count++] = y / kFineness;
      }
      filter_lines[isa_](sheet_levels_.levels().front(), Scanlines::rows, kernel_, at_, count,
                         colors_);
      for (int i = 0; i < count; ++i) {
        column[places[i]] += glm::vec4(colors_[0][i], colors_[1][i], colors_[2][i], colors_[3][i]) /
                             float{kFineness * kFineness};
      }
    }
  }

  void copy_nearer_sheet(std::span<glm::vec4> between) const {
    for (int j = 0; j < scanlines_; ++j) {
      const Crossing& rising = crossings_[0][j + 1];
      const Crossing& falling = crossings_[1][j + 1];
      const int sheet = falling.real && (!rising.real || falling.depth < rising.depth) ? 1 : 0;
      between[j] = rising.real || falling.real ? premultiplied(sheets_.row<glm::vec4>(sheet)[j])
                                               : glm::vec4(0);
    }
  }

  const ScreenPatch& screen_;
  const Pyramid& square_;
  Kernel kernel_;
  Isa isa_;
  int scanlines_;
  std::vector<ScreenPatch::Row> rows_;
  /// This column of the two sheets, as the two rows of an image.
  Image sheets_;
  Pyramid sheet_levels_;
  std::array<std::vector<Crossing>, 2> crossings_;
  std::vector<FineRow> fine_;
  LineFootprints at_{};
  Colors colors_{};
};

/// `columns` has the output's columns as its rows.
void write_column(std::span<const glm::vec4> column, int x, const WarpOutput& columns) {
  Colors colors{};
  for (std::size_t first = 0; first < column.size(); first += kBatch) {
    const int count = static_cast<int>(std::min<std::size_t>(kBatch, column.size() - first));
    for (int i = 0; i < count; ++i) {
      for (int c = 0; c < 4; ++c) colors[c][i] = column[first + i][c];
    }
    columns.composite(nullptr, count, colors);
    columns.write(colors, count, {first, x});
  }
}

CurvedPatch transposed(CurvedPatch patch) {
  const std::size_t side = patch.points.size() == 4 ? 2 : 3;
  for (std::size_t j = 0; j < side; ++j) {
    for (std::size_t i = 0; i < j; ++i)
      std::swap(patch.points[j * side + i], patch.points[i * side + j]);
  }
  return patch;
}

/// The source as linear light, with its scanlines as rows, and at least one for each pixel that
/// they span.
Image make_square(const ImageView& source, const Plan& plan, const Execution& execution) {
  const glm::dvec2 size = glm::max(glm::ceil(plan.length), 2.0);
  Affine mapping =
      Affine::scaling(size / glm::dvec2(source.size.width, source.size.height), {-0.5, -0.5});
  const glm::ivec2 turned = plan.order.along_columns ? glm::dvec2(size.y, size.x) : size;
  if (plan.order.along_columns) mapping = mapping.then({.linear = {0, 1, 1, 0}});
  Image square({turned.x, turned.y}, kLight);
  warp_into(square.span(), source, mapping,
            {.filter = Filter::bicubic, .wrap = Wrap::clamp, .execution = execution});
  return square;
}

}  // namespace
}  // namespace weft::detail

namespace weft {

PatchPicture warp_patch(const ImageView& source, const CurvedPatch& patch, const Camera& camera,
                        const PatchOptions& options) {
  using namespace detail;
  check_picture("the source", source);
  check_image("the output", options.size, source.format);
  const Biquadratic as_given(patch);
  const ResolvedCamera view(camera, options.size,
                            1e4 * glm::distance(camera.eye, as_given({0.5, 0.5})));
  const Plan plan = make_plan(as_given, view, source.size);
  const Biquadratic turned(plan.order.along_columns ? transposed(patch) : patch);
  ProgressScope scope(options.execution.observer);
  Image square = [&] {
    const ProgressStage stage(0, 0.3);
    return make_square(source, plan, options.execution);
  }();
  const ProgressStage stage(0.3, 1);
  if (!options.lights.empty()) shade_square(square, turned, camera, options);

  const Workers workers(options.execution);
  Metadata metadata = metadata_of(source);
  const glm::vec4 background = has_holes(metadata)
                                   ? options.background.value_or(glm::vec4(0))
                                   : background_for(source.format, options.background);
  const PixelFormat format = format_holding(source.format, background);
  const Size size =
      plan.order.y_first ? Size{options.size.height, options.size.width} : options.size;
  PatchPicture picture{Image(options.size, format), Image({size.width, square.height()}, format)};
  if ((format.channels > 2) == (source.format.channels > 2)) {
    picture.color.set_profile(source.profile);
    picture.intermediate.set_profile(source.profile);
  }
  picture.color.set_metadata(
      {.exif = std::exchange(metadata.exif, {}), .xmp = std::exchange(metadata.xmp, {})});
  if (const std::string lost = list_contents(metadata); !lost.empty())
    warn(options.execution, "on a patch, the picture loses " + lost);
  const WarpOutput result =
      WarpOutput(picture.color.span(), background, workers.isa()).transposed(!plan.order.y_first);
  const WarpOutput intermediate =
      WarpOutput(picture.intermediate.span(), background, workers.isa()).transposed(true);

  const ScreenPatch screen(turned, view, plan.order);
  const Pyramid levels(square, kImageInPlace, workers);
  for_each_tile(size, {32, size.height}, workers, [&](const Tile& strip, int) {
    ColumnDrawer drawer(screen, levels, options.kernel, size.height, workers);
    std::vector<glm::vec4> between(square.height());
    std::vector<glm::vec4> column(size.height);
    for (int x = strip.first.x; x < strip.end.x; ++x) {
      drawer.draw(x, between, column);
      write_column(between, x, intermediate);
      write_column(column, x, result);
    }
  });
  scope.finish();
  return picture;
}

}  // namespace weft

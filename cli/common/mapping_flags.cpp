#include "common/mapping_flags.h"

#include <fmt/core.h>

#include <algorithm>
#include <glm/geometric.hpp>

#include "common/values.h"
#include "core/limits.h"
#include "io/files.h"
#include "io/text.h"

namespace weft::cli {
namespace {

using detail::extent;

/// The centres of evenly spaced pixels, from corner to corner, row by row.
PointList even_grid(Size grid, Size image) {
  PointList points;
  for (int row = 0; row < grid.height; ++row) {
    for (int column = 0; column < grid.width; ++column) {
      points.push_back((extent(image) - 1.0) * glm::dvec2(column, row) /
                       glm::max(extent(grid) - 1.0, 1.0));
    }
  }
  return points;
}

}  // namespace

std::vector<double> read_numbers(const std::string& text, const LoadOptions& options) {
  if (!text.starts_with('@')) return parse_numbers(text);
  const std::string path = text.substr(1);
  return detail::naming_file(path, [&] {
    std::string content = detail::decode_text(detail::as_text(detail::read_file(path, options)));
    if (const std::size_t data = std::min(content.find("<data>"), content.find("data:"));
        data != std::string::npos) {
      content = content.substr(data + 6, content.find_first_of("<]", data + 6) - data - 6);
    }
    for (std::size_t at = 0; (at = content.find('#', at)) != std::string::npos;)
      content.erase(at, content.find('\n', at) - at);
    try {
      return parse_numbers(content);
    } catch (const UsageError& error) {
      throw Error(error.what());
    }
  });
}

PointList read_points(const std::string& flag, const std::string& text,
                      const LoadOptions& options) {
  const std::vector<double> values = read_numbers(text, options);
  if (values.empty() || values.size() % 2 != 0) {
    throw UsageError(
        fmt::format("{}: expected x,y for each point, not {} numbers", flag, values.size()));
  }
  PointList points;
  for (std::size_t i = 0; i < values.size(); i += 2) points.emplace_back(values[i], values[i + 1]);
  return points;
}

Projective read_matrix(const std::string& text, const LoadOptions& options) {
  const std::vector<double> values = read_numbers(text, options);
  if (values.size() != 9 && values.size() != 6) {
    throw UsageError(
        fmt::format("--matrix: expected 9 numbers, or 6 for an affine one, not {}", values.size()));
  }
  std::array<double, 9> rows{0, 0, 0, 0, 0, 0, 0, 0, 1};
  std::copy(values.begin(), values.end(), rows.begin());
  return Projective::from_rows(rows);
}

Projective fit_pairs(const PointList& from, const PointList& to) {
  if (from.size() != to.size())
    throw UsageError(fmt::format("--from has {} points, but --to has {}", from.size(), to.size()));
  if (from.size() == 1) return Affine::translation(to[0] - from[0]);
  if (from.size() == 2) {
    const auto with_corner = [](const PointList& p) {
      return PointList{p[0], p[1], p[0] + glm::dvec2(p[0].y - p[1].y, p[1].x - p[0].x)};
    };
    return Affine::fit(with_corner(from), with_corner(to));
  }
  if (from.size() == 3) return Affine::fit(from, to);
  const Projective fitted = Projective::fit(from, to);
  const auto w = [&](glm::dvec2 p) { return (fitted.matrix * glm::dvec3(p, 1)).z; };
  if (std::any_of(from.begin(), from.end(), [&](glm::dvec2 p) { return w(p) * w(from[0]) < 0; })) {
    print_warning(
        "the points lie on both sides of the mapping's horizon; are they in the same order in "
        "--from and --to?");
  }
  return fitted;
}

glm::vec4 background_in(PixelFormat format, bool linear, const glm::vec4& color) {
  return linear || (format.encoding == Encoding::linear && format.type != ComponentType::f32)
             ? color
             : to_light(color);
}

void WarpFlags::declare(Flags& flags) {
  flags.section("Mapping (pixel centres are at whole numbers; lists of numbers may be @FILE)");
  flags.text("--matrix", "a,b,c,d,e,f,g,h,i", "Row by row, from source to output", matrix_);
  flags.toggle("--inverse", "The matrix is from output to source", inverse_);
  flags.text("--from", "x,y,...",
             "Points of the source; by default its corners, clockwise from the top left", from_);
  flags.text("--to", "x,y,...", "Where they go; by default the output's corners", to_);
  static constexpr detail::Names<Model, 3> kModels{{{"affine", Model::affine},
                                                    {"bilinear", Model::bilinear},
                                                    {"projective", Model::projective}}};
  choice(flags, "--model", "What to fit to the points", kModels, model_);
  flags.option("--mesh", "COLUMNSxROWS",
               "The points are a grid, row by row; --from is by default an even one", mesh_,
               parse_size);
  flags.toggle("--smooth", "Follow a spline through the mesh", smooth_);
  flags.option("--rotate", "DEG", "Anticlockwise, about the centre", rotate_, parse_number);
  flags.option("--scale", "S[,SY]", "Resize; a negative scale mirrors",
               [this](const std::string& text) {
                 const std::vector<double> values = parse_numbers(text);
                 if (values.empty() || values.size() > 2)
                   throw UsageError("expected one number or two");
                 scale_ = {values.front(), values.back()};
               });
  flags.text("--map", "FILE",
             "For each output pixel its x and y in the source, as .npy, .exr or .pfm", map_);
  flags.text("--undistort", "k1[,k2[,p1,p2[,k3]]]",
             "First remove a lens's distortion, in OpenCV's model", undistort_);
  flags.text("--distort", "k1[,k2[,p1,p2[,k3]]]", "First add it", distort_);
  flags.text("--intrinsics", "fx,fy,cx,cy", "Of that lens; by default the corners are at radius 1",
             intrinsics_);

  flags.section("Picture");
  flags.option("--size", "WxH", "Of the output; by default the source's, scaled. Alone, it resizes",
               size_, parse_size);
  flags.toggle("--fit", "Size and shift the output to hold the whole source", fit_);
  choice(flags, "--method", "Method", detail::kWarpMethods, options_.method);
  choice(flags, "--filter", "Filter (ewa, or bilinear for pp)", detail::kFilters, options_.filter);
  choice(flags, "--kernel", "Kernel of ewa, splat and two-pass (cubic)", detail::kKernels,
         options_.kernel);
  choice(flags, "--wrap", "Beyond the source's edges", detail::kWraps, options_.wrap);
  flags.option("--background", "R,G,B[,A]",
               "From 0 to 255; by default black, or clear if the source has alpha", background_,
               parse_color);
  flags.toggle("--linear", "The image's values are linear, not sRGB", linear_);
}

Image WarpFlags::load(const std::string& path, const LoadOptions& options) const {
  Image image = load_image(path, options);
  if (linear_) image.set_encoding(Encoding::linear);
  return image;
}

bool WarpFlags::has_mapping() const {
  return !(matrix_ + from_ + to_ + map_ + undistort_ + distort_).empty() || rotate_ || scale_;
}

WarpOptions WarpFlags::options(PixelFormat source) const {
  WarpOptions options = options_;
  if (background_) options.background = background_in(source, linear_, *background_);
  return options;
}

std::optional<Mapping> WarpFlags::lens_mapping(Size source, const LoadOptions& options) const {
  if (undistort_.empty() && distort_.empty()) return {};
  if (!undistort_.empty() && !distort_.empty())
    throw UsageError("--distort and --undistort exclude each other");
  std::vector<double> k = read_numbers(undistort_ + distort_, options);
  if (k.empty() || k.size() == 3 || k.size() > 5)
    throw UsageError("a lens takes k1, or k1,k2, or k1,k2,p1,p2, or k1,k2,p1,p2,k3");
  k.resize(5);
  Lens lens{glm::dvec2(glm::length(extent(source)) / 2),
            (extent(source) - 1.0) / 2.0,
            0,
            k[0],
            k[1],
            k[2],
            k[3],
            k[4]};
  if (!intrinsics_.empty()) {
    std::vector<double> m = read_numbers(intrinsics_, options);
    if (m.size() == 4) m = {m[0], 0, m[2], 0, m[1], m[3], 0, 0, 1};
    if (m.size() != 9)
      throw UsageError("--intrinsics: expected fx,fy,cx,cy, or the 9 numbers of K");
    lens.focal = {m[0], m[4]};
    lens.center = {m[2], m[5]};
    lens.skew = m[1];
  }
  return distort_.empty() ? Mapping::undistort(lens) : Mapping::distort(lens);
}

Mapping WarpFlags::pairs_mapping(Size source, const LoadOptions& options) const {
  const auto points = [&](const std::string& flag, const std::string& text, Size image) {
    if (!text.empty()) return read_points(flag, text, options);
    PointList corners = even_grid(mesh_.value_or(Size{2, 2}), image);
    if (!mesh_) std::swap(corners[2], corners[3]);
    return corners;
  };
  const PointList from = points("--from", from_, source);
  const PointList to = points("--to", to_, size_.value_or(source));
  if (mesh_) return Mapping::mesh(*mesh_, from, to, smooth_);
  if (!model_) return fit_pairs(from, to);
  if (model_ == Model::affine) return Affine::fit(from, to);
  if (model_ == Model::projective) return Projective::fit(from, to);
  glm::dvec2 middle(0);
  for (const glm::dvec2 p : from) middle += p / static_cast<double>(from.size());
  return Mapping::bilinear(Bilinear::fit(from, to), middle);
}

FittedMapping WarpFlags::turned_and_scaled(Size source) const {
  const bool resize = size_ && !has_mapping();
  const glm::dvec2 scale =
      resize ? extent(*size_) / extent(source) : scale_.value_or(glm::dvec2(1));
  const auto centered = [&](Size size) {
    const Affine mapping = Affine::translation((1.0 - extent(source)) / 2.0)
                               .then(Affine::scaling(scale))
                               .then(Affine::rotation(rotate_.value_or(0)));
    return FittedMapping{mapping.then(Affine::translation((extent(size) - 1.0) / 2.0)), size};
  };
  if (size_ || !std::isfinite(scale.x + scale.y)) return centered(size_.value_or(source));
  // A quarter turn's picture is the source's on its side.
  glm::dvec2 side = glm::clamp(glm::round(extent(source) * glm::abs(scale)), 1.0, 2e9);
  if (std::abs(std::fmod(rotate_.value_or(0), 180)) == 90) side = {side.y, side.x};
  return centered({static_cast<int>(side.x), static_cast<int>(side.y)});
}

FittedMapping WarpFlags::mapping(Size source, const LoadOptions& options) const {
  const bool pairs = !from_.empty() || !to_.empty();
  const std::array given{!matrix_.empty(), pairs, !map_.empty(), rotate_ || scale_};
  if (std::count(given.begin(), given.end(), true) > 1) {
    throw UsageError("give only one of --matrix, --from and --to, --map, and --rotate and --scale");
  }
  if (!has_mapping() && !size_)
    throw UsageError(
        "give a mapping: --matrix, --from and --to, --rotate, --scale, --map or --undistort");
  if (fit_ && size_) throw UsageError("--fit and --size exclude each other");
  if (inverse_ && matrix_.empty()) throw UsageError("--inverse needs --matrix");
  if ((mesh_ || model_) && !pairs) throw UsageError("--mesh and --model need --to");

  FittedMapping result{Affine(), size_.value_or(source)};
  if (!matrix_.empty()) {
    const Projective matrix = read_matrix(matrix_, options);
    result.mapping = inverse_ ? matrix.inverse() : matrix;
  } else if (pairs) {
    result.mapping = pairs_mapping(source, options);
  } else if (!map_.empty()) {
    const Image map = load_image(map_, options);
    result = {detail::naming_file(map_, [&] { return Mapping::coordinates(map); }),
              size_.value_or(map.size())};
  } else {
    result = turned_and_scaled(source);
  }
  if (const std::optional lens = lens_mapping(source, options))
    result.mapping = lens->then(result.mapping);
  return fit_ ? fit_output(result.mapping, source) : result;
}

}  // namespace weft::cli

#pragma once

// The flags that give a warp's mapping, and those that say how to warp.

#include <optional>
#include <string>
#include <vector>

#include "common/command_line.h"
#include "common/lens_flags.h"
#include "common/value_flags.h"
#include "weft/io.h"
#include "weft/warp.h"

namespace weft::cli {

using PointList = std::vector<glm::dvec2>;

/// These take their text as NumberLists does.
PointList read_points(const std::string& flag, const std::string& text, const LoadOptions& options);
/// 9 numbers, or the first 6 of an affine matrix.
Projective read_matrix(const std::string& text, const LoadOptions& options);
/// A shift for 1 pair, a turn and scale for 2, affine for 3, and projective for more.
Projective fit_pairs(const PointList& from, const PointList& to);

class WarpFlags {
 public:
  void declare(Flags& flags);

  [[nodiscard]] ImageSource open(const std::string& path, const LoadOptions& options) const {
    return values_.open(path, options);
  }
  [[nodiscard]] WarpMethod method() const { return options_.method; }
  [[nodiscard]] bool has_mapping() const;
  /// The mapping, and the output's size.
  [[nodiscard]] FittedMapping mapping(Size source, const LoadOptions& options) const;
  /// All but the size and the execution.
  [[nodiscard]] WarpOptions options(PixelFormat source) const;
  /// For a polynomial, where each of --from lands less where it should. Otherwise empty.
  [[nodiscard]] PointList residuals(const LoadOptions& options) const;
  [[nodiscard]] const std::optional<Size>& size() const { return size_; }

 private:
  [[nodiscard]] Mapping pairs_mapping(Size source, const LoadOptions& options) const;
  [[nodiscard]] FittedMapping turned_and_scaled(Size source) const;

  enum class Model { affine, bilinear, projective, poly2, poly3 };

  std::string matrix_, from_, to_, map_;
  std::optional<Model> model_;
  std::optional<Size> mesh_;
  std::optional<double> rotate_;
  std::optional<glm::dvec2> scale_;
  std::optional<Size> size_;
  bool smooth_ = false;
  bool inverse_ = false;
  bool fit_ = false;
  LensFlags lens_;
  ValueFlags values_;
  WarpOptions options_;
};

}  // namespace weft::cli

#pragma once

// One reader for each tool's cameras. Errors give the cause alone, unless a comment says otherwise.

#include <glm/mat3x3.hpp>
#include <string>
#include <variant>

#include "io/scene/field.h"
#include "io/survey/survey.h"

namespace weft::detail {

/// A survey, or JSON that is no other tool's. Errors name the file.
std::variant<Survey, Json> read_camera_source(const std::filesystem::path& path,
                                              const LoadOptions& options);

/// The camera that sees the world point X at `rotation` X + `translation`, with x right and y down.
Camera posed_camera(const Calibration& calibration, const glm::dmat3& rotation,
                    const glm::dvec3& translation);

/// Throws unless both are whole numbers that an image's sides could be.
Size photo_size(double width, double height);

bool has_image_extension(const std::filesystem::path& path);

/// The files in a folder that may be read, in order.
std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder,
                                            const LoadOptions& options);

/// The file of images, if `path` is a COLMAP model's folder, or is in or just above one.
std::optional<std::filesystem::path> find_colmap_model(const std::filesystem::path& path,
                                                       const LoadOptions& options);
/// Errors name the file.
Survey read_colmap(const std::filesystem::path& images, const LoadOptions& options);

bool is_opensfm(const Json& json);
Survey read_opensfm(const Json& json, const std::filesystem::path& path,
                    const LoadOptions& options);
Calibration read_opensfm_lens(const Field& camera);

bool is_nerf(const Json& json);
Survey read_nerf(const Json& json, const std::filesystem::path& path, const LoadOptions& options);

Survey read_opk_table(ByteSpan bytes, const std::filesystem::path& path,
                      const LoadOptions& options);

struct NamedLens {
  std::string name;
  Calibration calibration;
};

/// At least one, from LoadOptions::interior or a file beside the table. Errors name that file.
std::vector<NamedLens> lenses_for_table(const std::filesystem::path& table,
                                        const LoadOptions& options);

}  // namespace weft::detail

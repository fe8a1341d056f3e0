// COLMAP's sparse models, as text or binary. Their points are not read.

#include <glm/gtc/quaternion.hpp>
#include <map>

#include "io/survey/formats.h"
#include "io/text.h"
#include "io/words.h"

namespace weft::detail {
namespace {

namespace fs = std::filesystem;

/// Its parameters are the focal lengths, cx, cy, and then the distortion in OpenCV's order.
struct ColmapModel {
  std::string_view name;
  /// 0 if Weft has no such lens.
  std::size_t focals = 0;
  std::size_t coefficients = 0;
  bool fisheye = false;

  [[nodiscard]] std::size_t parameters() const { return focals + 2 + coefficients; }
};

/// By their numbers in a binary file.
constexpr std::array<ColmapModel, 12> kColmapModels{{{"SIMPLE_PINHOLE", 1, 0},
                                                     {"PINHOLE", 2, 0},
                                                     {"SIMPLE_RADIAL", 1, 1},
                                                     {"RADIAL", 1, 2},
                                                     {"OPENCV", 2, 4},
                                                     {"OPENCV_FISHEYE", 2, 4, true},
                                                     {"FULL_OPENCV", 2, 8},
                                                     {"FOV"},
                                                     {"SIMPLE_RADIAL_FISHEYE", 1, 1, true},
                                                     {"RADIAL_FISHEYE", 1, 2, true},
                                                     {"THIN_PRISM_FISHEYE"},
                                                     {"RAD_TAN_THIN_PRISM_FISHEYE"}}};

using ColmapLenses = std::map<std::int64_t, Calibration>;

const ColmapModel& colmap_model(std::string_view name) {
  for (const ColmapModel& model : kColmapModels) {
    if (model.name == name && model.focals > 0) return model;
  }
  throw Error(ErrorKind::unsupported,
              "the lens model " + in_quotes(name) +
                  " is not supported; `colmap image_undistorter` makes a model that is");
}

Calibration colmap_lens(const ColmapModel& model, Size size, std::span<const double> values) {
  if (values.size() != model.parameters()) {
    throw Error(std::string(model.name) + " takes " + std::to_string(model.parameters()) +
                " parameters, not " + std::to_string(values.size()));
  }
  // COLMAP's first pixel has its centre at 0.5.
  Lens lens{.focal = {values[0], values[model.focals - 1]},
            .center = {values[model.focals] - 0.5, values[model.focals + 1] - 0.5},
            .fisheye = model.fisheye};
  if (model.coefficients > 0) lens.set_distortion(values.last(model.coefficients));
  return {size, lens};
}

/// The pose is a quaternion, w first, and a translation.
PosedPhoto colmap_photo(std::string_view name, const std::array<double, 7>& pose,
                        std::int64_t camera, const ColmapLenses& lenses) {
  const auto lens = lenses.find(camera);
  if (lens == lenses.end()) {
    throw Error(in_quotes(name) + " has camera " + std::to_string(camera) +
                ", which is not in the file of cameras");
  }
  const glm::dquat turn(pose[0], pose[1], pose[2], pose[3]);
  if (!(glm::length(turn) > 0)) throw Error(in_quotes(name) + " has no rotation");
  return {std::string(name), posed_camera(lens->second, glm::mat3_cast(glm::normalize(turn)),
                                          {pose[4], pose[5], pose[6]})};
}

/// The values of a binary file, in turn.
class ColmapBytes {
 public:
  explicit ColmapBytes(ByteSpan bytes) : rest_(bytes) {}

  template <class T>
  T take() {
    return read_number<T>(skip(1, sizeof(T)));
  }

  std::string_view take_name() {
    const std::string_view name = as_text(rest_).substr(0, as_text(rest_).find('\0'));
    skip(name.size() + 1, 1);
    return name;
  }

  /// Returns where they start.
  const std::uint8_t* skip(std::uint64_t count, std::size_t each) {
    if (count > rest_.size() / each) throw Error("is cut short, or is not COLMAP's");
    const std::uint8_t* start = rest_.data();
    rest_ = rest_.subspan(count * each);
    return start;
  }

 private:
  ByteSpan rest_;
};

ColmapLenses binary_colmap_lenses(ByteSpan bytes) {
  ColmapBytes file(bytes);
  ColmapLenses lenses;
  for (auto left = file.take<std::uint64_t>(); left > 0; --left) {
    const auto id = file.take<std::uint32_t>();
    const auto number = file.take<std::uint32_t>();
    const ColmapModel& model = number < kColmapModels.size()
                                   ? colmap_model(kColmapModels[number].name)
                                   : colmap_model(std::to_string(number));
    const auto width = static_cast<double>(file.take<std::uint64_t>());
    const auto height = static_cast<double>(file.take<std::uint64_t>());
    std::vector<double> values(model.parameters());
    for (double& value : values) value = file.take<double>();
    lenses[id] = colmap_lens(model, photo_size(width, height), values);
  }
  return lenses;
}

std::vector<PosedPhoto> binary_colmap_photos(ByteSpan bytes, const ColmapLenses& lenses) {
  constexpr std::size_t kPointBytes = 24;
  ColmapBytes file(bytes);
  std::vector<PosedPhoto> photos;
  for (auto left = file.take<std::uint64_t>(); left > 0; --left) {
    file.take<std::uint32_t>();
    std::array<double, 7> pose{};
    for (double& value : pose) value = file.take<double>();
    const auto camera = file.take<std::uint32_t>();
    const std::string_view name = file.take_name();
    file.skip(file.take<std::uint64_t>(), kPointBytes);
    photos.push_back(colmap_photo(name, pose, camera, lenses));
  }
  return photos;
}

/// Calls `read` with each line but the comments, even if it is blank.
template <class Read>
void for_colmap_lines(ByteSpan bytes, const Read& read) {
  std::string converted;
  std::string_view text = decode_text(as_text(bytes), converted);
  for (std::int64_t number = 1; !text.empty(); ++number) {
    const std::string_view line = trim(take_line(text));
    try {
      if (!line.starts_with('#')) read(line);
    } catch (const Error& error) {
      throw_with_context("line " + std::to_string(number) + ": ", error);
    }
  }
}

template <class Parse>
auto take_colmap_number(std::string_view& line, const Parse& parse) {
  const std::string_view word = take_word(line);
  if (const auto value = parse(word)) return *value;
  throw Error(word.empty() ? "a number is missing" : "expected a number, not " + in_quotes(word));
}

ColmapLenses text_colmap_lenses(ByteSpan bytes) {
  ColmapLenses lenses;
  for_colmap_lines(bytes, [&](std::string_view line) {
    if (line.empty()) return;
    const std::int64_t id = take_colmap_number(line, parse_integer);
    const ColmapModel& model = colmap_model(take_word(line));
    const double width = take_colmap_number(line, parse_real);
    const double height = take_colmap_number(line, parse_real);
    std::vector<double> values;
    while (!line.empty()) values.push_back(take_colmap_number(line, parse_real));
    lenses[id] = colmap_lens(model, photo_size(width, height), values);
  });
  return lenses;
}

/// Scripts may leave out the line of points. An image's has a name as its tenth word.
bool lists_colmap_points(std::string_view line) {
  for (int i = 0; i < 9; ++i) take_word(line);
  if (line.empty()) return true;
  for (int i = 0; i < 3; ++i) {
    if (!parse_real(take_word(line))) return false;
  }
  return true;
}

std::vector<PosedPhoto> text_colmap_photos(ByteSpan bytes, const ColmapLenses& lenses) {
  std::vector<PosedPhoto> photos;
  bool after_image = false;
  for_colmap_lines(bytes, [&](std::string_view line) {
    after_image = !line.empty() && !(after_image && lists_colmap_points(line));
    if (!after_image) return;
    take_colmap_number(line, parse_integer);
    std::array<double, 7> pose{};
    for (double& value : pose) value = take_colmap_number(line, parse_real);
    const std::int64_t camera = take_colmap_number(line, parse_integer);
    if (line.empty()) throw Error("the image's name is missing");
    photos.push_back(colmap_photo(line, pose, camera, lenses));
  });
  return photos;
}

}  // namespace

std::optional<fs::path> find_colmap_model(const fs::path& path, const LoadOptions& options) {
  for (const char* folder : {"", "0", "sparse/0", "sparse"}) {
    for (const char* name : {"images.bin", "images.txt"}) {
      if (can_read(path / folder / name, options)) return path / folder / name;
    }
  }
  const fs::path stem = path.stem();
  const fs::path extension = path.extension();
  if ((stem != "cameras" && stem != "images" && stem != "points3D" && stem != "frames" &&
       stem != "rigs") ||
      (extension != ".bin" && extension != ".txt") || !can_read(path, options))
    return {};
  const fs::path images = (path.parent_path() / "images").replace_extension(extension);
  // On its own, cameras.txt is more likely a table of poses.
  if (stem == "cameras" && extension == ".txt" && !can_read(images, options)) return {};
  return images;
}

Survey read_colmap(const fs::path& images, const LoadOptions& options) {
  const bool binary = images.extension() == ".bin";
  const fs::path cameras = images.parent_path() / (binary ? "cameras.bin" : "cameras.txt");
  const ColmapLenses lenses = naming_file(cameras, [&] {
    return (binary ? binary_colmap_lenses : text_colmap_lenses)(read_file(cameras, options));
  });
  Survey survey{naming_file(images, [&] {
    return (binary ? binary_colmap_photos : text_colmap_photos)(read_file(images, options), lenses);
  })};
  std::stable_sort(survey.photos.begin(), survey.photos.end(),
                   [](const PosedPhoto& a, const PosedPhoto& b) { return a.name < b.name; });
  return survey;
}

}  // namespace weft::detail

// The lenses that go with a table of poses: orthority's, OpenSfM's, or OpenCV's calibration.

#include <map>

#include "core/limits.h"
#include "io/scene/number_file.h"
#include "io/survey/formats.h"
#include "io/text.h"
#include "io/words.h"

namespace weft::detail {
namespace {

namespace fs = std::filesystem;

/// The values under one name of a file, by their keys in lower case.
struct LensEntry {
  /// Those of the first spelling that it has.
  [[nodiscard]] std::vector<double> list(std::string_view spellings) const {
    for (const std::string_view key : split_words(spellings)) {
      if (const auto found = numbers.find(std::string(key)); found != numbers.end())
        return found->second;
    }
    return {};
  }
  [[nodiscard]] double number(std::string_view spellings) const {
    const std::vector<double> values = list(spellings);
    return values.empty() ? 0 : values.front();
  }
  [[nodiscard]] std::string word(const std::string& key) const {
    return words.contains(key) ? words.at(key) : "";
  }
  [[nodiscard]] Size size() const {
    const std::vector<double> sides = list("im_size image_size resolution size");
    if (sides.size() == 2) return photo_size(sides[0], sides[1]);
    if (list("image_width width").empty()) throw Error("does not give the size of the images");
    return photo_size(number("image_width width"), number("image_height height"));
  }

  std::map<std::string, std::vector<double>> numbers;
  std::map<std::string, std::string> words;
};

std::map<std::string, LensEntry> lens_entries(const NumberFile& file) {
  std::map<std::string, LensEntry> entries;
  const auto entry = [&](const std::string& name) -> LensEntry& {
    const std::size_t dot = name.rfind('.');
    return entries[dot == std::string::npos ? "" : name.substr(0, dot)];
  };
  const auto key = [](const std::string& name) {
    return lower_case(name.substr(name.rfind('.') + 1));
  };
  for (const NumberList& list : file.lists) entry(list.name).numbers[key(list.name)] = list.values;
  for (const auto& [name, word] : file.words) entry(name).words[key(name)] = lower_case(word);
  return entries;
}

Calibration orthority_lens(const LensEntry& entry) {
  const std::string type = entry.word("type");
  if (!type.empty() && type != "pinhole" && type != "brown" && type != "opencv" &&
      type != "fisheye")
    throw Error(ErrorKind::unsupported, "the lens model " + in_quotes(type) + " is not supported");
  const Size size = entry.size();
  const std::vector<double> focal = entry.list("focal_len");
  const std::vector<double> sensor = entry.list("sensor_size");
  if (focal.size() > 2 || (!sensor.empty() && sensor.size() != 2))
    throw Error("expected 1 or 2 numbers in focal_len, and 2 in sensor_size");
  // The offset of the centre is a share of the longer side. With no sensor, so is the focal length.
  const double longer = std::max(size.width, size.height);
  const glm::dvec2 pixels_a_unit =
      sensor.empty() ? glm::dvec2(longer) : extent(size) / glm::dvec2(sensor[0], sensor[1]);
  Lens lens{.focal = glm::dvec2(focal.front(), focal.back()) * pixels_a_unit,
            .center = center_of(size) + longer * glm::dvec2(entry.number("cx"), entry.number("cy")),
            .fisheye = type == "fisheye"};
  std::vector<double> terms;
  for (const std::string_view key :
       split_words(lens.fisheye ? "k1 k2 k3 k4" : "k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 tx ty"))
    terms.push_back(entry.number(key));
  lens.set_distortion(terms);
  return {size, lens};
}

Calibration opencv_lens(const LensEntry& entry, const std::vector<double>& k) {
  const std::string model = entry.word("distortion_model");
  Lens lens{.focal = {k[0], k[4]},
            .center = {k[2], k[5]},
            .skew = k[1],
            .fisheye = model.starts_with("equi") || model == "fisheye" ||
                       entry.word("fisheye") == "true" || entry.number("fisheye_model") == 1};
  const std::vector<double> terms = entry.list(
      "distortion_coefficients distortion_coeffs dist_coeffs distcoeffs dist_coeff distortion dist "
      "d");
  if (!terms.empty()) lens.set_distortion(terms);
  return {entry.size(), lens};
}

/// Those of reconstruction.json, camera_models.json, or OpenDroneMap's cameras.json.
std::vector<NamedLens> opensfm_lenses(const Json& json) {
  const Json& first = json.is_array() && !json.empty() ? json.front() : json;
  const Json& cameras = first.contains("cameras") ? first.at("cameras") : first;
  std::vector<NamedLens> lenses;
  if (!cameras.is_object()) return lenses;
  for (const auto& entry : cameras.items()) {
    const Field camera = Field(cameras)[entry.key()];
    if (camera["projection_type"]) lenses.push_back({entry.key(), read_opensfm_lens(camera)});
  }
  return lenses;
}

/// None if it is some other kind of file.
std::vector<NamedLens> lenses_in(const fs::path& path, const LoadOptions& options) {
  const Bytes bytes = read_file(path, options);
  std::vector<NamedLens> lenses;
  if (extension_of(path) == ".json") lenses = opensfm_lenses(parse_json(bytes, options.limits));
  if (!lenses.empty()) return lenses;
  const NumberFile file = parse_number_file(bytes, options.limits).value_or(NumberFile());
  for (const auto& [name, entry] : lens_entries(file)) {
    const std::vector<double> k = entry.list("camera_matrix cameramatrix k mtx intrinsics");
    if (entry.numbers.contains("focal_len")) {
      lenses.push_back({name, orthority_lens(entry)});
    } else if (k.size() == 9) {
      lenses.push_back({name, opencv_lens(entry, k)});
    }
  }
  return lenses;
}

/// Only a file that is small is worth trying for a lens.
bool may_hold_lenses(const fs::path& path) {
  const std::string extension = extension_of(path);
  std::error_code ignored;
  return (extension == ".yaml" || extension == ".yml" || extension == ".xml" ||
          extension == ".json") &&
         fs::file_size(path, ignored) < 1 << 18;
}

std::vector<NamedLens> lenses_beside(const fs::path& table, const LoadOptions& options) {
  const fs::path folder = table.parent_path();
  std::vector<fs::path> sources;
  std::vector<NamedLens> lenses;
  std::string fault;
  for (const fs::path& file : files_in(folder, options)) {
    try {
      std::vector<NamedLens> found;
      if (may_hold_lenses(file)) found = lenses_in(file, options);
      if (found.empty()) continue;
      if (file.stem() == table.stem()) return found;
      sources.push_back(file.filename());
      lenses = std::move(found);
    } catch (const Error& error) {
      // It may have nothing to do with the table.
      fault = " (" + about(file.filename(), error.what()) + ")";
    }
  }
  const std::string advice = "; name its file with --interior, or LoadOptions::interior";
  if (sources.size() > 1) {
    throw Error("could take its lens from " + in_quotes(sources[0].string()) + " or " +
                in_quotes(sources[1].string()) + advice);
  }
  for (const char* name : {"reconstruction.json", "opensfm/reconstruction.json"}) {
    if (lenses.empty() && can_read(folder / name, options))
      lenses = naming_file(folder / name, [&] { return lenses_in(folder / name, options); });
  }
  if (lenses.empty()) throw Error("has poses, but no lens is found beside it" + fault + advice);
  return lenses;
}

}  // namespace

std::vector<NamedLens> lenses_for_table(const fs::path& table, const LoadOptions& options) {
  if (options.interior.empty()) return lenses_beside(table, options);
  return naming_file(options.interior, [&] {
    std::vector<NamedLens> lenses = lenses_in(options.interior, options);
    if (lenses.empty()) {
      throw Error(
          "holds no lens; expected orthority's focal_len, OpenSfM's projection_type or OpenCV's "
          "camera_matrix");
    }
    return lenses;
  });
}

}  // namespace weft::detail

#include "io/metadata/geotiff.h"

#include <cmath>
#include <glm/matrix.hpp>

#include "io/text.h"
#include "io/words.h"

namespace weft::detail {
namespace {

constexpr std::uint16_t kPixelScale = 33550, kTiePoints = 33922, kTransformation = 34264,
                        kKeyDirectory = 34735, kKeyDoubles = 34736, kKeyText = 34737,
                        kGdalMetadata = 42112, kGdalNoData = 42113, kRpcs = 50844;
constexpr int kRevisionKey = 0, kRasterTypeKey = 1025;
constexpr int kPixelIsArea = 1, kPixelIsPoint = 2;

/// From the raster's coordinates, as the tags have them.
std::optional<Affine> model_transform(const Ifd& ifd) {
  const std::vector<double> scale = ifd.numbers(kPixelScale);
  const std::vector<double> tie = ifd.numbers(kTiePoints);
  const std::vector<double> matrix = ifd.numbers(kTransformation);
  if (scale.size() >= 2 && tie.size() >= 6)
    return Affine::translation({-tie[0], -tie[1]})
        .then({{scale[0], 0, 0, -scale[1]}, {tie[3], tie[4]}});
  if (matrix.size() < 16) return {};
  return Affine{{matrix[0], matrix[4], matrix[1], matrix[5]}, {matrix[3], matrix[7]}};
}

// After its header, each key has its number, the tag that holds its values, their count, and where
// they start there. With no tag, the last is the value.
GeoKeys read_geo_keys(const Ifd& ifd) {
  const auto found = ifd.entries.find(kKeyDirectory);
  if (found == ifd.entries.end() || found->second.type != Ifd::kShort) return {};
  const std::vector<double> directory = ifd.numbers(kKeyDirectory);
  const std::vector<double> doubles = ifd.numbers(kKeyDoubles);
  const std::string text = ifd.text(kKeyText);
  GeoKeys keys;
  for (std::size_t i = 4; i + 3 < directory.size() && 4 * directory[3] >= static_cast<double>(i);
       i += 4) {
    const auto key = static_cast<int>(directory[i]);
    const auto count = static_cast<std::size_t>(directory[i + 2]);
    const auto first = static_cast<std::size_t>(directory[i + 3]);
    if (key == kRevisionKey) continue;
    if (directory[i + 1] == 0) keys[key] = static_cast<int>(first);
    if (directory[i + 1] == kKeyDoubles && count > 0 && first + count <= doubles.size())
      keys[key] = std::vector(&doubles[first], &doubles[first] + count);
    if (directory[i + 1] == kKeyText && count > 0 && first < text.size()) {
      std::string words = text.substr(first, count);
      if (words.ends_with('|')) words.pop_back();
      keys[key] = words;
    }
  }
  if (keys.size() > keys.count(kRasterTypeKey) && directory[2] == 1) keys[kRevisionKey] = 1;
  return keys;
}

void set_geo_keys(GeoKeys keys, Ifd& ifd) {
  const double revision = key_is(keys, kRevisionKey, 1) ? 1 : 0;
  keys.erase(kRevisionKey);
  if (keys.empty()) return;
  keys[kRasterTypeKey] = kPixelIsArea;
  std::vector<double> directory{1, 1, revision, static_cast<double>(keys.size())};
  std::vector<double> doubles;
  std::string text;
  for (const auto& [key, value] : keys) {
    const auto add = [&, number = key](std::size_t tag, std::size_t count, std::size_t where) {
      for (const std::size_t field : {static_cast<std::size_t>(number), tag, count, where})
        directory.push_back(static_cast<double>(field));
    };
    if (const auto* numbers = std::get_if<std::vector<double>>(&value)) {
      add(kKeyDoubles, numbers->size(), doubles.size());
      doubles.insert(doubles.end(), numbers->begin(), numbers->end());
    } else if (const auto* words = std::get_if<std::string>(&value)) {
      add(kKeyText, words->size() + 1, text.size());
      text += *words + '|';
    } else {
      add(0, 1, std::get<int>(value));
    }
  }
  if (std::ranges::any_of(directory, [](double number) { return number < 0 || number > 65535; }))
    throw Error("GeoTIFF's keys and their whole numbers must be from 0 to 65535");
  ifd.set(kKeyDirectory, Ifd::kShort, directory);
  if (!doubles.empty()) ifd.set(kKeyDoubles, Ifd::kDouble, doubles);
  if (!text.empty()) ifd.set_text(kKeyText, text);
}

void set_model_transform(const Affine& to_world, Ifd& ifd) {
  const glm::dmat2& m = to_world.linear;
  const glm::dvec2 corner = to_world({-0.5, -0.5});
  if (m[0].y == 0 && m[1].x == 0 && m[0].x > 0 && m[1].y < 0) {
    ifd.set(kPixelScale, Ifd::kDouble, std::array{m[0].x, -m[1].y, 0.0});
    ifd.set(kTiePoints, Ifd::kDouble, std::array{0.0, 0.0, 0.0, corner.x, corner.y, 0.0});
  } else {
    ifd.set(kTransformation, Ifd::kDouble,
            std::array<double, 16>{m[0].x, m[1].x, 0, corner.x, m[0].y, m[1].y, 0, corner.y, 0, 0,
                                   0, 0, 0, 0, 0, 1});
  }
}

/// GDAL escapes an item's text once itself, and once more as it writes the XML.
std::string escaped_twice(const std::string& text) {
  std::string escaped;
  for (const char c : printable(text))
    escaped += c == '&'   ? "&amp;amp;"
               : c == '<' ? "&amp;lt;"
               : c == '>' ? "&amp;gt;"
                          : std::string(1, c);
  return escaped;
}

std::string bands_as_xml(const std::vector<Band>& bands) {
  std::string xml = "<GDALMetadata>\n";
  for (std::size_t i = 0; i < bands.size(); ++i) {
    const auto add = [&](const char* name, const std::string& text) {
      xml += std::string("  <Item name=\"") + name + "\" sample=\"" + std::to_string(i) +
             "\" role=\"" + lower_case(name) + "\">" + escaped_twice(text) + "</Item>\n";
    };
    const Band& band = bands[i];
    if (!band.name.empty()) add("DESCRIPTION", band.name);
    if (!band.unit.empty()) add("UNITTYPE", band.unit);
    if (band.scale == 1 && band.offset == 0) continue;
    add("OFFSET", format_real(band.offset));
    add("SCALE", format_real(band.scale));
  }
  return xml + "</GDALMetadata>";
}

}  // namespace

Affine from_geotransform(const std::array<double, 6>& numbers) {
  return Affine::translation({0.5, 0.5})
      .then({{numbers[1], numbers[4], numbers[2], numbers[5]}, {numbers[0], numbers[3]}});
}

void take_geotiff(const Ifd& ifd, int channels, Metadata& metadata,
                  std::vector<std::string>& warnings) {
  GeoKeys keys = read_geo_keys(ifd);
  const double center = key_is(keys, kRasterTypeKey, kPixelIsPoint) ? 0 : 0.5;
  keys.erase(kRasterTypeKey);
  if (const std::optional transform = model_transform(ifd);
      transform && std::isnormal(glm::determinant(transform->linear))) {
    metadata.georeference = {Affine::translation(glm::dvec2(center)).then(*transform),
                             std::move(keys)};
  } else if (ifd.entries.contains(kTiePoints) || ifd.entries.contains(kRpcs)) {
    warnings.emplace_back("is placed by control points or RPCs, which Weft does not read or keep");
  } else if (!keys.empty()) {
    // A world file may place it.
    metadata.georeference = {{glm::dmat2(0)}, std::move(keys)};
  }
  metadata.no_data = parse_real(trim(ifd.text(kGdalNoData)));
  const std::string xml = ifd.text(kGdalMetadata);
  if (xml.find("role=") == std::string::npos) return;
  try {
    take_gdal_bands(as_bytes(xml), channels, metadata);
  } catch (const Error& error) {
    warnings.push_back(std::string("leaving out its bands' names and scales, whose tag ") +
                       error.what());
  }
}

Ifd geotiff_tags(const Metadata& metadata) {
  Ifd ifd;
  if (metadata.georeference) {
    set_model_transform(metadata.georeference->to_world, ifd);
    set_geo_keys(metadata.georeference->system, ifd);
  }
  if (metadata.no_data) ifd.set_text(kGdalNoData, format_real(*metadata.no_data));
  if (!metadata.bands.empty()) ifd.set_text(kGdalMetadata, bands_as_xml(metadata.bands));
  return ifd;
}

}  // namespace weft::detail

// The two kinds of XML in which GDAL keeps what a format has no place for.

#include "io/metadata/geotiff.h"
#include "io/text.h"
#include "io/words.h"
#include "io/xml.h"

namespace weft::detail {
namespace {

/// Returns whether it is one of a band's.
bool take_band_field(std::string_view role, const std::string& text, Band& band) {
  if (role == "description") band.name = text;
  if (role == "unittype") band.unit = text;
  if (role == "scale") band.scale = parse_real(text).value_or(1);
  if (role == "offset") band.offset = parse_real(text).value_or(0);
  return band != Band();
}

void take_field(std::int64_t index, std::string_view role, const std::string& text, int channels,
                Metadata& metadata) {
  if (index < 0 || index >= channels) return;
  Band band = metadata.bands.empty() ? Band() : metadata.bands[index];
  if (!take_band_field(role, text, band) && metadata.bands.empty()) return;
  metadata.bands.resize(channels);
  metadata.bands[index] = band;
}

/// GDAL escapes an item's text once more than XML needs.
std::string unescaped(const std::string& text) {
  pugi::xml_document inner;
  return inner.load_string(("<a>" + text + "</a>").c_str()) ? inner.first_child().child_value()
                                                            : text;
}

}  // namespace

void take_gdal_bands(ByteSpan xml, int channels, Metadata& metadata) {
  const pugi::xml_document document = parse_xml(xml);
  for (const pugi::xml_node item : document.child("GDALMetadata").children("Item")) {
    take_field(item.attribute("sample").as_llong(-1), item.attribute("role").value(),
               unescaped(item.child_value()), channels, metadata);
  }
}

std::string take_gdal_side_file(ByteSpan xml, int channels, Metadata& metadata) {
  const pugi::xml_document document = parse_xml(xml);
  const pugi::xml_node dataset = document.child("PAMDataset");
  for (const pugi::xml_node band : dataset.children("PAMRasterBand")) {
    for (const pugi::xml_node field : band.children()) {
      take_field(band.attribute("band").as_llong() - 1, lower_case(field.name()),
                 field.child_value(), channels, metadata);
    }
    if (const std::optional value = parse_real(band.child_value("NoDataValue")))
      metadata.no_data = value;
  }
  std::string list = dataset.child_value("GeoTransform");
  std::ranges::replace(list, ',', ' ');
  if (const std::vector<std::string_view> words = split_words(list); !words.empty()) {
    std::array<double, 6> numbers{};
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      const std::optional number = words.size() == 6 ? parse_real(words[i]) : std::nullopt;
      if (!number) throw Error("has a GeoTransform that is not six numbers");
      numbers[i] = *number;
    }
    if (!metadata.georeference) metadata.georeference.emplace();
    metadata.georeference->to_world = from_geotransform(numbers);
  }
  return dataset.child_value("SRS");
}

}  // namespace weft::detail

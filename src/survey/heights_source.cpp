#include "survey/heights_source.h"

#include <cmath>

#include "core/channels.h"
#include "stream/generator.h"
#include "stream/tiled_image.h"

namespace weft::detail {

ImageSource heights_of(ImageSource image, const TileCache& cache,
                       std::optional<double> also_missing) {
  const auto stored = std::make_shared<const TiledImage>(std::move(image), cache);
  const auto read = [stored, also_missing](int /*level*/, const Region& part) {
    const Metadata& metadata = stored->source().metadata;
    const Band band = metadata.bands.empty() ? Band() : metadata.bands.front();
    const Image values = stored->read(0, part);
    const Image mask = metadata.mask ? read_mask(stored->source(), 0, part) : Image();
    const int channels = values.format().channels;
    const bool alpha = channels == 2 && values.format().has_alpha();
    Image cells(part.size, PixelFormat::floats(1));
    with_component(values.format().type, [&]<class T>(T) {
      const auto as_stored = [](std::optional<double> value) {
        return value && !std::is_integral_v<T> ? static_cast<float>(*value) : value.value_or(NAN);
      };
      const double no_data = as_stored(metadata.no_data);
      const double other = as_stored(also_missing);
      const T* from = values.row<T>(0);
      for (int i = 0; i < part.size.width * part.size.height; ++i, from += channels) {
        const double value = *from;
        // The largest floats mean no-data, even where the file forgets to say so.
        const bool missing = value == no_data || value == other || !(std::abs(value) < 1e30) ||
                             (alpha && from[1] == 0) || (!mask.empty() && mask.row(0)[i] == 0);
        cells.row<float>(0)[i] =
            missing ? NAN : static_cast<float>(value * band.scale + band.offset);
      }
    });
    return cells;
  };
  return {.size = stored->size(0),
          .format = PixelFormat::floats(1),
          .read = read,
          .metadata = {.georeference = stored->source().metadata.georeference}};
}

}  // namespace weft::detail

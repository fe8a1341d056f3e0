#include "io/image/exr_layers.h"

#include <algorithm>
#include <map>

#include "io/text.h"
#include "io/words.h"
#include "weft/error.h"

namespace weft::detail {
namespace {

std::string last_word_of(const std::string& name) {
  return lower_case(name.substr(name.rfind('.') + 1));
}

/// Channels whose names are alike up to the last dot.
struct ExrLayer {
  /// Its channels with these last words, if it has them all. "r" also finds "red".
  [[nodiscard]] std::vector<std::string> find(std::string_view words) const {
    std::vector<std::string> found;
    for (const std::string_view word : split_words(words)) {
      const auto channel =
          std::find_if(channels.begin(), channels.end(), [&](const std::string& full) {
            const std::string own = last_word_of(full);
            const bool spelt_out =
                own == "red" || own == "green" || own == "blue" || own == "alpha";
            return word == (spelt_out ? own.substr(0, 1) : own);
          });
      if (channel == channels.end()) return {};
      found.push_back(*channel);
    }
    return found;
  }

  [[nodiscard]] ExrChoice choice() const {
    using Kind = ExrChoice::Kind;
    for (const auto& [words, kind] :
         std::initializer_list<std::pair<const char*, Kind>>{{"r g b a", Kind::color},
                                                             {"r g b", Kind::color},
                                                             {"y ry by a", Kind::luminance_chroma},
                                                             {"y ry by", Kind::luminance_chroma},
                                                             {"x y z w", Kind::data},
                                                             {"x y z", Kind::color},
                                                             {"r g", Kind::data},
                                                             {"x y", Kind::data},
                                                             {"u v", Kind::data},
                                                             {"y a", Kind::color},
                                                             {"y", Kind::color},
                                                             {"z", Kind::color}}) {
      if (std::vector found = find(words); !found.empty()) return {part, std::move(found), kind};
    }
    return {part, channels, channels.size() == 1 ? Kind::color : Kind::data};
  }

  /// The finished picture first, then any picture, then depth.
  [[nodiscard]] int rank() const {
    const std::string word = last_word_of(name);
    const bool colored = !find("r g b").empty();
    if (!named && (colored || !find("y").empty())) return 6;
    if (colored && (word == "combined" || word == "beauty" || word == "rgba" || word == "rgb" ||
                    word == "image"))
      return 5;
    if (colored) return 4;
    if (!named && find("a").size() < channels.size()) return 3;
    return word == "depth" || word == "z" ? 2 : 1;
  }

  int part;
  /// Its part's, unless its channels give it one.
  std::string name;
  bool named;
  std::vector<std::string> channels{};
};

std::vector<ExrLayer> layers_of(const std::vector<ExrPart>& parts) {
  std::vector<ExrLayer> layers;
  for (int part = 0; part < std::ssize(parts); ++part) {
    std::map<std::string, std::vector<std::string>> by_prefix;
    for (const std::string& channel : parts[part].channels) {
      const std::size_t dot = channel.rfind('.');
      by_prefix[dot == std::string::npos ? "" : channel.substr(0, dot)].push_back(channel);
    }
    for (const auto& [prefix, channels] : by_prefix) {
      const std::string& own = parts[part].name;
      // Where every part has plain R, G and B, their own names tell which is the picture.
      layers.push_back(
          {part, prefix.empty() ? own : prefix, !prefix.empty() || parts.size() > 1, channels});
    }
  }
  return layers;
}

/// All that `chosen` leaves out, by the names that would choose it.
std::string others_than(const ExrChoice& chosen, const std::vector<ExrLayer>& layers) {
  std::vector<std::string> names;
  for (const ExrLayer& layer : layers) {
    std::vector<std::string> left = layer.channels;
    if (layer.part == chosen.part)
      std::erase_if(left, [&](const std::string& name) {
        return std::ranges::count(chosen.channels, name) > 0;
      });
    if (left.size() == layer.channels.size() && !layer.name.empty()) left = {layer.name};
    names.insert(names.end(), left.begin(), left.end());
  }
  std::string list;
  for (const std::string& name : names) list += (list.empty() ? "" : ", ") + in_quotes(name);
  return list;
}

}  // namespace

ExrChoice choose_exr_layer(const std::vector<ExrPart>& parts, const std::string& wanted) {
  const std::vector<ExrLayer> layers = layers_of(parts);
  if (layers.empty()) throw Error("is an EXR with no channels");
  if (wanted.empty()) {
    const ExrLayer& best = *std::ranges::max_element(layers, {}, &ExrLayer::rank);
    ExrChoice choice = best.choice();
    if (const std::string others = others_than(choice, layers); !others.empty()) {
      choice.warning = "taking " +
                       (best.name.empty() ? "its main channels" : in_quotes(best.name)) +
                       " and leaving out " + others + " (--layer, or LoadOptions::layer)";
    }
    return choice;
  }
  for (const ExrLayer& layer : layers) {
    if (layer.name == wanted) return layer.choice();
    if (std::ranges::count(layer.channels, wanted) > 0) return {layer.part, {wanted}};
  }
  for (const ExrLayer& layer : layers) {
    if (parts[layer.part].name == wanted || last_word_of(layer.name) == lower_case(wanted))
      return layer.choice();
  }
  throw Error("has no layer " + in_quotes(wanted) + "; it has " +
              others_than({.part = -1}, layers));
}

}  // namespace weft::detail

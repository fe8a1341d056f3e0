#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "io/model/loaders.h"

namespace weft::detail {

/// Collects the textures that a model's materials use, then makes each once, all in parallel.
class TextureQueue {
 public:
  struct Request {
    /// For messages.
    std::string name;
    /// Requests with the same key, encoding and options share a texture.
    std::string key;
    /// Called on any thread. If it throws Error, the user is warned and the map is left empty.
    std::function<Image()> decode;
    Encoding encoding = Encoding::srgb;
    TextureOptions options{};
    /// For formats that do not say how a material treats alpha: it is then judged from the image.
    bool sets_alpha_mode = false;
  };

  void add(Request request, std::size_t material, TextureMap Material::*map);
  void finish(std::vector<Material>& materials, const ModelFile& file);

 private:
  struct Job {
    Request request;
    std::vector<std::pair<std::size_t, TextureMap Material::*>> users{};
    Texture texture{};
    AlphaMode alpha_mode = AlphaMode::opaque;
    std::string failure{};
    /// Of a metallic-roughness map, the occlusion map that goes in its unused red if it fits. One
    /// texture then does for both, with one lookup.
    Job* guest = nullptr;
    bool is_guest = false;
  };

  void find_guests(const std::vector<Material>& materials);
  /// Empty if it failed.
  static Image decoded(Job& job);
  static void make_texture(Job& job, Image image, const ModelFile& file,
                           const Execution& execution);

  std::vector<Job> jobs_;
  std::map<std::string, std::size_t> job_of_key_;
};

}  // namespace weft::detail

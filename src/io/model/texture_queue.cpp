#include "io/model/texture_queue.h"

#include <algorithm>

#include "core/workers.h"
#include "io/text.h"
#include "pipeline/scene/materials.h"

namespace weft::detail {
namespace {

/// Alpha that is nearly all 0 or 1, as on leaves, is a cut-out with a soft edge.
AlphaMode judge_alpha(const Image& image) {
  if (!image.format().has_alpha()) return AlphaMode::opaque;
  const Image bytes = convert(image, {2, ComponentType::u8, Encoding::linear});
  std::size_t clear = 0;
  std::size_t partial = 0;
  for (int y = 0; y < bytes.height(); ++y) {
    for (int x = 0; x < bytes.width(); ++x) {
      const int alpha = bytes.row(y)[2 * x + 1];
      clear += alpha < 16 ? 1 : 0;
      partial += alpha >= 16 && alpha < 240 ? 1 : 0;
    }
  }
  if (clear + partial == 0) return AlphaMode::opaque;
  const std::size_t solid =
      static_cast<std::size_t>(bytes.width()) * bytes.height() - clear - partial;
  return 2 * partial < std::min(clear, solid) ? AlphaMode::cutout : AlphaMode::blend;
}

/// Returns whether the images are alike enough for it.
bool take_red(const Image& from, Image& to) {
  const PixelFormat format = from.format();
  if (from.empty() || from.size() != to.size() || format.type != ComponentType::u8 ||
      to.format().type != format.type || to.format().channels < 3 || format.bgr || to.format().bgr)
    return false;
  const std::size_t step = to.format().channels;
  const std::uint8_t* red = from.row(0);
  std::uint8_t* pixel = to.row(0);
  for (int left = from.width() * from.height(); left > 0;
       --left, red += format.channels, pixel += step)
    *pixel = *red;
  return true;
}

}  // namespace

void TextureQueue::add(Request request, std::size_t material, TextureMap Material::*map) {
  std::string key = request.key;
  for (const int part :
       {static_cast<int>(request.encoding), static_cast<int>(request.options.wrap_u),
        static_cast<int>(request.options.wrap_v), request.options.ignore_alpha ? 1 : 0}) {
    key += std::to_string(part);
  }
  const auto [entry, is_new] = job_of_key_.try_emplace(key, jobs_.size());
  if (is_new) jobs_.push_back({std::move(request)});
  jobs_[entry->second].users.emplace_back(material, map);
}

void TextureQueue::find_guests(const std::vector<Material>& materials) {
  const auto materials_using = [](const Job& job, TextureMap Material::*map) {
    std::vector<std::size_t> indices;
    for (const auto& [index, used_as] : job.users) {
      if (used_as != map) return decltype(indices)();
      indices.push_back(index);
    }
    return indices;
  };
  std::map<std::vector<std::size_t>, Job*> hosts;
  for (Job& job : jobs_) hosts[materials_using(job, &Material::metallic_roughness_map)] = &job;
  for (Job& job : jobs_) {
    const std::vector<std::size_t> users = materials_using(job, &Material::occlusion_map);
    const auto host = hosts.find(users);
    if (users.empty() || host == hosts.end()) continue;
    const TextureOptions& options = host->second->request.options;
    job.is_guest =
        options.wrap_u == job.request.options.wrap_u &&
        options.wrap_v == job.request.options.wrap_v &&
        std::ranges::all_of(users, [&](std::size_t i) {
          return lie_alike(materials[i].occlusion_map, materials[i].metallic_roughness_map);
        });
    if (job.is_guest) host->second->guest = &job;
  }
}

Image TextureQueue::decoded(Job& job) {
  try {
    Image image = job.request.decode();
    image.set_encoding(job.request.encoding);
    return image;
  } catch (const Error& error) {
    job.failure = error.what();
    return {};
  }
}

void TextureQueue::make_texture(Job& job, Image image, const ModelFile& file,
                                const Execution& execution) {
  if (image.empty()) return;
  try {
    if (job.request.sets_alpha_mode) {
      job.alpha_mode = judge_alpha(image);
      job.request.options.ignore_alpha = job.alpha_mode == AlphaMode::opaque;
    }
    job.texture = file.take_image ? file.take_image(std::move(image), job.request.options)
                                  : Texture(image, job.request.options, execution);
  } catch (const Error& error) {
    job.failure = error.what();
  }
}

void TextureQueue::finish(std::vector<Material>& materials, const ModelFile& file) {
  const Workers workers(file.options.execution);
  // With a texture for each thread there is no use in splitting one further.
  const Execution each{std::ssize(jobs_) >= workers.count() ? 1 : workers.count(), workers.isa()};
  find_guests(materials);
  // The rest is parsing and laying out meshes, which have no steps to count.
  const ProgressStage textures(0.2, 0.9);
  workers.run_reporting(jobs_.size(), [&](std::size_t index, int) {
    Job& job = jobs_[index];
    if (job.is_guest) return;
    Image image = decoded(job);
    const bool shared = job.guest != nullptr && [&] {
      Image occlusion = decoded(*job.guest);
      if (take_red(occlusion, image)) return true;
      make_texture(*job.guest, std::move(occlusion), file, each);
      return false;
    }();
    make_texture(job, std::move(image), file, each);
    if (shared) job.guest->texture = job.texture;
  });
  for (const Job& job : jobs_) {
    if (!job.failure.empty()) {
      file.warn("texture " + in_quotes(job.request.name) + " " + job.failure +
                "; drawing without it");
    }
    for (const auto& [index, map] : job.users) {
      Material& material = materials[index];
      (material.*map).texture = job.texture;
      // Its factor alone would make all of it glow.
      if (map == &Material::emissive_map && job.texture.empty()) material.emissive = glm::vec3(0);
      if (material.alpha_mode == AlphaMode::opaque) material.alpha_mode = job.alpha_mode;
    }
  }
}

}  // namespace weft::detail

#include "viewer/stage.h"

#include <cmath>
#include <glm/ext/matrix_transform.hpp>

#include "io/files.h"
#include "pipeline/scene/bounds.h"
#include "scenes/color_maps.h"
#include "viewer/navigation.h"
#include "viewer/widgets.h"

namespace weft::viewer {
namespace {

/// Past the end if there is no such name or number.
std::size_t place_among(const std::vector<std::string>& names, const std::string& wanted) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!wanted.empty() && (names[i] == wanted || std::to_string(i) == wanted)) return i;
  }
  return SIZE_MAX;
}

std::vector<std::string> names_of(const std::vector<AnimationClip>& clips) {
  std::vector<std::string> names(clips.size());
  for (std::size_t i = 0; i < clips.size(); ++i)
    names[i] = clips[i].name.empty() ? std::to_string(i) : clips[i].name;
  return names;
}

/// A power of ten that gives from 4 to 40 cells across the model.
double grid_step(const Bounds& bounds) {
  const double size = std::max(glm::distance(bounds.min, bounds.max), 1e-30);
  return std::pow(10, std::floor(std::log10(size / 4)));
}

/// Under the model, with a line through the origin each way.
Object grid_for(const Bounds& bounds, const glm::dvec3& toward_up) {
  const glm::dvec3 sizes = glm::abs(toward_up);
  const int up = sizes.x > std::max(sizes.y, sizes.z) ? 0 : sizes.y >= sizes.z ? 1 : 2;
  const double step = grid_step(bounds);
  const int reach = static_cast<int>(std::ceil(glm::distance(bounds.min, bounds.max) / step));
  MeshData lines{.topology = Topology::lines};
  for (int k = -reach; k <= reach; ++k) {
    for (const int along : {(up + 1) % 3, (up + 2) % 3}) {
      for (const int end : {-reach, reach}) {
        glm::vec3& point = lines.positions.emplace_back(0);
        point[along] = static_cast<float>(end);
        point[3 - up - along] = static_cast<float>(k);
      }
    }
  }
  glm::dvec3 middle = glm::round(bounds.center() / step) * step;
  middle[up] = toward_up[up] > 0 ? bounds.min[up] - step / 1000 : bounds.max[up] + step / 1000;
  return {.mesh = Mesh(std::move(lines)),
          .transform = glm::scale(glm::translate(glm::dmat4(1), middle), glm::dvec3(step)),
          .casts_shadow = false};
}

}  // namespace

bool Stage::Dimmer::edit(const std::string& label) {
  const bool switched = ImGui::Checkbox(("##" + label).c_str(), &on);
  ImGui::SameLine();
  ImGui::SetNextItemWidth(ImGui::CalcItemWidth() - ImGui::GetCursorPosX() +
                          ImGui::GetStyle().WindowPadding.x);
  return ImGui::SliderFloat(label.c_str(), &gain, 0, 3, "%.2f") || switched;
}

Stage::Stage(Model model, const Services& services)
    : model_(std::move(model)),
      services_(services),
      bounds_(detail::tight_bounds(file().scene, detail::Strays::skip)),
      surroundings_{file().scene.environment, Environment::studio()},
      shows_surrounding_(surroundings_[0] && surroundings_[0]->visible),
      variant_(place_among(file().variants, model_.variant)),
      clip_(place_among(names_of(file().clips), model_.clip)),
      playing_(clip_ < file().clips.size()) {
  adopt_file();
}

void Stage::adopt_file() {
  lamps_.resize(file().scene.lights.size());
  slides_.resize(file().scene.projectors.size());
  // The views that explain find an object by its place.
  for (Object& object : model_.file.scene.objects) {
    object.id.reset();
    object.first_face = 0;
  }
  pose();
}

bool Stage::has_shadows() const {
  return file().scene.key_shadows || std::ranges::any_of(file().scene.lights, &Light::shadows);
}

void Stage::pose() {
  if (clip_ >= file().clips.size()) return;
  file().pose(model_.file.scene, clip_, file().clips[clip_].start + seconds_);
}

const Scene& Stage::scene(bool shadows, Filter filter, const Camera& home) {
  scene_ = file().scene;
  demos::sharpen_color_maps(scene_.materials, filter);
  light(shadows, home);
  if (shows_grid_ && !bounds_.empty()) {
    scene_.objects.push_back(grid_for(bounds_, scene_.up));
    scene_.objects.back().material = scene_.materials.size();
    scene_.materials.push_back({.base_color = {0.2F, 0.2F, 0.2F, 1}, .shading = Shading::unlit});
  }
  return scene_;
}

void Stage::light(bool shadows, const Camera& home) {
  const Scene& own = file().scene;
  scene_.lights.clear();
  scene_.projectors.clear();
  for (std::size_t i = 0; i < lamps_.size(); ++i) {
    if (lamps_[i].on) scene_.lights.emplace_back(own.lights[i]).color *= lamps_[i].gain;
  }
  for (std::size_t i = 0; i < slides_.size(); ++i) {
    if (slides_[i].on) scene_.projectors.emplace_back(own.projectors[i]).color *= slides_[i].gain;
  }
  scene_.key_shadows.reset();
  if (shadows) scene_.key_shadows = own.key_shadows.value_or(ShadowMaps());
  scene_.environment = surroundings_[surrounding_];
  if (scene_.environment) {
    scene_.environment->rotation += turn_;
    scene_.environment->visible = shows_surrounding_;
  }
  if (shadows && own.lights.empty() && own.ambient && !scene_.environment) {
    scene_.lights = {{.direction = axes_of(home) * glm::dvec3(0.45, -0.4, -0.3) - home.up,
                      .color = glm::vec3(0.9F)}};
  }
  const bool any_casts = std::ranges::any_of(scene_.lights, &Light::shadows);
  const auto turned = [&](const glm::dvec3& v) {
    return Camera{.eye = v, .up = home.up}.orbited(turn_).eye;
  };
  for (Light& light : scene_.lights) {
    light.shadows = shadows && (light.shadows || !any_casts);
    if (turn_ == 0) continue;
    light.position = home.target + turned(light.position - home.target);
    light.direction = turned(light.direction);
    light.area.side = turned(light.area.side);
  }
}

void Stage::show_figures() const {
  const Scene& scene = file().scene;
  std::array<std::size_t, 4> counts{};
  for (const Object& object : scene.objects)
    counts[static_cast<int>(object.mesh.data().topology)] += object.mesh.primitive_count();
  for (int k = 0; k < 4; ++k) {
    if (counts[k] > 0)
      ImGui::Text("%zu %s", counts[k], std::array{"triangles", "", "lines", "points"}[k]);
  }
  ImGui::Text("Objects: %zu, materials: %zu", scene.objects.size(), scene.materials.size());
  const glm::dvec3 sides = bounds_.max - bounds_.min;
  if (!bounds_.empty()) ImGui::Text("Size: %.4g x %.4g x %.4g", sides.x, sides.y, sides.z);
}

bool Stage::animation_panel() {
  bool changed = choose_among("Animation", names_of(file().clips), clip_, "at rest");
  if (changed) {
    seconds_ = 0;
    playing_ = true;
  }
  if (clip_ < file().clips.size() &&
      ImGui::SliderFloat("##time", &seconds_, 0, static_cast<float>(file().clips[clip_].duration),
                         "%.2f s", ImGuiSliderFlags_AlwaysClamp)) {
    playing_ = false;
    changed = true;
  }
  if (clip_ < file().clips.size()) ImGui::SameLine();
  if (ImGui::Button(playing_ ? "Pause###play" : "Play###play")) toggle_playing();
  if (changed) pose();
  return changed;
}

bool Stage::model_panel() {
  if (!ImGui::CollapsingHeader("Model", ImGuiTreeNodeFlags_DefaultOpen)) return false;
  show_figures();
  bool changed = ImGui::Checkbox("Grid", &shows_grid_);
  if (shows_grid_ && !bounds_.empty()) {
    ImGui::SameLine();
    ImGui::TextDisabled("of cells %g wide", grid_step(bounds_));
  }
  if (!file().clips.empty()) changed |= animation_panel();
  if (file().variants.empty() || !choose_among("Variant", file().variants, variant_, "model's own"))
    return changed;
  services_.report([&] {
    const glm::dvec3 up = file().scene.up;
    model_.file = model_.with_variant(variant_);
    adopt_file();
    set_up(up);
    return "";
  });
  return true;
}

bool Stage::light_panel() {
  std::vector<std::string> names = surrounding_names_;
  names.emplace_back("from a file...");
  std::size_t chosen = surrounding_;
  bool changed = choose_among("Environment", names, chosen);
  if (chosen < surroundings_.size()) {
    surrounding_ = chosen;
  } else {
    services_.choose_file("Choose a panorama",
                          [this](const std::string& path) { load_panorama(path); });
  }
  if (surroundings_[surrounding_])
    changed |= ImGui::Checkbox("Show it behind", &shows_surrounding_);
  for (std::size_t i = 0; i < std::min<std::size_t>(lamps_.size(), 16); ++i)
    changed |= lamps_[i].edit("Light " + std::to_string(i));
  for (std::size_t i = 0; i < slides_.size(); ++i)
    changed |= slides_[i].edit("Projector " + std::to_string(i));
  return ImGui::SliderFloat("Turn lights", &turn_, -180, 180, "%.0f degrees") || changed;
}

bool Stage::advance(double seconds) {
  if (!playing_) return false;
  const double duration = file().clips[clip_].duration;
  playing_ = duration > 0;
  seconds_ = playing_ ? static_cast<float>(std::fmod(seconds_ + seconds, duration)) : 0;
  pose();
  return true;
}

void Stage::toggle_playing() {
  if (file().clips.empty()) return;
  if (clip_ >= file().clips.size()) clip_ = 0;
  playing_ = !playing_;
}

void Stage::set_up(const glm::dvec3& up) {
  Scene& scene = model_.file.scene;
  scene.up = up;
  if (scene.ground) scene.ground = detail::ground_under(scene, up);
}

void Stage::load_panorama(const std::string& path) {
  surroundings_.emplace_back(Environment(services_.load_image(path), services_.execution));
  surrounding_names_.push_back(std::filesystem::path(path).filename());
  surrounding_ = surroundings_.size() - 1;
}

bool Stage::take_panorama(const std::string& path) {
  const std::string extension = detail::extension_of(path);
  if (extension != ".hdr" && extension != ".exr") return false;
  load_panorama(path);
  return true;
}

}  // namespace weft::viewer

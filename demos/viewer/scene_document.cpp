#include <cstring>
#include <utility>

#include "scenes/builtin.h"
#include "scenes/color_maps.h"
#include "viewer/document.h"
#include "viewer/explain.h"
#include "viewer/navigation.h"
#include "viewer/widgets.h"
#include "viewer/window.h"

namespace weft::viewer {
namespace {

using namespace detail;

enum class Morphing { off, quality, fast, holes, blocks };

constexpr Names<int, 3> kSamples{{{"1", 1}, {"4", 4}, {"8", 8}}};
constexpr Names<Explanation, 6> kExplanations{{{"picture", Explanation::none},
                                               {"wireframe", Explanation::wireframe},
                                               {"depth", Explanation::depth},
                                               {"mip level", Explanation::mip_level},
                                               {"PP scanlines", Explanation::pp_scanlines},
                                               {"EWA ellipse", Explanation::ewa_ellipse}}};
constexpr Names<Morphing, 5> kMorphings{{{"off", Morphing::off},
                                         {"fast path", Morphing::fast},
                                         {"quality path", Morphing::quality},
                                         {"holes", Morphing::holes},
                                         {"quadtree blocks", Morphing::blocks}}};

struct Side {
  RenderOptions options;
  bool shadows = false;
  Explanation explanation = Explanation::none;
  Morphing morphing = Morphing::off;
  float threshold = 1;
  Surfaces surfaces{};
};

/// A lamp of the scene's own, or a projector, as the panel has left it.
struct Dimmer {
  bool on = true;
  float gain = 1;

  bool edit(const std::string& label) {
    const bool switched = ImGui::Checkbox(("##" + label).c_str(), &on);
    ImGui::SameLine();
    return ImGui::SliderFloat(label.c_str(), &gain, 0, 3, "%.2f") || switched;
  }
};

class SceneDocument : public Document {
 public:
  SceneDocument(SceneFile file, const Execution& execution)
      : file_(std::move(file)),
        scene_(file_.scene),
        lamps_(scene_.lights.size()),
        slides_(scene_.projectors.size()),
        renderer_(execution) {
    for (Object& object : scene_.objects) {
      object.id.reset();
      object.first_face = 0;
    }
    camera_ = scene_.cameras.at(0);
    if (const std::optional<Calibration> known = std::exchange(camera_.calibration, {})) {
      camera_.fov = glm::degrees(2 * std::atan(known->size.height / known->lens.focal.y / 2));
      camera_.target =
          camera_.eye - axes_of(camera_)[2] *
                            std::max(glm::distance(camera_.eye, scene_.bounds().center()), 1e-3);
    }
    camera_.projection.reset();
    home_ = camera_;
    file_.options.outputs = {};
    const bool shadows =
        scene_.key_shadows || std::any_of(scene_.lights.begin(), scene_.lights.end(),
                                          [](const Light& light) { return light.shadows; });
    sides_.fill({.options = file_.options, .shadows = shadows});
    sides_[1].options.filter = Filter::ewa;
    if (scene_.cameras.size() > 1) {
      keys_ = scene_.cameras;
      sides_[0].morphing = Morphing::fast;
      sides_[1].morphing = Morphing::quality;
    }
  }

  void draw(int index, const ImageSpan& target) override {
    Side& side = sides_[index];
    size_ = target.size;
    light(side.shadows);
    scene_.materials = file_.scene.materials;
    if (unrest_ <= 0) demos::sharpen_color_maps(scene_.materials);
    if (side.morphing != Morphing::off) return morph(side, target);
    RenderOptions options = side.options;
    if (side.explanation != Explanation::none || !file_.view_objects.empty())
      options.outputs = Surfaces::kNeeded;
    side.surfaces = {&scene_, camera_, renderer_.render_into(target, scene_, camera_, options)};
    Frame& frame = side.surfaces.frame;
    if (!file_.view_objects.empty()) {
      frame.color = Image(target);
      for (const ViewObject& object : file_.view_objects)
        object.views->composite(frame, camera_, object.placement);
      copy(frame.color, target);
    }
    explain(side.explanation, side.surfaces, target);
  }

  bool panel(int index) override {
    Side& side = sides_[index];
    const FrameStats& stats = side.surfaces.frame.stats;
    if (side.morphing == Morphing::off)
      ImGui::TextDisabled("shadows %4.1f  geometry %4.1f\ntiles   %4.1f  outputs  %4.1f",
                          stats.shadows_ms, stats.geometry_ms, stats.tiles_ms, stats.outputs_ms);
    bool changed = choose("Interpolator", kInterpolators, side.options.interpolator);
    changed |= choose("Filter", kFilters, side.options.filter);
    changed |= choose("Kernel", kKernels, side.options.kernel);
    changed |= choose("Shading", kShadings, side.options.shading);
    changed |= choose("Antialiasing", kSamples, side.options.antialiasing);
    changed |= ImGui::Checkbox("Shadows", &side.shadows);
    ImGui::SameLine();
    changed |= ImGui::Checkbox("Occlusion", &side.options.ambient_occlusion);
    for (std::size_t i = 0; i < std::min<std::size_t>(lamps_.size(), 16); ++i)
      changed |= lamps_[i].edit("Light " + std::to_string(i));
    for (std::size_t i = 0; i < slides_.size(); ++i)
      changed |= slides_[i].edit("Projector " + std::to_string(i));
    changed |= ImGui::SliderFloat("Turn lights", &turn_, -180, 180, "%.0f deg");
    if (changed) morpher_.reset();
    changed |= choose("Show", kExplanations, side.explanation);
    if (side.explanation == Explanation::mip_level)
      ImGui::TextDisabled("0 blue, cyan, green, yellow,\norange, red, 6 and up violet");
    changed |= choose("Morph", kMorphings, side.morphing);
    if (side.morphing == Morphing::off) return changed;
    changed |= ImGui::SliderFloat("Place", &place_, 0, 1);
    changed |= ImGui::SliderFloat("Threshold", &side.threshold, 0.5F, 4, "%.1f");
    return ImGui::Checkbox("Play", &playing_) || changed;
  }

  void annotate(int index, glm::dvec2 mouse, float /*density*/) override {
    const Side& side = sides_[index];
    if (side.explanation != Explanation::ewa_ellipse || side.morphing != Morphing::off ||
        ImGui::GetIO().WantCaptureMouse)
      return;
    if (const std::optional lookup = side.surfaces.look_up(mouse))
      show_ellipse(*lookup, side.options.kernel.value_or(Kernel::cubic));
  }

  [[nodiscard]] std::string summary(int index) const override {
    const Side& side = sides_[index];
    if (side.morphing != Morphing::off) return name_of(kMorphings, side.morphing);
    return name_of(kInterpolators, side.options.interpolator) + ", " +
           (side.options.filter ? name_of(kFilters, *side.options.filter) : "own filter");
  }

  [[nodiscard]] std::string help() const override {
    return "Drag\tOrbit, or look around while flying\nRight or Shift drag\tPan\nWheel\tZoom\nW A S "
           "D Q E\tFly\nR\tBack to the start\n"
           "I, F\tNext interpolator, filter\nV, N\tNext view that explains, way to morph\nC\tSave "
           "the camera\n";
  }

  bool key(int index, SDL_Keycode key) override {
    Side& side = sides_[index];
    if (key == SDLK_v) return cycle(kExplanations, side.explanation);
    if (key == SDLK_n) return cycle(kMorphings, side.morphing);
    if (key == SDLK_i) cycle(kInterpolators, side.options.interpolator);
    if (key == SDLK_f) cycle(kFilters, side.options.filter);
    if (key == SDLK_r) camera_ = home_;
    if (key != SDLK_i && key != SDLK_f && key != SDLK_r) return false;
    morpher_.reset();
    return true;
  }

  bool drag(const Drag& drag) override {
    if (drag.from == drag.to) return false;
    (!drag.plain ? pan
     : flight() != glm::dvec3(0)
         ? look_around
         : orbit)(camera_, (drag.to - drag.from) / static_cast<double>(size_.height));
    return moved();
  }

  bool scroll(double steps, glm::dvec2 /*mouse*/) override {
    zoom(camera_, std::pow(1.12, steps));
    return moved();
  }

  bool advance(double seconds) override {
    if (flight() != glm::dvec3(0)) {
      fly(camera_, flight() * seconds * 0.6);
      return moved();
    }
    if (unrest_ > 0) {
      unrest_ -= seconds;
      return true;
    }
    if (!playing_ || sides_[0].morphing == Morphing::off) return false;
    clock_ += seconds;
    place_ = static_cast<float>(0.5 - 0.5 * std::cos(clock_ * 0.7));
    return true;
  }

  [[nodiscard]] std::optional<Camera> camera() const override {
    return morpher_ && sides_[0].morphing != Morphing::off ? morpher_->camera_at({place_, 0})
                                                           : camera_;
  }

 private:
  static glm::dvec3 flight() {
    const Uint8* held = SDL_GetKeyboardState(nullptr);
    if (ImGui::GetIO().WantTextInput) return glm::dvec3(0);
    return {held[SDL_SCANCODE_D] - held[SDL_SCANCODE_A],
            held[SDL_SCANCODE_E] - held[SDL_SCANCODE_Q],
            held[SDL_SCANCODE_S] - held[SDL_SCANCODE_W]};
  }

  static void copy(const Image& image, const ImageSpan& target) {
    for (int y = 0; y < image.height(); ++y)
      std::memcpy(target.row(y), image.row(y), std::size_t{4} * image.width());
  }

  bool moved() {
    unrest_ = 0.15;
    keys_.clear();
    morpher_.reset();
    return true;
  }

  void light(bool shadows) {
    const Scene& own = file_.scene;
    scene_.lights.clear();
    scene_.projectors.clear();
    scene_.ambient = own.ambient;
    for (std::size_t i = 0; i < lamps_.size(); ++i) {
      if (lamps_[i].on) scene_.lights.emplace_back(own.lights[i]).color *= lamps_[i].gain;
    }
    for (std::size_t i = 0; i < slides_.size(); ++i) {
      if (slides_[i].on) scene_.projectors.emplace_back(own.projectors[i]).color *= slides_[i].gain;
    }
    scene_.key_shadows.reset();
    if (shadows) scene_.key_shadows = own.key_shadows.value_or(ShadowMaps());
    if (own.environment) scene_.environment->rotation = own.environment->rotation + turn_;
    if (shadows && own.lights.empty() && own.ambient && !own.environment) {
      scene_.lights = {{.direction = axes_of(home_) * glm::dvec3(0.45, -0.4, -0.3) - home_.up,
                        .color = glm::vec3(0.9F)}};
    }
    const bool any_casts = std::any_of(scene_.lights.begin(), scene_.lights.end(),
                                       [](const Light& light) { return light.shadows; });
    const auto turned = [&](const glm::dvec3& v) {
      return Camera{.eye = v, .up = home_.up}.orbited(turn_).eye;
    };
    for (Light& light : scene_.lights) {
      light.shadows = shadows && (light.shadows || !any_casts);
      if (turn_ == 0) continue;
      light.position = home_.target + turned(light.position - home_.target);
      light.direction = turned(light.direction);
      light.area.side = turned(light.area.side);
    }
  }

  void morph(const Side& side, const ImageSpan& target) {
    if (!morpher_ || morpher_->views().front().color.size() != size_) {
      RenderOptions options = side.options;
      options.size = size_;
      options.format = kScreenFormat;
      morpher_ = demos::key_frames(
          scene_, keys_.empty() ? std::vector{camera_.orbited(-4), camera_.orbited(4)} : keys_,
          options, renderer_.execution());
    }
    const bool holes = side.morphing == Morphing::holes;
    Image color =
        morpher_
            ->interpolate(place_, {.path = side.morphing == Morphing::quality ? MorphPath::quality
                                                                              : MorphPath::fast,
                                   .threshold = std::round(side.threshold * 2) / 2,
                                   .outline_blocks = side.morphing == Morphing::blocks,
                                   .fill_holes = !holes})
            .color;
    auto* pixels = color.row<std::uint32_t>(0);
    if (holes) std::replace(pixels, pixels + size_.width * size_.height, 0U, 0xFF00FFFFU);
    copy(color, target);
  }

  SceneFile file_;
  /// The file's scene, with its lights as the panel has them.
  Scene scene_;
  std::vector<Dimmer> lamps_, slides_;
  float turn_ = 0;
  Renderer renderer_;
  Camera camera_, home_;
  Size size_{1, 1};
  std::array<Side, 2> sides_;
  /// The scene's own key frames, until the user moves off them.
  std::vector<Camera> keys_;
  std::optional<Morpher> morpher_;
  float place_ = 0.3F;
  double clock_ = 0;
  /// Seconds until the camera counts as still, and gets the slower filter.
  double unrest_ = 0;
  bool playing_ = true;
};

}  // namespace

std::unique_ptr<Document> scene_document(SceneFile file, const Execution& execution) {
  return std::make_unique<SceneDocument>(std::move(file), execution);
}

}  // namespace weft::viewer

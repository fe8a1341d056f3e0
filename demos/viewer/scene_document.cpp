#include <cstring>
#include <utility>

#include "scenes/builtin.h"
#include "viewer/document.h"
#include "viewer/explain.h"
#include "viewer/navigation.h"
#include "viewer/stage.h"
#include "viewer/widgets.h"
#include "viewer/window.h"

namespace weft::viewer {
namespace {

using namespace detail;

enum class Morphing { off, quality, fast, holes, blocks };

constexpr Names<int, 4> kSamples{{{"8 at rest", 0}, {"1", 1}, {"4", 4}, {"8", 8}}};
constexpr Names<glm::dvec3, 6> kUps{{{"+x", {1, 0, 0}},
                                     {"+y", {0, 1, 0}},
                                     {"+z", {0, 0, 1}},
                                     {"-x", {-1, 0, 0}},
                                     {"-y", {0, -1, 0}},
                                     {"-z", {0, 0, -1}}}};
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

class SceneDocument : public Document {
 public:
  SceneDocument(Model model, const Services& services)
      : services_(services),
        keys_(model.cameras),
        stage_(std::move(model), services),
        renderer_(services.execution) {
    home_ = camera_ = steerable(keys_.at(0), stage_.bounds());
    sides_.fill({.options = stage_.file().options, .shadows = stage_.has_shadows()});
    for (Side& side : sides_) side.options.outputs = {};
    sides_[1].options.filter = Filter::ewa;
    if (keys_.size() == 1) keys_.clear();
    if (keys_.empty()) return;
    sides_[0].morphing = Morphing::fast;
    sides_[1].morphing = Morphing::quality;
  }

  void set_compared(bool compared) override { compared_ = compared; }

  bool take(const std::string& path) override {
    morpher_.reset();
    return stage_.take_panorama(path);
  }

  void draw(int index, const ImageSpan& target) override {
    Side& side = sides_[index];
    size_ = target.size;
    const bool refined = unrest_ <= 0 && !compared_ && side.morphing == Morphing::off;
    const Scene& scene = stage_.scene(side.shadows,
                                      refined        ? Filter::ewa
                                      : unrest_ <= 0 ? Filter::aniso
                                                     : Filter::trilinear,
                                      home_);
    RenderOptions options = side.options;
    if (options.antialiasing == 0) options.antialiasing = refined ? 8 : 1;
    if (side.morphing != Morphing::off) return morph(side, scene, options, target);
    const std::vector<ViewObject>& view_objects = stage_.file().view_objects;
    if (side.explanation != Explanation::none || !view_objects.empty())
      options.outputs = Surfaces::kNeeded;
    side.surfaces = {&scene, camera_, renderer_.render_into(target, scene, camera_, options)};
    Frame& frame = side.surfaces.frame;
    if (!view_objects.empty()) {
      frame.color = Image(target);
      for (const ViewObject& object : view_objects)
        object.views->composite(frame, camera_, object.placement);
      copy(frame.color, target);
    }
    explain(side.explanation, side.surfaces, target);
  }

  bool panel(int index) override {
    Side& side = sides_[index];
    bool changed = stage_.model_panel();
    if (ImGui::CollapsingHeader("Camera", ImGuiTreeNodeFlags_DefaultOpen))
      changed |= camera_panel();
    if (ImGui::CollapsingHeader("Light", ImGuiTreeNodeFlags_DefaultOpen)) {
      changed |= ImGui::SliderFloat("Exposure", &side.options.exposure, 1.0F / 16, 16, "%.2f",
                                    ImGuiSliderFlags_Logarithmic | ImGuiSliderFlags_AlwaysClamp);
      changed |= ImGui::Checkbox("Shadows", &side.shadows);
      ImGui::SameLine();
      changed |= ImGui::Checkbox("Occlusion", &side.options.ambient_occlusion);
      changed |= stage_.light_panel();
    }
    const bool methods = ImGui::CollapsingHeader("Methods");
    if (methods) changed |= methods_panel(side);
    if (changed) morpher_.reset();
    changed |= methods && study_panel(side);
    if (changed && ImGui::IsAnyItemActive()) unrest_ = kSettling;
    if (changed) follow_camera();
    return changed;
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
    return "Drag\tOrbit, or look around while flying\nRight or Shift drag\tPan\nWheel\tZoom\n"
           "W A S D Q E\tFly, and with Shift faster\nR\tBack to the start\nG\tGrid\n"
           "Enter\tPlay or pause the animation\nI, F\tNext interpolator, filter\n"
           "V, N\tNext view that explains, way to morph\nC\tSave the camera\n";
  }

  bool key(int index, SDL_Keycode key) override {
    Side& side = sides_[index];
    if (key == SDLK_v) return cycle(kExplanations, side.explanation);
    if (key == SDLK_n) return cycle(kMorphings, side.morphing);
    switch (key) {
      case SDLK_i: cycle(kInterpolators, side.options.interpolator); break;
      case SDLK_f: cycle(kFilters, side.options.filter); break;
      case SDLK_g: stage_.toggle_grid(); break;
      case SDLK_RETURN: stage_.toggle_playing(); break;
      case SDLK_r:
        camera_ = home_;
        followed_ = kFree;
        break;
      case SDLK_c: save_view(); return false;
      default: return false;
    }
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
    const bool posed = stage_.advance(seconds);
    if (flight() != glm::dvec3(0)) {
      fly(camera_, flight() * seconds * ((SDL_GetModState() & KMOD_SHIFT) != 0 ? 4.0 : 1.0),
          stage_.bounds());
      return moved();
    }
    if (posed) {
      follow_camera();
      morpher_.reset();
      unrest_ = kSettling;
      return true;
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

 private:
  /// Seconds after a change until the picture is refined.
  static constexpr double kSettling = 0.15;
  /// In place of one of the model's cameras.
  static constexpr std::size_t kFree = SIZE_MAX;

  bool camera_panel() {
    bool changed = false;
    std::vector<std::string> names(stage_.file().scene.cameras.size());
    for (std::size_t i = 0; i < names.size(); ++i) names[i] = "camera " + std::to_string(i);
    if (!names.empty()) changed |= choose_among("View", names, followed_, "free");
    auto fov = static_cast<float>(camera_.fov);
    if (!camera_.ortho_height && ImGui::SliderFloat("Field of view", &fov, 5, 140, "%.0f degrees",
                                                    ImGuiSliderFlags_AlwaysClamp)) {
      camera_.fov = fov;
      changed = moved();
    }
    if (glm::dvec3 up = stage_.file().scene.up; choose("Up", kUps, up)) {
      stage_.set_up(up);
      home_ = camera_ = Camera::framing(stage_.file().scene, size_);
      changed = moved();
    }
    if (ImGui::Button("Save camera")) save_view();
    return changed;
  }

  static bool methods_panel(Side& side) {
    const FrameStats& stats = side.surfaces.frame.stats;
    if (side.morphing == Morphing::off)
      ImGui::TextDisabled("shadows %.1f, geometry %.1f,\ntiles %.1f, outputs %.1f ms",
                          stats.shadows_ms, stats.geometry_ms, stats.tiles_ms, stats.outputs_ms);
    bool changed = choose("Interpolator", kInterpolators, side.options.interpolator);
    changed |= choose("Filter", kFilters, side.options.filter);
    changed |= choose("Kernel", kKernels, side.options.kernel);
    changed |= choose("Shading", kShadings, side.options.shading);
    return choose("Antialiasing", kSamples, side.options.antialiasing) || changed;
  }

  /// What changes no key frame.
  bool study_panel(Side& side) {
    bool changed = choose("Show", kExplanations, side.explanation);
    if (side.explanation == Explanation::mip_level)
      ImGui::TextDisabled("0 blue, cyan, green, yellow,\norange, red, 6 and up violet");
    changed |= choose("Morph", kMorphings, side.morphing);
    if (side.morphing == Morphing::off) return changed;
    changed |= ImGui::SliderFloat("Place", &place_, 0, 1, "%.2f", ImGuiSliderFlags_AlwaysClamp);
    changed |= ImGui::SliderFloat("Threshold", &side.threshold, 0.5F, 4, "%.1f",
                                  ImGuiSliderFlags_AlwaysClamp);
    return ImGui::Checkbox("Sweep", &playing_) || changed;
  }

  void follow_camera() {
    const std::vector<Camera>& own = stage_.file().scene.cameras;
    if (followed_ < own.size()) camera_ = steerable(own[followed_], stage_.bounds());
  }

  void save_view() const {
    services_.report([&] {
      const std::string name = free_name(".json");
      const bool morphs = morpher_ && sides_[0].morphing != Morphing::off;
      save_camera(name, morphs ? morpher_->camera_at({place_, 0}) : camera_);
      return "Saved " + name + ", for weft render --camera";
    });
  }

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
    unrest_ = kSettling;
    followed_ = kFree;
    keys_.clear();
    morpher_.reset();
    return true;
  }

  void morph(const Side& side, const Scene& scene, RenderOptions options, const ImageSpan& target) {
    // One depth a pixel cannot hold both glass and what shows through it, so that is drawn afresh.
    Scene solid = scene;
    Scene glass = scene;
    const auto is_glass = [&](const Object& object) {
      return object.material && scene.materials[*object.material].alpha_mode == AlphaMode::blend;
    };
    std::erase_if(solid.objects, is_glass);
    std::erase_if(glass.objects, std::not_fn(is_glass));
    glass.ground.reset();
    options.size = size_;
    options.format = kScreenFormat;
    options.supersampling = 1;
    if (!morpher_ || morpher_->views().front().color.size() != size_) {
      morpher_ = demos::key_frames(
          solid, keys_.empty() ? std::vector{camera_.orbited(-4), camera_.orbited(4)} : keys_,
          options, renderer_.execution());
    }
    const bool holes = side.morphing == Morphing::holes;
    Morphed view = morpher_->interpolate(
        place_, {.path = side.morphing == Morphing::quality ? MorphPath::quality : MorphPath::fast,
                 .threshold = std::round(side.threshold * 2) / 2,
                 .outline_blocks = side.morphing == Morphing::blocks,
                 .fill_holes = !holes,
                 .depth_and_holes = !glass.objects.empty()});
    auto* pixels = view.color.row<std::uint32_t>(0);
    if (holes) std::replace(pixels, pixels + size_.width * size_.height, 0U, 0xFF00FFFFU);
    copy(view.color, target);
    if (glass.objects.empty()) return;
    renderer_.render_shot(glass,
                          {.camera = morpher_->camera_at({place_, 0}),
                           .color = target,
                           .depth = view.depth.span(),
                           .draw_over = true},
                          options);
  }

  const Services& services_;
  /// The scene's own key frames, until the user moves off them.
  std::vector<Camera> keys_;
  Stage stage_;
  Renderer renderer_;
  Camera camera_, home_;
  std::size_t followed_ = kFree;
  Size size_{1, 1};
  std::array<Side, 2> sides_;
  std::optional<Morpher> morpher_;
  float place_ = 0.3F;
  double clock_ = 0;
  /// Seconds until the picture counts as still, and is refined.
  double unrest_ = 0;
  bool playing_ = true;
  bool compared_ = false;
};

}  // namespace

std::unique_ptr<Document> scene_document(Model model, const Services& services) {
  return std::make_unique<SceneDocument>(std::move(model), services);
}

}  // namespace weft::viewer

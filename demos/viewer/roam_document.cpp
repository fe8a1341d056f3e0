// An image of any size, of which only the pages in and near the window are in memory.

#include <unistd.h>

#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/trigonometric.hpp>
#include <numbers>
#include <thread>
#include <utility>

#include "core/limits.h"
#include "texture/paging/page_loader.h"
#include "viewer/document.h"
#include "viewer/widgets.h"
#include "warp/methods.h"

namespace weft::viewer {
namespace {

using detail::PageId;

/// Where the window is on the image.
struct Viewpoint {
  /// From a step in the window to one in the image.
  [[nodiscard]] glm::dmat2 to_image() const {
    return glm::dmat2(std::cos(angle), -std::sin(angle), std::sin(angle), std::cos(angle)) / zoom;
  }

  /// The image's point that is in the middle of the window.
  glm::dvec2 center{0.0};
  /// The window's pixels to one of the image's.
  double zoom = 1;
  /// Of the picture, clockwise.
  double angle = 0;
};

/// The pages that a window of this size shows, from its middle outward.
std::vector<PageId> pages_seen(const detail::TiledMipmap& image, const Viewpoint& view,
                               glm::dvec2 window) {
  const int level = std::clamp(static_cast<int>(-std::log2(view.zoom)), 0, image.levels() - 1);
  const glm::dvec2 side = double{detail::TiledMipmap::kSide} / image.scale(level);
  const glm::dmat2 to_image = view.to_image();
  const glm::dvec2 reach =
      (glm::abs(to_image[0]) * window.x + glm::abs(to_image[1]) * window.y) / 2.0;
  const glm::ivec2 first = glm::max((view.center - reach) / side, 0.0);
  const glm::ivec2 end =
      glm::ceil(glm::min(view.center + reach, detail::extent(image.size(0))) / side);
  const auto offset = [&](PageId id) {
    return (glm::dvec2(id.x(), id.y()) + 0.5) * side - view.center;
  };
  std::vector<PageId> pages;
  for (int y = first.y; y < end.y; ++y) {
    for (int x = first.x; x < end.x; ++x) {
      const PageId id = PageId::at(level, x, y);
      const auto overlaps = [&](int axis) {
        const glm::dvec2 along = to_image[axis] * view.zoom;
        return 2 * std::abs(glm::dot(offset(id), along)) <=
               window[axis] / view.zoom + glm::dot(side, glm::abs(along));
      };
      if (overlaps(0) && overlaps(1)) pages.push_back(id);
    }
  }
  std::sort(pages.begin(), pages.end(),
            [&](PageId a, PageId b) { return glm::length(offset(a)) < glm::length(offset(b)); });
  return pages;
}

class RoamDocument : public Document {
 public:
  RoamDocument(Imagery imagery, const Execution& execution)
      : workers_(execution),
        cache_(imagery.cache),
        loader_(std::move(imagery.source), cache_, workers_.isa()) {
    // With at least two, a page that takes long never holds up all the others.
    for (int k = 0; k < std::clamp(workers_.count(), 2, 8); ++k) {
      threads_.all.emplace_back([this] {
#ifdef __linux__
        // Drawing comes first. Only on Linux is this for the one thread.
        [[maybe_unused]] const int niceness = nice(5);
#endif
        loader_.serve();
      });
    }
  }

  void draw(int side, const ImageSpan& target) override {
    window_ = detail::extent(target.size);
    if (fitted_) fit();
    drawn_with_ = status_.made;
    const glm::dmat2 linear = view_.to_image();
    const Affine to_image{linear, view_.center - 0.5 - linear * detail::center_of(target.size)};
    const detail::Homography homography(to_image.inverse(), size(), target.size, true);
    const Sampling sampling{resting_ ? ways_[side].filter : Filter::trilinear, Kernel::cubic,
                            ways_[side].pixelated};
    const detail::WarpOutput output(target, RenderOptions().background, workers_.isa());
    const detail::Resampling resampling{size(), target.size, sampling, Wrap::border, homography};
    const detail::Sampler sampler(loader_.pyramid(), sampling, workers_.execution());
    detail::warp_inverse({{.size = size()}, resampling, output, workers_}, homography, sampler,
                         detail::Tile::of({.size = target.size}));
    coarse_ = loader_.want(pages_seen(loader_.image(), view_, window_), pages_ahead());
    status_ = loader_.status();
  }

  bool panel(int side) override {
    bool sharp = ways_[side].filter == Filter::ewa;
    bool changed = ImGui::Checkbox("EWA when at rest", &sharp);
    ways_[side].filter = sharp ? Filter::ewa : Filter::trilinear;
    changed |= ImGui::Checkbox("Square pixels", &ways_[side].pixelated);
    ImGui::Text("%d x %d at %.3g%%", size().width, size().height, 100 * view_.zoom);
    const glm::dvec2 under = glm::floor(image_point(mouse_));
    ImGui::Text("Pointer at %.0f, %.0f", under.x, under.y);
    ImGui::Text("%zu MB held, %d pages to come", cache_.bytes_held() >> 20, status_.missing);
    return changed;
  }

  void annotate(int /*side*/, glm::dvec2 mouse, float /*density*/) override {
    mouse_ = mouse;
    if (status_.overview == 1 && status_.error.empty()) return;
    const float unit = ImGui::GetFontSize();
    const ImVec2 display = ImGui::GetIO().DisplaySize;
    const float width = std::min(32 * unit, display.x - 3 * unit);
    ImGui::SetNextWindowPos({display.x / 2, display.y - 3 * unit}, ImGuiCond_Always, {0.5F, 1});
    ImGui::Begin("Reading", nullptr,
                 ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoInputs |
                     ImGuiWindowFlags_AlwaysAutoResize | ImGuiWindowFlags_NoFocusOnAppearing);
    if (status_.overview < 1) {
      ImGui::TextUnformatted("Reading the image for its overview");
      ImGui::ProgressBar(static_cast<float>(status_.overview), {width, 0});
    }
    ImGui::PushTextWrapPos(width);
    if (!status_.error.empty()) ImGui::TextColored(ImColor(kAccent), "%s", status_.error.c_str());
    ImGui::PopTextWrapPos();
    ImGui::End();
  }

  [[nodiscard]] std::string summary(int side) const override {
    return name_of(detail::kFilters, ways_[side].filter) +
           (ways_[side].pixelated ? ", square pixels" : "");
  }

  [[nodiscard]] std::string help() const override {
    return "Drag, W A S D\tPan\nWheel, + -\tZoom\nRight drag, Q E\tTurn\nR\tFit the "
           "window\n1\tFull "
           "size\nF\tEWA or trilinear\nT\tTour the image\n";
  }

  bool key(int side, SDL_Keycode key) override {
    Filter& filter = ways_[side].filter;
    switch (key) {
      case SDLK_f: filter = filter == Filter::ewa ? Filter::trilinear : Filter::ewa; return true;
      case SDLK_t: tour_ = tour_ ? std::nullopt : std::optional(0.0); return true;
      case SDLK_r:
        moved();
        tour_.reset();
        return fitted_ = true;
      case SDLK_1:
        // With the two grids in step, each pixel is shown as it is.
        view_ = {glm::round(image_point(mouse_) - mouse_) + window_ / 2.0};
        return moved();
      default: return false;
    }
  }

  bool drag(const Drag& drag) override {
    if (drag.begins) {
      tour_.reset();
      return false;
    }
    if (drag.plain) return pan(drag.from - drag.to);
    const glm::dvec2 from = drag.from - window_ / 2.0;
    const glm::dvec2 to = drag.to - window_ / 2.0;
    view_.angle += std::atan2(from.x * to.y - from.y * to.x, glm::dot(from, to));
    return moved();
  }

  bool scroll(double steps, glm::dvec2 mouse) override {
    return zoom(std::pow(1.25, steps), mouse);
  }

  bool advance(double seconds) override {
    if (tour_) fly(*tour_ += seconds, seconds);
    steer(seconds);
    if (seconds > 0) {
      const glm::dvec2 step = std::exchange(panned_, glm::dvec2(0));
      velocity_ = glm::mix(step / seconds, velocity_, std::exp(-seconds / 0.1));
    }
    const bool moving = still_for_ == 0;
    still_for_ += std::max(seconds, 1e-6);
    status_ = loader_.status();
    const bool was_resting = std::exchange(resting_, still_for_ > 0.15 && status_.missing == 0);
    return moving || can_improve() || resting_ != was_resting;
  }

  [[nodiscard]] bool busy() const override {
    return status_.overview < 1 || status_.missing > 0 || can_improve() || !resting_;
  }

  [[nodiscard]] bool coarse() const override {
    return coarse_;
  }

 private:
  /// Ends the threads, even if the document's constructor does not finish.
  struct Threads {
    ~Threads() {
      loader.stop();
      for (std::thread& thread : all) thread.join();
    }

    detail::PageLoader& loader;
    std::vector<std::thread> all{};
  };

  [[nodiscard]] Size size() const {
    return loader_.pyramid().size();
  }

  [[nodiscard]] bool can_improve() const {
    return coarse_ && status_.made != drawn_with_;
  }

  [[nodiscard]] glm::dvec2 image_point(glm::dvec2 pixel) const {
    return view_.center + view_.to_image() * (pixel - window_ / 2.0);
  }

  [[nodiscard]] double fitting_zoom() const {
    const glm::dvec2 ratio = window_ / detail::extent(size());
    return std::min(ratio.x, ratio.y);
  }

  void fit() {
    view_ = {detail::extent(size()) / 2.0, fitting_zoom()};
  }

  /// Keeps some of the image in sight, and returns true.
  bool moved() {
    view_.center = glm::clamp(view_.center, glm::dvec2(0), detail::extent(size()));
    still_for_ = 0;
    fitted_ = resting_ = false;
    return true;
  }

  /// By the window's pixels.
  bool pan(glm::dvec2 by) {
    view_.center += view_.to_image() * by;
    panned_ += by;
    return moved();
  }

  bool zoom(double factor, glm::dvec2 about) {
    const glm::dvec2 held = image_point(about);
    view_.zoom = std::clamp(view_.zoom * factor, std::min(fitting_zoom() / 4, 1.0),
                            std::max(fitting_zoom(), 64.0));
    view_.center += held - image_point(about);
    return moved();
  }

  void steer(double seconds) {
    if (ImGui::GetIO().WantTextInput) return;
    const Uint8* held = SDL_GetKeyboardState(nullptr);
    const auto sign = [&](SDL_Scancode more, SDL_Scancode less) { return held[more] - held[less]; };
    const glm::dvec2 way(
        sign(SDL_SCANCODE_D, SDL_SCANCODE_A) + sign(SDL_SCANCODE_RIGHT, SDL_SCANCODE_LEFT),
        sign(SDL_SCANCODE_S, SDL_SCANCODE_W) + sign(SDL_SCANCODE_DOWN, SDL_SCANCODE_UP));
    const int turn = sign(SDL_SCANCODE_E, SDL_SCANCODE_Q);
    const int closer = sign(SDL_SCANCODE_EQUALS, SDL_SCANCODE_MINUS) +
                       sign(SDL_SCANCODE_KP_PLUS, SDL_SCANCODE_KP_MINUS);
    if (way == glm::dvec2(0) && turn == 0 && closer == 0) return;
    view_.angle += turn * seconds;
    zoom(std::exp2(2 * closer * seconds), window_ / 2.0);
    pan(way * window_.y * seconds);
  }

  /// Dives from the whole image to twice its full size and back, turning and panning all the while.
  void fly(double time, double seconds) {
    constexpr double kDiveSeconds = 16;
    const double depth = 0.5 - 0.5 * std::cos(2 * std::numbers::pi * time / kDiveSeconds);
    view_.zoom = fitting_zoom() * std::pow(std::max(2 / fitting_zoom(), 2.0), depth);
    view_.angle += glm::radians(10.0) * seconds;
    const glm::dvec2 goal =
        detail::extent(size()) * (0.5 + 0.4 * glm::dvec2(std::cos(time / 2), std::sin(time / 3)));
    const glm::dvec2 way = glm::inverse(view_.to_image()) * (goal - view_.center);
    // At most a window's height in a second.
    pan(way * seconds * window_.y / std::max(glm::length(way), window_.y));
  }

  [[nodiscard]] std::vector<PageId> pages_ahead() const {
    std::vector<PageId> likely;
    const auto add = [&](const Viewpoint& view, glm::dvec2 window) {
      const std::vector<PageId> pages = pages_seen(loader_.image(), view, window);
      likely.insert(likely.end(), pages.begin(), pages.end());
    };
    for (const double seconds : {0.2, 0.5})
      add({image_point(window_ / 2.0 + velocity_ * seconds), view_.zoom, view_.angle}, window_);
    // The next coarser level, and the next finer as the wheel would reach it.
    const double octave = std::exp2(std::ceil(std::log2(std::min(view_.zoom, 1.0))));
    add({view_.center, octave / 2.001, view_.angle}, window_);
    const double closer = std::max(1.001 * octave / view_.zoom, 1.0);
    const glm::dvec2 about = image_point(tour_ ? window_ / 2.0 : mouse_);
    add({glm::mix(about, view_.center, 1 / closer), view_.zoom * closer, view_.angle}, window_);
    add(view_, window_ + 256.0);
    return likely;
  }

  detail::Workers workers_;
  TileCache cache_;
  detail::PageLoader loader_;
  detail::PageLoader::Status status_;
  std::array<Sampling, 2> ways_{{{.filter = Filter::ewa}, {.pixelated = true}}};
  Viewpoint view_;
  /// In the window's pixels: its size, the pointer, the panning in this frame, and in a second.
  glm::dvec2 window_{1.0}, mouse_{0.0}, panned_{0.0}, velocity_{0.0};
  /// The seconds since the view last moved, and since a tour began.
  double still_for_ = 0;
  std::optional<double> tour_;
  /// The view follows the window's size.
  bool fitted_ = true;
  /// It is still and has all its pages, so there is time for the better filter.
  bool resting_ = false;
  /// The last picture lacked some pages, when this many had been made.
  bool coarse_ = false;
  std::uint64_t drawn_with_ = 0;
  Threads threads_{loader_};
};

}  // namespace

std::unique_ptr<Document> roam_document(Imagery imagery, const Execution& execution) {
  return std::make_unique<RoamDocument>(std::move(imagery), execution);
}

}  // namespace weft::viewer

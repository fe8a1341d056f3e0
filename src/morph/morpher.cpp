#include <algorithm>
#include <cmath>
#include <cstring>
#include <glm/geometric.hpp>
#include <list>

#include "core/channels.h"
#include "core/limits.h"
#include "core/pixels.h"
#include "morph/fast.h"
#include "morph/offsets.h"
#include "morph/quality.h"
#include "morph/view_selection.h"
#include "weft/error.h"

namespace weft {
namespace {

using namespace detail;

constexpr PixelFormat kDepthFormat = PixelFormat::floats(1);
constexpr int kMaxTimeSamples = 256;
/// Enough for every triangle around one view of a lattice.
constexpr std::size_t kKeptFastPaths = 6;

void check_view(const DepthView& view, const std::string& name) {
  if (view.color.empty() || view.depth.empty()) throw Error(name + " needs both colour and depth");
  check_picture(name, view.color);
  if (view.color.size() != view.depth.size())
    throw Error(name + " has colour of " + to_string(view.color.size()) + ", but depth of " +
                to_string(view.depth.size()));
  if (view.depth.format().type != ComponentType::f32 || view.depth.format().channels != 1)
    throw Error(name + " must have one float of depth a pixel");
}

/// Calls `work(first pixel, count)` for batches that cover an image.
template <class Work>
void for_each_batch(Size size, const Workers& workers, const Work& work) {
  workers.run(size.height, [&](std::size_t y, int) {
    for (int x = 0; x < size.width; x += kBatch)
      work(glm::ivec2(x, y), std::min(kBatch, size.width - x));
  });
}

std::uint8_t* address(Image& image, glm::ivec2 at) {
  return image.row(at.y) + at.x * image.format().pixel_bytes();
}

/// The longest distance that a sample of the source's pixels move between two screens, within the
/// screens' bounds.
double largest_offset(const SourceView& source, const Screen& from, const Screen& to, Isa isa) {
  const std::array reprojections{Reprojection(source, from), Reprojection(source, to)};
  const glm::vec2 size = extent(source.size());
  std::array<Vectors, 2> ends;
  float largest = 0;
  for (int y = 0; y < source.size().height; y += 4) {
    for (int x = 0; x < source.size().width; x += kBatch) {
      const int count = std::min(kBatch, source.size().width - x);
      for (int k = 0; k < 2; ++k)
        find_offsets[isa](source, reprojections[k], {x, y}, count, ends[k]);
      for (int i = 0; i < count; ++i) {
        const auto end = [&](int k) {
          return glm::clamp(glm::vec2(x + i, y) + glm::vec2(ends[k][0][i], ends[k][1][i]),
                            glm::vec2(0), size);
        };
        if (source.nearness(y)[x + i] > 0)
          largest = std::max(largest, glm::distance(end(0), end(1)));
      }
    }
  }
  return largest;
}

}  // namespace

Image morph_map(const DepthView& from, const Camera& to, const Execution& execution) {
  check_view(from, "the view");
  const Workers workers(execution);
  const SourceView source(from, workers);
  const Screen screen(to, source.size(),
                      4 * source.max_depth() + glm::distance(from.camera.eye, to.eye));
  const Reprojection reprojection(source, screen);
  Image map(source.size(), PixelFormat::floats(3));
  for_each_batch(map.size(), workers, [&](glm::ivec2 start, int count) {
    Vectors offsets;
    find_offsets[workers.isa()](source, reprojection, start, count, offsets);
    for (int i = 0, x = start.x; i < count; ++i, ++x) {
      const float change = screen.depth(offsets[2][i]) - from.depth.row<float>(start.y)[x];
      map.row<glm::vec3>(start.y)[x] = source.nearness(start.y)[x] > 0
                                           ? glm::vec3(offsets[0][i], offsets[1][i], change)
                                           : glm::vec3(NAN);
    }
  });
  return map;
}

struct Morpher::State {
  explicit State(const Execution& execution) : workers(execution) {}

  [[nodiscard]] Screen screen_of(const Camera& camera, Size size,
                                 const glm::dmat4& placement = glm::dmat4(1)) const {
    const double scale =
        glm::length(placement[0]) + glm::length(placement[1]) + glm::length(placement[2]);
    double max_distance = 0;
    for (const SourceView& source : sources) {
      const glm::dvec3 eye = placement * glm::dvec4(source.view().camera.eye, 1);
      max_distance =
          std::max(max_distance, glm::distance(eye, camera.eye) + scale * source.max_depth());
    }
    return {camera, size, max_distance};
  }

  [[nodiscard]] Morphed own_view(SourceView& source, const MorphOptions& options) const {
    const DepthView& view = source.view();
    Morphed result{options.path == MorphPath::fast ? source.packed()
                                                   : convert(view.color, format())};
    const std::size_t bytes = result.color.format().pixel_bytes();
    for (int y = 0; y < source.size().height && !options.fill_holes; ++y) {
      for (int x = 0; x < source.size().width; ++x) {
        if (source.nearness(y)[x] < 0) std::memset(address(result.color, {x, y}), 0, bytes);
      }
    }
    if (!options.depth_and_holes) return result;
    result.depth = view.depth;
    result.holes = Image(source.size(), {1});
    for (int y = 0; y < source.size().height; ++y) {
      for (int x = 0; x < source.size().width; ++x) {
        result.holes.row(y)[x] = source.nearness(y)[x] > 0 ? 0 : 255;
        if (result.holes.row(y)[x] != 0) result.depth.row<float>(y)[x] = 0;
      }
    }
    return result;
  }

  const FastPath& fast_path(std::span<const WeightedView> selected, float threshold) {
    std::vector<SourceView*> cell;
    for (const WeightedView& weighted : selected) cell.push_back(weighted.source);
    for (const FastPath& path : fast_paths) {
      if (path.serves(cell, threshold)) return path;
    }
    if (fast_paths.size() == kKeptFastPaths) fast_paths.pop_back();
    return fast_paths.emplace_front(cell, threshold, workers);
  }

  [[nodiscard]] PixelFormat format() const { return views.front().color.format(); }

  Workers workers;
  std::vector<DepthView> views;
  std::vector<SourceView> sources;
  int columns = 0;
  QualityPath quality;
  std::list<FastPath> fast_paths;
};

Morpher::Morpher(std::vector<DepthView> views, int columns, const Execution& execution)
    : state_(std::make_unique<State>(execution)) {
  const int count = static_cast<int>(views.size());
  if (count == 0) throw Error("there are no views");
  if (columns < 0 || (columns > 0 && count % columns != 0))
    throw Error(std::to_string(count) + " views do not fill rows of " + std::to_string(columns));
  state_->columns = columns > 0 ? columns : count;
  state_->views = std::move(views);
  state_->sources.reserve(count);
  for (const DepthView& view : state_->views) {
    check_view(view, "view " + std::to_string(state_->sources.size()));
    state_->sources.emplace_back(view, state_->workers);
  }
}

Morpher::Morpher(Morpher&& other) noexcept = default;
Morpher& Morpher::operator=(Morpher&& other) noexcept = default;
Morpher::~Morpher() = default;

const std::vector<DepthView>& Morpher::views() const {
  return state_->views;
}

int Morpher::columns() const {
  return state_->columns;
}

Camera Morpher::camera_at(glm::dvec2 place) const {
  return blended_camera(select_views_at(state_->sources, state_->columns, place));
}

Morphed Morpher::interpolate(glm::dvec2 place, const MorphOptions& options) {
  State& state = *state_;
  std::vector<WeightedView> selected = select_views_at(state.sources, state.columns, place);
  const bool fast = options.path == MorphPath::fast;
  const Size size = options.size.value_or(state.sources.front().size());
  if (fast && size != selected.front().source->size())
    throw Error("the fast path cannot change the views' size");
  if (selected.front().weight == 1 && size == selected.front().source->size())
    return state.own_view(*selected.front().source, options);
  if (!fast) {
    std::erase_if(selected, [](const WeightedView& weighted) { return weighted.weight <= 0; });
    return state.quality.morph(selected, state.screen_of(blended_camera(selected), size),
                               state.format(), options, state.workers);
  }
  // The other two views go in a fixed order, whichever is heavier, so that one cached path serves
  // both cases.
  if (selected.size() == kMaxBlendedViews && selected[2].source < selected[1].source)
    std::swap(selected[1], selected[2]);
  glm::vec3 weights(0);
  for (int k = 0; k < std::ssize(selected); ++k)
    weights[k] = static_cast<float>(selected[k].weight);
  return state.fast_path(selected, options.threshold).morph(weights, options, state.workers);
}

Morphed Morpher::reproject(const Camera& camera, const MorphOptions& options) {
  State& state = *state_;
  const Screen screen = state.screen_of(
      camera, options.size.value_or(camera.calibration ? camera.calibration->size
                                                       : state.sources.front().size()));
  return state.quality.morph(select_views_near(state.sources, screen.view, glm::dmat4(1)), screen,
                             state.format(), options, state.workers);
}

Morphed Morpher::blur(glm::dvec2 from, glm::dvec2 to, const MorphOptions& options) {
  State& state = *state_;
  const Isa isa = state.workers.isa();
  Morphed result = interpolate((from + to) / 2.0, options);
  const SourceView& middle =
      *select_views_at(state.sources, state.columns, (from + to) / 2.0).front().source;
  const double offset = largest_offset(middle, state.screen_of(camera_at(from), middle.size()),
                                       state.screen_of(camera_at(to), middle.size()), isa);
  result.samples =
      static_cast<int>(std::clamp<double>(std::ceil(offset - 0.01), 1, kMaxTimeSamples));
  if (result.samples == 1) return result;

  const Size size = result.color.size();
  const int across = ceil_div(size.width, kBatch);
  std::vector<Colors> sums(static_cast<std::size_t>(across) * size.height);
  MorphOptions plain = options;
  plain.depth_and_holes = false;
  const float weight = 1 / static_cast<float>(result.samples);
  for (int k = 0; k < result.samples; ++k) {
    Image moment = interpolate(glm::mix(from, to, (k + 0.5) / result.samples), plain).color;
    for_each_batch(size, state.workers, [&](glm::ivec2 at, int count) {
      Colors colors;
      Colors& sum = sums[at.y * across + at.x / kBatch];
      decode_pixels[isa](address(moment, at), moment.format(), false, count, colors, 0);
      for (int c = 0; c < 4; ++c) {
        for (int i = 0; i < count; ++i) sum[c][i] += colors[c][i] * weight;
      }
      if (k == result.samples - 1)
        encode_pixels[isa](sum, count, result.color.format(), address(result.color, at));
    });
  }
  return result;
}

void Morpher::composite(Frame& frame, const Camera& camera, const glm::dmat4& placement) {
  State& state = *state_;
  if (frame.color.empty() || frame.depth.size() != frame.color.size() ||
      frame.depth.format() != kDepthFormat)
    throw Error("views can be composited only into a frame that has colour and depth");
  if (!std::isnormal(glm::determinant(placement))) return;
  const Screen screen = state.screen_of(camera, frame.color.size(), placement);
  Picture& picture = state.quality.draw(select_views_near(state.sources, screen.view, placement),
                                        screen, placement, state.workers);
  const Isa isa = state.workers.isa();
  const PixelFormat format = frame.color.format();
  for_each_batch(picture.size, state.workers, [&](glm::ivec2 start, int count) {
    const std::size_t first = picture.index(start);
    float* nearness = &picture.nearness[first];
    float* depths = frame.depth.row<float>(start.y) + start.x;
    // What the frame already shows is not this object's to antialias.
    const auto leave = [&](int i) {
      nearness[i] = depths[i] > 0 ? -std::max(screen.nearness(depths[i]), 0.0F) : 0;
    };
    if (*std::max_element(nearness, nearness + count) <= 0) {
      for (int i = 0; i < count; ++i) leave(i);
      return;
    }
    Colors colors;
    decode_pixels[isa](address(frame.color, start), format, false, count, colors, 0);
    for (int i = 0; i < count; ++i) {
      float& depth = depths[i];
      const float own = nearness[i] > 0 ? screen.depth(nearness[i]) : -HUGE_VALF;
      if (own < screen.view.near_plane || own > screen.view.far_plane ||
          (depth > 0 && depth <= own)) {
        leave(i);
        continue;
      }
      depth = own;
      const glm::vec4& color = picture.colors[first + i];
      for (int c = 0; c < 4; ++c) colors[c][i] = color[c] + (1 - color.a) * colors[c][i];
    }
    encode_pixels[isa](colors, count, format, address(frame.color, start));
  });
  state.quality.smooth(frame.color, state.workers);
}

Frame Morpher::render(Renderer& renderer, const Scene& scene, const Camera& camera,
                      const RenderOptions& options) {
  State& state = *state_;
  if (options.region) throw Error("incremental rendering draws whole frames, not regions");
  const Screen screen = state.screen_of(camera, options.size);
  // Filling gives the holes a depth, and so silhouettes, for less than drawing one would cost.
  Morphed morphed =
      state.quality.store(select_views_near(state.sources, screen.view, glm::dmat4(1)), screen,
                          options.format, {.depth_and_holes = true}, state.workers);
  RenderOptions holes = options;
  holes.outputs = {};
  Image drawn(options.size, options.format);
  Frame frame = renderer.render_where(morphed.holes, drawn.span(), scene, camera, holes);
  state.quality.patch(morphed, drawn, state.workers);
  state.quality.smooth(morphed.color, state.workers);
  frame.color = std::move(morphed.color);
  return frame;
}

}  // namespace weft

// A game's frame: our own matrices, a skinned figure, a sky box, additive sparks, a mirror drawn to
// a texture, and a HUD. game_loop [FRAMES [ANIMATED_MODEL]]

#include <SDL.h>
#include <weft/io.h>

#include <algorithm>
#include <iostream>

#include "game_assets.h"

namespace {

constexpr weft::Size kWindow{1280, 720};

/// The mirror stands in the plane z = kMirrorZ, centred on x = 0.
constexpr double kMirrorZ = -3;
constexpr glm::dvec2 kMirrorSize(4.8, 2.7);

/// Two triangles for each of so many quads, whose corners are numbered in rows.
std::vector<std::uint32_t> quad_indices(std::uint32_t quads) {
  std::vector<std::uint32_t> indices;
  for (std::uint32_t i = 0; i < 4 * quads; i += 4)
    indices.insert(indices.end(), {i, i + 1, i + 2, i + 2, i + 1, i + 3});
  return indices;
}

glm::vec2 corner_of(std::size_t vertex) {
  return glm::vec2(vertex % 2, vertex / 2 % 2) * 2.0F - 1.0F;
}

class Game {
 public:
  explicit Game(const char* model) {
    if (model != nullptr) {
      model_ = weft::load_scene_file(model);
      if (model_.clips.empty()) throw weft::Error("the model has no animation");
      scene_.objects = model_.scene.objects;
      scene_.materials = model_.scene.materials;
      const weft::Bounds bounds = scene_.bounds();
      const glm::dvec3 feet(bounds.center().x, bounds.min.y, bounds.center().z);
      to_size_ = glm::translate(
          glm::scale(glm::dmat4(1), glm::dvec3(2.6 / glm::distance(bounds.min, bounds.max))),
          -feet);
    } else {
      add(runner_.mesh(), {.base_color = {0.1F, 0.45F, 0.8F, 1}, .specular = glm::vec3(0.3F)});
    }
    figure_ = scene_.objects.size();
    const weft::Image tile = game::painted(
        128, [](glm::vec2 p) { return glm::vec4(glm::vec3(p.x * p.y > 0 ? 0.42F : 0.25F), 1); });
    add(game::rectangle({-6, 0, -6}, {12, 0, 0}, {0, 0, 12}, 6),
        {.base_map = {weft::Texture(tile)}});
    scene_.objects.back().casts_shadow = false;
    add(game::rectangle({-kMirrorSize.x / 2, kMirrorSize.y, kMirrorZ}, {kMirrorSize.x, 0, 0},
                        {0, -kMirrorSize.y, 0}),
        {.base_color = {0.7F, 0.85F, 0.9F, 1},
         .base_map = {weft::Texture(tile, {weft::Wrap::clamp, weft::Wrap::clamp}),
                      {weft::Filter::bilinear}},
         .shading = weft::Shading::unlit});
    scene_.lights = {{.direction = {0.6, -0.7, -0.5},
                      .color = {1, 0.8F, 0.6F},
                      .shadows = true,
                      .maps = {768, 1}}};
    scene_.ambient = {0.16F, 0.17F, 0.25F};
  }

  /// `load` is the share of a sixtieth of a second that the last frame took.
  void draw(float seconds, float load, const weft::ImageSpan& window) {
    move_figure(seconds);
    const glm::dvec3 eye(3.5 * std::sin(0.3 * seconds), 1.9, 6);
    draw_mirror(seconds, eye);
    const glm::dmat4 view = glm::lookAt(eye, {0, 1.1, 0}, {0, 1, 0});
    const glm::dmat4 projection =
        glm::perspective(0.75, 1.0 * window.size.width / window.size.height, 0.1, 100.0);
    renderer_.render_shot(scene_, {weft::Camera::from_matrices(view, projection), window}, {},
                          std::array{sky(view, projection), sparks(seconds, view), gauge(load)});
  }

 private:
  void add(const weft::Mesh& mesh, const weft::Material& material) {
    scene_.objects.push_back({mesh, scene_.materials.size()});
    scene_.materials.push_back(material);
  }

  void move_figure(float seconds) {
    if (model_.pose) {
      const weft::AnimationClip& clip = model_.clips.back();
      model_.pose(scene_, model_.clips.size() - 1, clip.start + std::fmod(seconds, clip.duration));
    } else {
      runner_.pose(seconds, scene_.objects[0].mesh);
      scene_.objects[0].transform = glm::dmat4(1);
    }
    const glm::dmat4 lap =
        glm::translate(glm::rotate(glm::dmat4(1), 1.1 * seconds, {0, 1, 0}), {-1.9, 0, 0});
    for (weft::Object& part : std::span(scene_.objects).first(figure_))
      part.transform = lap * to_size_ * part.transform;
  }

  /// Looks through the mirror as through a window, from the eye's image behind it.
  void draw_mirror(float seconds, const glm::dvec3& eye) {
    const glm::dmat4 view =
        glm::scale(glm::translate(glm::dmat4(1), glm::dvec3(0, 0, 2 * kMirrorZ) - eye), {1, 1, -1});
    const glm::dmat4 projection =
        glm::frustum(-kMirrorSize.x / 2 - eye.x, kMirrorSize.x / 2 - eye.x, -eye.y,
                     kMirrorSize.y - eye.y, eye.z - kMirrorZ + 1e-3, 100.0);
    renderer_.render_shot(scene_,
                          {weft::Camera::from_matrices(view, projection), reflection_.span()}, {},
                          std::array{sky(view, projection), sparks(seconds, view)});
    scene_.materials.back().base_map.texture.update(reflection_);
  }

  /// One quad on the far plane, with the direction of each corner.
  [[nodiscard]] weft::DrawCall sky(const glm::dmat4& view, const glm::dmat4& projection) const {
    const glm::mat4 to_world = glm::inverse(projection * glm::dmat4(glm::dmat3(view)));
    const auto corners = [to_world](const weft::Vertices& out) {
      for (std::size_t i = 0; i < out.clip_positions.size(); ++i) {
        out.clip_positions[i] = {corner_of(i), 1, 1};
        const glm::vec4 direction = to_world * out.clip_positions[i];
        for (int k = 0; k < 3; ++k) out.varyings[3 * i + k] = direction[k];
      }
    };
    const auto look_up = [this](const weft::Fragments& in) {
      const weft::Channels texels = in.sample(sky_, 0, {weft::Filter::bilinear});
      for (int c = 0; c < 3; ++c) std::copy_n(texels[c].begin(), in.count, in.color[c].begin());
    };
    return {.vertex_count = 4,
            .indices = std::span(quads_).first(6),
            .vertex_shader = corners,
            .fragment_shader = {3, look_up},
            .clip_space = true};
  }

  /// A fountain of quads that face the eye. The varyings are the place in the quad, and its age.
  [[nodiscard]] weft::DrawCall sparks(float seconds, const glm::dmat4& view) const {
    const glm::mat3 to_world = glm::inverse(glm::dmat3(view));
    const auto place = [=](const weft::Vertices& out) {
      for (std::size_t i = 0; i < out.positions.size(); ++i) {
        const std::size_t number = (out.first + i) / 4;
        const auto n = static_cast<float>(number);
        const float age = glm::fract(0.5F * seconds + n / kSparks);
        const float reach = 1.1F * age * glm::fract(0.7549F * n);
        const glm::vec2 corner = corner_of(out.first + i);
        out.positions[i] = glm::vec3(reach * std::cos(2.4F * n),
                                     (6 + 2 * glm::fract(0.5698F * n)) * age * (1 - age),
                                     reach * std::sin(2.4F * n)) +
                           to_world * glm::vec3(0.035F * corner, 0);
        std::ranges::copy(std::array{corner.x, corner.y, age}, &out.varyings[3 * i]);
      }
    };
    const auto glow = [](const weft::Fragments& in) {
      for (std::size_t i = 0; i < in.count; ++i) {
        const glm::vec2 at(in.varyings[0].value[i], in.varyings[1].value[i]);
        const float heat = 1 - in.varyings[2].value[i];
        in.color[1][i] = 0.45F * heat;
        in.color[2][i] = 0.1F * heat;
        in.color[3][i] = 0.6F * heat * (1 - glm::dot(at, at));
      }
    };
    return {.vertex_count = std::size_t{4} * kSparks,
            .indices = quads_,
            .vertex_shader = place,
            .fragment_shader = {3, glow},
            .state = weft::DrawState{.blend = weft::BlendMode::add, .depth_write = false}};
  }

  /// A bar in the window's corner, over everything.
  [[nodiscard]] weft::DrawCall gauge(float load) const {
    const auto corners = [](const weft::Vertices& out) {
      for (std::size_t i = 0; i < out.clip_positions.size(); ++i) {
        out.clip_positions[i] = {glm::vec2(-0.7F, 0.88F) + corner_of(i) * glm::vec2(0.25F, 0.03F),
                                 0, 1};
        out.varyings[i] = static_cast<float>(i % 2);
      }
    };
    const auto fill = [load](const weft::Fragments& in) {
      for (std::size_t i = 0; i < in.count; ++i) {
        const float along = in.varyings[0].value[i];
        const bool lit = along < load && std::fmod(in.x[i], 8.0F) < 6;
        const glm::vec4 color =
            lit ? glm::vec4(along, 1 - along, 0.1F, 0.9F) : glm::vec4(0, 0, 0, 0.6F);
        for (int c = 0; c < 4; ++c) in.color[c][i] = color[c];
      }
    };
    return {.vertex_count = 4,
            .indices = std::span(quads_).first(6),
            .vertex_shader = corners,
            .fragment_shader = {1, fill},
            .state = weft::DrawState{weft::BlendMode::over, weft::DepthTest::always, false},
            .clip_space = true};
  }

  static constexpr std::uint32_t kSparks = 1000;

  weft::Renderer renderer_;
  weft::Scene scene_;
  weft::SceneFile model_;
  game::Runner runner_;
  /// The figure is the scene's first so many objects.
  std::size_t figure_ = 0;
  glm::dmat4 to_size_{1.0};
  weft::CubeMap sky_ = game::dusk();
  weft::Image reflection_{{512, 288}};
  std::vector<std::uint32_t> quads_ = quad_indices(kSparks);
};

}  // namespace

int main(int argc, char** argv) try {
  const int frames = argc > 1 ? std::stoi(argv[1]) : INT32_MAX;
  Game game(argc > 2 ? argv[2] : nullptr);
  SDL_Window* window = SDL_CreateWindow("Weft", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED,
                                        kWindow.width, kWindow.height, SDL_WINDOW_RESIZABLE);
  if (window == nullptr) throw weft::Error(SDL_GetError());
  const auto now = [start = SDL_GetPerformanceCounter()] {
    return static_cast<double>(SDL_GetPerformanceCounter() - start) /
           static_cast<double>(SDL_GetPerformanceFrequency());
  };
  int frame = 0;
  double drawing = 0;
  for (double last = 0; frame < frames && SDL_QuitRequested() == SDL_FALSE; ++frame) {
    const SDL_Surface* surface = SDL_GetWindowSurface(window);
    if (surface == nullptr || surface->format->BytesPerPixel != 4)
      throw weft::Error("the window has no 32-bit surface");
    const double start = now();
    game.draw(static_cast<float>(start), static_cast<float>(60 * last),
              {surface->pixels,
               {surface->w, surface->h},
               {.bgr = surface->format->Bmask == 0xFF},
               static_cast<std::size_t>(surface->pitch)});
    last = now() - start;
    drawing += last;
    SDL_UpdateWindowSurface(window);
    SDL_FlushEvents(SDL_QUIT + 1, SDL_LASTEVENT);
  }
  std::cout << frame / now() << " frames a second; drawing took " << 1000 * drawing / frame
            << " ms each\n";
  SDL_Quit();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}

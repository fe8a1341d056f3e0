#include "viewer/explain.h"

#include <cstring>
#include <numbers>

#include "compare/pictures.h"
#include "texture/filter/kernel_radius.h"
#include "viewer/navigation.h"
#include "viewer/widgets.h"

namespace weft::viewer {
namespace {

void tint(const ImageSpan& picture, int x, int y, glm::vec3 color, float share) {
  std::uint8_t* pixel = picture.row(y) + 4 * x;
  for (int c = 0; c < 3; ++c)
    pixel[2 - c] =
        static_cast<std::uint8_t>(glm::mix(static_cast<float>(pixel[2 - c]), color[c], share));
}

bool same_face(const Frame& frame, glm::ivec2 a, glm::ivec2 b) {
  return frame.face_ids.at(a.x, a.y) == frame.face_ids.at(b.x, b.y) &&
         frame.object_ids.at(a.x, a.y) == frame.object_ids.at(b.x, b.y);
}

/// Every eighth line of constant depth, a pixel apart along the nearer axis as the method lays
/// them.
bool on_pp_scanline(const Frame& frame, int x, int y) {
  if (frame.object_ids.at(x, y) < 0) return false;
  // The widest difference that stays on the face, since depths are only floats.
  const auto slope = [&](glm::ivec2 way) {
    for (const int step : {16, -16, 4, -4, 1, -1}) {
      const glm::ivec2 p = glm::clamp(glm::ivec2(x, y) + way * step, {0, 0},
                                      {frame.depth.width() - 1, frame.depth.height() - 1});
      if (p != glm::ivec2(x, y) && same_face(frame, {x, y}, p))
        return (1.0 / frame.depth.row<float>(p.y)[p.x] - 1.0 / frame.depth.row<float>(y)[x]) /
               (p.x - x + p.y - y);
    }
    return 0.0;
  };
  const glm::dvec2 gradient(slope({1, 0}), slope({0, 1}));
  const double larger = std::abs(gradient.x) > std::abs(gradient.y) ? gradient.x : gradient.y;
  const glm::dvec2 across = std::abs(larger) * frame.depth.row<float>(y)[x] < 1e-6
                                ? glm::dvec2(0, 1)
                                : glm::round(gradient / larger * 128.0) / 128.0;
  return glm::fract((across.x * x + across.y * y + 0.5) / 8) < 0.125;
}

void show_mip_levels(const Surfaces& surfaces, const ImageSpan& picture) {
  constexpr std::array<glm::vec3, 7> kLevels{{{40, 70, 230},
                                              {30, 200, 220},
                                              {50, 200, 60},
                                              {240, 230, 40},
                                              {250, 140, 20},
                                              {230, 30, 30},
                                              {220, 60, 220}}};
  for (int y = 0; y < picture.size.height; y += 2) {
    for (int x = 0; x < picture.size.width; x += 2) {
      const std::optional lookup = surfaces.look_up({x, y});
      if (!lookup) continue;
      const float longer = std::max(
          {1.0F, glm::length(lookup->footprint.duv_dx), glm::length(lookup->footprint.duv_dy)});
      const glm::vec3 color = kLevels[static_cast<int>(std::min(std::log2(longer), 6.0F))];
      for (int k = 0; k < 4; ++k)
        tint(picture, std::min(x + k % 2, picture.size.width - 1),
             std::min(y + k / 2, picture.size.height - 1), color, 0.5F);
    }
  }
}

/// The longer and the shorter semi-axis of what a footprint makes of the unit circle, each at least
/// one texel.
glm::mat2 ellipse_of(const Footprint& footprint) {
  const glm::mat2 jacobian(footprint.duv_dx, footprint.duv_dy);
  const glm::mat2 v = jacobian * glm::transpose(jacobian);
  const float mean = (v[0][0] + v[1][1]) / 2;
  const float spread = std::hypot(v[0][0] - mean, v[0][1]);
  const float angle = std::atan2(v[0][1], v[0][0] - mean) / 2;
  const float major = std::sqrt(std::max(mean + spread, 1.0F));
  const float minor = std::max(std::sqrt(std::max(mean - spread, 1.0F)), major / 16);
  return {glm::vec2(std::cos(angle), std::sin(angle)) * major,
          glm::vec2(-std::sin(angle), std::cos(angle)) * minor};
}

}  // namespace

std::optional<Surfaces::Lookup> Surfaces::look_up(glm::ivec2 pixel) const {
  const Size size = frame.object_ids.size;
  if (pixel.x < 0 || pixel.y < 0 || pixel.x >= size.width || pixel.y >= size.height ||
      frame.object_ids.at(pixel.x, pixel.y) < 0)
    return {};
  const Object& object = scene->objects[frame.object_ids.at(pixel.x, pixel.y)];
  if (!object.material) return {};
  const TextureMap& map = scene->materials[*object.material].base_map;
  const MeshData& mesh = object.mesh.data();
  const std::vector<glm::vec2>& uvs = map.use_second_uvs ? mesh.second_uvs : mesh.uvs;
  if (map.texture.empty() || uvs.empty() || mesh.topology != Topology::triangles) return {};

  const std::uint32_t* corner = &mesh.indices[std::size_t{3} * frame.face_ids.at(pixel.x, pixel.y)];
  const auto world = [&](int k) {
    return glm::dvec3(object.transform * glm::dvec4(mesh.positions[corner[k]], 1));
  };
  const glm::dmat3 corners(world(0), world(1), world(2));
  const glm::dmat3 axes = axes_of(camera);
  const double pixel_size = span_of(camera) / size.height;
  const auto texel_at = [&](glm::dvec2 p) {
    const glm::dvec3 aside =
        axes * glm::dvec3(p.x + 0.5 - size.width / 2.0, size.height / 2.0 - p.y - 0.5, 0) *
        pixel_size;
    const glm::dvec3 from = camera.ortho_height ? camera.eye + aside : camera.eye;
    const glm::dvec3 hit = glm::inverse(glm::dmat3(corners[1] - corners[0], corners[2] - corners[0],
                                                   from - camera.target - aside)) *
                           (from - corners[0]);
    const glm::dvec2 uv = glm::dmat3x2(uvs[corner[0]], uvs[corner[1]], uvs[corner[2]]) *
                          glm::dvec3(1 - hit.x - hit.y, hit.x, hit.y);
    return glm::dmat3x2(map.transform) * glm::dvec3(uv, 1) *
           glm::dvec2(map.texture.size().width, map.texture.size().height);
  };
  const glm::dvec2 p = pixel;
  const glm::dvec2 here = texel_at(p);
  const Footprint footprint{here, (texel_at(p + glm::dvec2(0.01, 0)) - here) * 100.0,
                            (texel_at(p + glm::dvec2(0, 0.01)) - here) * 100.0};
  if (!std::isfinite(glm::length(footprint.duv_dx) + glm::length(footprint.duv_dy))) return {};
  return Lookup{&map.texture, footprint};
}

void explain(Explanation what, const Surfaces& surfaces, const ImageSpan& picture) {
  const Frame& frame = surfaces.frame;
  if (what == Explanation::mip_level) return show_mip_levels(surfaces, picture);
  if (what == Explanation::depth) {
    const Image preview = convert(compare::depth_preview(frame.depth), picture.format);
    for (int y = 0; y < picture.size.height; ++y)
      std::memcpy(picture.row(y), preview.row(y), std::size_t{4} * picture.size.width);
  }
  if (what != Explanation::wireframe && what != Explanation::pp_scanlines) return;
  for (int y = 0; y + 1 < picture.size.height; ++y) {
    for (int x = 0; x + 1 < picture.size.width; ++x) {
      const bool line =
          what == Explanation::pp_scanlines
              ? on_pp_scanline(frame, x, y)
              : !same_face(frame, {x, y}, {x + 1, y}) || !same_face(frame, {x, y}, {x, y + 1});
      tint(picture, x, y, line ? glm::vec3(110, 230, 255) : glm::vec3(0), line ? 0.8F : 0.45F);
    }
  }
}

void show_ellipse(const Surfaces::Lookup& lookup, Kernel kernel) {
  const Footprint& footprint = lookup.footprint;
  const glm::mat2 axes = ellipse_of(footprint);
  const float radius = detail::radius_of(kernel);
  const float reach = std::max(1.3F * radius * glm::length(axes[0]), 12.0F);
  const float side = 18 * ImGui::GetFontSize();
  const glm::vec2 texels(lookup.texture->size().width, lookup.texture->size().height);
  ImGui::BeginTooltip();
  const glm::vec2 center =
      glm::vec2(ImGui::GetCursorScreenPos().x, ImGui::GetCursorScreenPos().y) + side / 2;
  ImGui::Image(texture_id(*lookup.texture), {side, side}, to_imgui((footprint.uv - reach) / texels),
               to_imgui((footprint.uv + reach) / texels));
  const auto outline = [&](const glm::mat2& shape, int corners, ImU32 color) {
    for (int k = 0; k < corners; ++k) {
      const double angle = std::numbers::pi * (2 * k + 1) / corners;
      ImGui::GetWindowDrawList()->PathLineTo(to_imgui(
          center + shape * glm::vec2(std::cos(angle), std::sin(angle)) * (side / 2 / reach)));
    }
    ImGui::GetWindowDrawList()->PathStroke(color, ImDrawFlags_Closed, 2.0F);
  };
  outline(axes * radius, 48, kAccent);
  outline(glm::mat2(footprint.duv_dx, footprint.duv_dy) * std::sqrt(0.5F), 4,
          IM_COL32(60, 190, 255, 255));
  ImGui::Text("Blue: the pixel. Orange: its\nellipse, %.1f x %.1f texels.",
              2 * radius * glm::length(axes[0]), 2 * radius * glm::length(axes[1]));
  ImGui::EndTooltip();
}

}  // namespace weft::viewer

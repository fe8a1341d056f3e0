#include "pipeline/tile_renderer.h"

#include <algorithm>

#include "pipeline/surface_outputs.h"

namespace weft::detail {

template <class Work>
void TileRenderer::for_each_shader(const Layer& layer, const int* heights, int level,
                                   const Work& work) {
  find_patches[frame_->isa](*frame_, layer, heights, level, queues_);
  for (const std::uint32_t index : queues_.used)
    work(queues_.by_shader[index].patches(), frame_->shaders.shaders()[index]);
}

template <class Work>
void TileRenderer::for_each_batch(std::span<const Patch> patches, const Shader& shader,
                                  const Work& work) {
  const LayoutKernels& layout = layout_kernels(frame_->isa);
  layout.find_records(patches, shader, records_, patch_records_);
  for (std::size_t i = 0; i < patches.size(); i += kPatchesPerBatch) {
    const std::span<const Patch> batch =
        patches.subspan(i, std::min(kPatchesPerBatch, patches.size() - i));
    layout.make_spans(batch, &patch_records_.of_patch[i], records_, frame_->grid, spans_);
    work(batch);
  }
}

void TileRenderer::start_frame(const FrameContext& frame) {
  frame_ = &frame;
  scan_ = &scan_kernels(frame.isa);
  if (frame.pass == Pass::color) canvas_.start_frame(frame);
}

void TileRenderer::draw(int tile) {
  tile_ = tile;
  masked_ = frame_->pass == Pass::color && frame_->mask.pixels != nullptr;
  if (masked_ && !find_wanted_blocks()) return;
  if (frame_->pass == Pass::color && frame_->geometry.empty(tile)) {
    canvas_.start_tile(false);
    return canvas_.store(tile);
  }
  if (frame_->pass == Pass::surfaces && frame_->geometry.empty(tile)) return;
  records_.start_tile(*frame_, tile);
  visibility_.draw(*frame_, tile, opaque_);
  draw_cutouts();
  switch (frame_->pass) {
    case Pass::color: return draw_color();
    case Pass::surfaces: return draw_surfaces();
    case Pass::depth: return store_depth_map(*frame_, tile, opaque_);
  }
}

/// Returns whether there are any.
bool TileRenderer::find_wanted_blocks() {
  const ImageView& mask = frame_->mask;
  const glm::ivec2 origin = frame_->grid.tile_origin(tile_);
  const Size size = frame_->grid.tile_size(tile_);
  wanted_.fill(0);
  for (int y = 0; y < size.height; ++y) {
    const std::uint8_t* row = mask.row(origin.y + y) + origin.x;
    for (int x = 0; x < size.width; ++x)
      wanted_[y / kBlockSide * kBlocksAcross + x / kBlockSide] |= row[x];
  }
  return *std::max_element(wanted_.begin(), wanted_.end()) > 0;
}

void TileRenderer::draw_surfaces() {
  store_depth_and_ids(*frame_, tile_, opaque_);
  Frame& outputs = *frame_->outputs;
  if (outputs.normals.empty() && outputs.barycentrics.empty() && outputs.unseen.empty()) return;
  const std::array<std::pair<ShaderOutput, Image*>, 3> images{
      {{ShaderOutput::normal, &outputs.normals},
       {ShaderOutput::barycentrics, &outputs.barycentrics},
       {ShaderOutput::unseen, &outputs.unseen}}};
  for_each_shader(opaque_, nullptr, 0, [&](std::span<const Patch> patches, const Shader& shader) {
    for_each_batch(patches, shader, [&](std::span<const Patch> batch) {
      for (const auto& [output, image] : images) {
        if (image->empty()) continue;
        shade(shader, output);
        store_patches(*frame_, tile_, batch, colors_, *image);
      }
    });
  });
}

void TileRenderer::draw_color() {
  const int layers = stack_blended();

  canvas_.start_tile(layers > 0);
  shade_layer(opaque_, masked_ ? wanted_.data() : nullptr, 0);
  for (int level = layers - 1; level >= 0; --level) {
    shade_layer(blended_.layers[level], blended_.heights.data(), level);
  }
  canvas_.store(tile_);
}

const Shader& TileRenderer::shader_of(PrimitiveId id) const {
  const ShaderSet& set = frame_->shaders;
  return set.shaders()[set.shader_of(frame_->geometry.draw_list().owner_of(id))];
}

// Only alpha is computed here. The pixels that pass are shaded with the opaque ones, if they stay
// in sight.
void TileRenderer::draw_cutouts() {
  Triangles rest = triangles_.in_order(frame_->geometry.bins(), tile_, AlphaMode::cutout);
  while (!rest.empty()) {
    const Shader* shader = &shader_of(rest.front()->id());
    const auto other = std::find_if(rest.begin(), rest.end(), [&](const ScreenTriangle* triangle) {
      return &shader_of(triangle->id()) != shader;
    });
    scan_->find_candidates({rest.begin(), other}, frame_->grid, tile_, opaque_,
                           [this](std::span<Candidate> candidates) { test_alpha(candidates); });
    rest = {other, rest.end()};
  }
}

void TileRenderer::test_alpha(std::span<Candidate> candidates) {
  std::array<Patch, kPatchesPerBatch> patches{};
  std::array<std::array<PrimitiveId, kBlockPixels>, kPatchesPerBatch> ids{};
  for (std::size_t p = 0; p < candidates.size(); ++p) {
    ids[p].fill(candidates[p].id);
    patches[p] = {candidates[p].block, candidates[p].pixels, ids[p].data(), nullptr};
  }
  const Shader& shader = shader_of(candidates.front().id);
  for_each_batch({patches.data(), candidates.size()}, shader,
                 [&](std::span<const Patch> /*batch*/) { shade(shader, ShaderOutput::alpha); });

  const float cutoff =
      shader.material->alpha_mode == AlphaMode::blend ? 0.5F : shader.material->alpha_cutoff;
  const float* alpha = colors_[3].data();
  for (Candidate& candidate : candidates) {
    unsigned solid = 0;
    for (int i = 0; i < kBlockPixels; ++i) {
      solid |= static_cast<unsigned>(*alpha++ >= cutoff) << i;
    }
    candidate.pixels &= solid;
    scan_->draw_candidate(candidate, opaque_);
  }
}

/// Returns the number of layers.
int TileRenderer::stack_blended() {
  const Triangles triangles =
      triangles_.nearest_first(frame_->geometry.bins(), tile_, AlphaMode::blend);
  if (triangles.empty()) return 0;
  blended_.heights.fill(0);
  scan_->find_candidates(triangles, frame_->grid, tile_, opaque_,
                         [this](std::span<Candidate> candidates) {
                           for (const Candidate& candidate : candidates)
                             scan_->stack_candidate(candidate, frame_->grid.samples(), blended_);
                         });
  return *std::max_element(blended_.heights.begin(), blended_.heights.end());
}

void TileRenderer::shade_layer(const Layer& layer, const int* heights, int level) {
  for_each_shader(layer, heights, level, [&](std::span<const Patch> patches, const Shader& shader) {
    if (shader.constant()) {
      spans_.count = kBlockPixels;
      shade(shader, ShaderOutput::color);
      return canvas_.paint(patches, shader, colors_);
    }
    for_each_batch(patches, shader, [&](std::span<const Patch> batch) {
      shade(shader, ShaderOutput::color);
      canvas_.paint(batch, shader, colors_);
    });
  });
}

void TileRenderer::shade(const Shader& shader, ShaderOutput output) {
  shade_spans[frame_->isa](frame_->shaders, shader, spans_, frame_->isa, output, colors_);
}

}  // namespace weft::detail

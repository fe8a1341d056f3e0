#include "pipeline/patches.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/patches.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace weft::detail::HWY_NAMESPACE {
namespace {

/// A bit for each of a block's ids that is from `first` up to, but not including, `end`.
WEFT_INLINE unsigned ids_between(const PrimitiveId* ids, PrimitiveId first, PrimitiveId end) {
  unsigned pixels = 0;
  for (int i = 0; i < kBlockPixels; i += kLanes) {
    const Int id = load(ids + i);
    pixels |= bits_of(hn::AndNot(id < splat_int(first), id < splat_int(end))) << i;
  }
  return pixels;
}

WEFT_INLINE unsigned ids_equal(const PrimitiveId* ids, PrimitiveId id) {
  unsigned pixels = 0;
  for (int i = 0; i < kBlockPixels; i += kLanes)
    pixels |= bits_of(load(ids + i) == splat_int(id)) << i;
  return pixels;
}

class Sorter {
 public:
  WEFT_INLINE Sorter(const FrameContext& frame, PatchQueues& queues)
      : frame_(frame), queues_(queues) {}

  WEFT_INLINE void add(int block, const PrimitiveId* ids, const std::int32_t* samples) {
    unsigned pixels = kWholeBlock & ~ids_equal(ids, kNoPrimitive);
    while (pixels != 0) {
      const PrimitiveId id = ids[std::countr_zero(pixels)];
      if (id < first_id_ || id >= end_id_) change_draw(id);
      const unsigned same_draw = ids_between(ids, first_id_, end_id_);
      pixels &= ~same_draw;
      if (!queue_->empty() && queue_->back().ids == ids) {
        queue_->back().pixels |= same_draw;
      } else {
        queue_->push_back({block, same_draw, ids, samples});
      }
    }
  }

 private:
  WEFT_INLINE void change_draw(PrimitiveId id) {
    const DrawList& draw_list = frame_.geometry.draw_list();
    const std::uint32_t index = draw_list.owner_of(id);
    const Draw& draw = draw_list.draws()[index];
    first_id_ = static_cast<PrimitiveId>(draw.first_cluster << kClusterBits);
    end_id_ = first_id_ + static_cast<PrimitiveId>(draw.mesh->clusters().size() << kClusterBits);
    const std::uint32_t shader = frame_.shaders.shader_of(index);
    queue_ = &queues_.by_shader[shader];
    if (queue_->empty()) queues_.used.push_back(shader);
  }

  const FrameContext& frame_;
  PatchQueues& queues_;
  // Neighbouring blocks mostly show the same object, so the last one is kept at hand.
  PrimitiveId first_id_ = 0;
  PrimitiveId end_id_ = 0;
  std::vector<Patch>* queue_ = nullptr;
};

/// Splits a block's samples into passes, and returns the first one left unused.
WEFT_INLINE PatchQueues::Pass* add_passes(const Layer& layer, int block, Sorter& sorter,
                                          PatchQueues::Pass* pass) {
  const int samples = static_cast<int>(layer.planes.size());
  const int start = block * kBlockPixels;
  std::array<std::array<Int, kMaxSamples>, kBlockPixels / kLanes> left;
  bool alike = true;
  for (int i = 0; i < kBlockPixels; i += kLanes) {
    for (int s = 0; s < samples; ++s) {
      left[i / kLanes][s] = load(&layer.planes[s].id[start + i]);
      alike &= all(left[i / kLanes][s] == left[i / kLanes][0]);
    }
  }
  if (alike) {
    sorter.add(block, &layer.planes[0].id[start], nullptr);
    return pass;
  }
  for (bool more = true; more; ++pass) {
    more = false;
    for (int i = 0; i < kBlockPixels; i += kLanes) {
      std::array<Int, kMaxSamples>& ids = left[i / kLanes];
      Int id = ids[0];
      for (int s = 1; s < samples; ++s) id = hn::Max(id, ids[s]);
      Int taken = splat_int(0);
      Int rest = splat_int(kNoPrimitive);
      for (int s = 0; s < samples; ++s) {
        const IntMask same = ids[s] == id;
        taken |= hn::IfThenElseZero(same, splat_int(1 << s));
        ids[s] = select(same, splat_int(kNoPrimitive), ids[s]);
        rest = hn::Max(rest, ids[s]);
      }
      store(id, &pass->ids[i]);
      store(taken, &pass->samples[i]);
      more |= any(rest > splat_int(kNoPrimitive));
    }
    sorter.add(block, pass->ids.data(), pass->samples.data());
  }
  return pass;
}

void find(const FrameContext& frame, const Layer& layer, const int* heights, int level,
          PatchQueues& queues) {
  for (const std::uint32_t shader : queues.used) queues.by_shader[shader].clear();
  queues.used.clear();
  queues.by_shader.resize(frame.shaders.shaders().size());
  const int samples = frame.grid.samples();
  if (samples > 1) queues.passes.resize(std::size_t{kTileBlocks} * samples);

  Sorter sorter(frame, queues);
  PatchQueues::Pass* pass = queues.passes.data();
  for (int block = 0; block < kTileBlocks; ++block) {
    if (heights != nullptr && heights[block] <= level) continue;
    if (samples == 1) {
      sorter.add(block, &layer.planes[0].id[block * kBlockPixels], nullptr);
    } else {
      pass = add_passes(layer, block, sorter, pass);
    }
  }
}

/// The centroid of a pixel's samples is inside the primitive, even if its centre is not.
WEFT_INLINE void move_to_centroids(const std::int32_t* samples, const Grid& grid, Float& x,
                                   Float& y) {
  const Int seen = load(samples);
  Float count = splat(0);
  Float sum_x = splat(0);
  Float sum_y = splat(0);
  for (int s = 0; s < grid.samples(); ++s) {
    const Float weight = select(hn::TestBit(seen, splat_int(1 << s)), splat(1), splat(0));
    count += weight;
    sum_x = hn::MulAdd(weight, splat(static_cast<float>(grid.offsets[s].x)), sum_x);
    sum_y = hn::MulAdd(weight, splat(static_cast<float>(grid.offsets[s].y)), sum_y);
  }
  const Float scale = splat(1.0F / kSubpixels) / count;
  x = hn::MulAdd(sum_x, scale, x);
  y = hn::MulAdd(sum_y, scale, y);
}

WEFT_INLINE void place_pixels(const Patch& patch, const Grid& grid, float* xs, float* ys) {
  const glm::vec2 origin = block_origin(patch.block);
  for (int i = 0; i < kBlockPixels; i += kLanes) {
    Float x = load(&kBlockX<float>[i]) + splat(origin.x);
    Float y = load(&kBlockY<float>[i]) + splat(origin.y);
    if (patch.samples != nullptr) move_to_centroids(patch.samples + i, grid, x, y);
    store(x, xs + i);
    store(y, ys + i);
  }
}

/// Moves the pixels in `centered` back to their centres, where two triangles of one surface agree.
/// Idle lanes repeat a busy one, so that they ask nothing new of the texture unit.
WEFT_INLINE void settle_pixels(const Patch& patch, unsigned centered, float* coordinates) {
  const int busy = std::countr_zero(patch.pixels);
  const Float spare = splat(coordinates[busy]);
  for (int i = 0; i < kBlockPixels; i += kLanes) {
    const Float value = load(coordinates + i);
    store(select(mask_of(patch.pixels >> i),
                 select(mask_of(centered >> i), hn::Round(value), value), spare),
          coordinates + i);
  }
}

void lay_out(std::span<const Patch> patches, const Shader& shader, const Grid& grid,
             PrimitiveRecords& records, Spans& spans) {
  spans.count = static_cast<int>(patches.size()) * kBlockPixels;
  if (shader.constant()) return;
  records.start_batch();
  for (int p = 0; p < static_cast<int>(patches.size()); ++p) {
    const Patch& patch = patches[p];
    const int start = p * kBlockPixels;
    place_pixels(patch, grid, &spans.x[start], &spans.y[start]);

    std::array<Int, kBlockPixels / kLanes> lanes{};
    int primitives = 0;
    unsigned centered = 0;
    for (unsigned pixels = patch.pixels; pixels != 0; ++primitives) {
      const int pixel = std::countr_zero(pixels);
      const PrimitiveId id = patch.ids[pixel];
      const PrimitiveRecords::Found found =
          records.find(id, shader, spans.x[start + pixel], spans.y[start + pixel]);
      const Int record = splat_int(found.record);
      const unsigned same = ids_equal(patch.ids, id);
      pixels &= ~same;
      centered |= found.thin ? 0 : same;
      for (int i = 0; i < kBlockPixels; i += kLanes) {
        lanes[i / kLanes] =
            primitives == 0 ? record : select(mask_of(same >> i), record, lanes[i / kLanes]);
      }
    }
    for (int i = 0; i < kBlockPixels; i += kLanes)
      store(lanes[i / kLanes], &spans.record[start + i]);
    if (patch.pixels != kWholeBlock || patch.samples != nullptr) {
      settle_pixels(patch, centered, &spans.x[start]);
      settle_pixels(patch, centered, &spans.y[start]);
    }
    spans.uniform[p] = primitives == 1;
  }
  spans.records = records.finish_batch(shader);
}

}  // namespace
}  // namespace weft::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace weft::detail {
const PerIsa<FindPatchesKernel> find_patches = WEFT_PER_ISA(find);
const PerIsa<MakeSpansKernel> make_spans = WEFT_PER_ISA(lay_out);
}  // namespace weft::detail
#endif

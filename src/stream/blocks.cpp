#include "stream/blocks.h"

#include <algorithm>
#include <vector>

#include "core/progress.h"
#include "core/regions.h"

namespace weft::detail {

void for_each_block(Size size, int strip, const Workers& workers, const ProgressFunction& progress,
                    const std::function<Delivery(const Region& block)>& make,
                    const std::function<void(const Region& block)>& look_ahead) {
  const std::int64_t across = ceil_div(size.width, kOutputBlock);
  const std::int64_t down = ceil_div(size.height, kOutputBlock);
  const std::int64_t widest = ceil_div(strip, kOutputBlock);
  const auto block_at = [&](std::int64_t index) {
    const std::int64_t left = index / (widest * down) * widest;
    const std::int64_t width = std::min(widest, across - left);
    const std::int64_t within = index - left * down;
    return intersection({static_cast<int>(left + within % width) * kOutputBlock,
                         static_cast<int>(within / width) * kOutputBlock,
                         {kOutputBlock, kOutputBlock}},
                        {.size = size});
  };

  // One thread delivers the last wave while the others start on the next.
  ProgressMeter meter(progress);
  const std::int64_t total = across * down;
  const std::int64_t wave = std::int64_t{24} * workers.count();
  const std::int64_t ahead = look_ahead && workers.count() > 1 ? 48 : 0;
  std::vector<Delivery> waiting;
  for (std::int64_t first = 0; first < total || !waiting.empty(); first += wave) {
    std::vector<Delivery> made(std::clamp<std::int64_t>(total - first, 0, wave));
    // Threads start far apart, where they do not wait for the same tiles.
    const std::size_t lanes = workers.count();
    const std::size_t length = ceil_div(made.size(), lanes);
    workers.run(1 + lanes * length, [&](std::size_t task, int) {
      if (task == 0) {
        for (const Delivery& deliver : waiting) deliver();
        for (std::int64_t i = first + wave; i < std::min(first + wave + ahead, total); ++i)
          look_ahead(block_at(i));
        return;
      }
      const std::size_t i = (task - 1) % lanes * length + (task - 1) / lanes;
      if (i >= made.size()) return;
      meter.report(static_cast<double>(std::min<std::int64_t>(first + task - 1, total)) /
                   static_cast<double>(total));
      made[i] = make(block_at(first + static_cast<std::int64_t>(i)));
    });
    waiting = std::move(made);
    meter.report(0);
  }
  meter.finish();
}

}  // namespace weft::detail

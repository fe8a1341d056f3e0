#include "compare/trial.h"

#include <algorithm>
#include <cmath>
#include <glm/glm.hpp>

#include "compare/metrics.h"
#include "core/stopwatch.h"
#include "core/work.h"
#include "core/workers.h"

namespace weft::compare {
namespace {

/// The picture's places as it moves, along a diagonal.
constexpr std::array kShifts{0.0, 0.25, 0.5, 0.75};
constexpr int kTimings = 7;

float pixel_filter(double x) {
  x = std::abs(x);
  return static_cast<float>(x < 1   ? (1.5 * x - 2.5) * x * x + 1
                            : x < 2 ? ((2.5 - 0.5 * x) * x - 4) * x + 2
                                    : 0);
}

/// Adds samples that are `offset` from their pixels' centres, each to the 4 x 4 pixels around it.
/// The fourth component sums the weights.
void add_samples(const Image& samples, glm::dvec2 offset, std::vector<glm::vec4>& sums,
                 const detail::Workers& workers) {
  const int width = samples.width();
  const glm::ivec2 first = glm::floor(-offset) - 1.0;
  workers.run(samples.height(), [&](std::size_t y, int) {
    std::vector<glm::vec4> row(width, glm::vec4(0));
    for (int j = first.y; j < first.y + 4; ++j) {
      const auto* from =
          samples.row<glm::vec4>(std::clamp(static_cast<int>(y) + j, 0, samples.height() - 1));
      const float weight = pixel_filter(j + offset.y);
      for (int x = 0; x < width; ++x)
        row[x] += glm::vec4(glm::vec3(from[x]) * from[x].a, 1) * weight;
    }
    for (int i = first.x; i < first.x + 4; ++i) {
      const float weight = pixel_filter(i + offset.x);
      for (int x = 0; x < width; ++x)
        sums[y * width + x] += row[std::clamp(x + i, 0, width - 1)] * weight;
    }
  });
}

/// One for each shift, all from the same samples.
std::vector<Image> references(const Subject& subject, int side, const Execution& execution,
                              const std::function<void()>& step) {
  const detail::Workers workers(execution);
  std::array<std::vector<glm::vec4>, kShifts.size()> sums;
  Size size;
  const int count = side * side;
  for (int k = 0; k < count; ++k) {
    step();
    // A sheared grid, in which no two samples share a row or a column.
    const glm::dvec2 place = (glm::dvec2(k, k % side * side + (side - 1 - k / side)) + 0.5) /
                                 static_cast<double>(count) -
                             0.5;
    const Image samples = subject.probe(place);
    size = samples.size();
    for (std::size_t s = 0; s < kShifts.size(); ++s) {
      sums[s].resize(static_cast<std::size_t>(size.width) * size.height, glm::vec4(0));
      add_samples(samples, place - kShifts[s], sums[s], workers);
    }
  }
  std::vector<Image> images;
  for (std::vector<glm::vec4>& sum : sums) {
    for (glm::vec4& color : sum) color /= color.a;
    images.push_back(convert({sum.data(), size, {4, ComponentType::f32}},
                             {3, ComponentType::u8, subject.encoding}));
  }
  return images;
}

double flicker_of(const Painter& paint, const std::vector<Image>& truths) {
  const std::size_t count = std::size_t{3} * truths[0].width() * truths[0].height();
  std::vector<float> before(count);
  double squares = 0;
  for (std::size_t s = 0; s < kShifts.size(); ++s) {
    const Image levels = levels_of(paint(glm::dvec2(kShifts[s])));
    for (std::size_t i = 0; i < count; ++i) {
      const float error = levels.row<float>(0)[i] - static_cast<float>(truths[s].row(0)[i]);
      if (s > 0) squares += (error - before[i]) * (error - before[i]);
      before[i] = error;
    }
  }
  return std::sqrt(squares / static_cast<double>(count * (kShifts.size() - 1)));
}

}  // namespace

Trial run_trial(const Subject& subject, int side, const Execution& execution,
                const Listener& listener) {
  std::size_t done = 0;
  const auto step = [&](const std::string& what) {
    if (listener)
      listener(done++, static_cast<std::size_t>(side) * side + subject.methods.size(), what);
  };
  const std::vector<Image> truths =
      references(subject, side, execution, [&] { step("reference"); });
  Trial trial{truths[0], side * side, {}};
  const double pixels = static_cast<double>(truths[0].width()) * truths[0].height();
  for (const Method& method : subject.methods) {
    step(method.name);
    detail::Work work;
    const Image image = method.start({execution.threads, execution.isa, &work})({0, 0});
    const Painter paint = method.start(execution);
    const double flicker = flicker_of(paint, truths);
    std::array<double, kTimings> times{};
    detail::Stopwatch stopwatch;
    for (double& time : times) {
      paint({0, 0});
      time = stopwatch.lap();
    }
    std::sort(times.begin(), times.end());
    trial.results.push_back({method.name, image, Difference(image, truths[0]).psnr,
                             ssim(image, truths[0]), flicker, times[kTimings / 2],
                             static_cast<double>(work.divisions) / pixels,
                             static_cast<double>(work.texel_reads) / pixels});
  }
  return trial;
}

}  // namespace weft::compare

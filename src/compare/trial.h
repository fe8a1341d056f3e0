#pragma once

// Measuring methods against a supersampled reference.

#include "compare/subject.h"

namespace weft::compare {

struct Result {
  std::string name;
  Image image;
  double psnr, ssim;
  /// The root mean square, in levels, of how the error changes as the picture moves by a quarter of
  /// a pixel.
  double flicker;
  double milliseconds;
  /// For each pixel of the picture.
  double divisions, texel_reads;
};

struct Trial {
  Image reference;
  /// The reference's, for each pixel.
  int samples;
  std::vector<Result> results;
};

/// Hears how many of how many steps are done, and what the next is.
using Listener = std::function<void(std::size_t done, std::size_t steps, const std::string& what)>;

/// The reference weighs `side` x `side` samples a pixel by a Catmull-Rom filter.
Trial run_trial(const Subject& subject, int side, const Execution& execution,
                const Listener& listener = {});

}  // namespace weft::compare

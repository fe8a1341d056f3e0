#pragma once

#include <functional>

#include "weft/image.h"
#include "weft/mapping.h"

namespace weft::bench {

/// A peer with its source already in its own form. Only `run` is timed.
struct WarpPeer {
  std::function<void()> run;
  std::function<Image()> picture;
};

/// cv::warpPerspective, bilinear. The source is 8-bit RGB, and must outlive the peer.
WarpPeer opencv_peer(const ImageView& source, const Projective& mapping, Size size);

/// ImageMagick's -distort PerspectiveProjection, which is EWA.
WarpPeer imagemagick_peer(const ImageView& source, const Projective& mapping, Size size);

}  // namespace weft::bench

#include "warp_peers.h"

#include <wand/MagickWand.h>

#include <memory>
#include <opencv2/imgproc.hpp>
#include <string>

#include "weft/error.h"

namespace weft::bench {

WarpPeer opencv_peer(const ImageView& source, const Projective& mapping, Size size) {
  const cv::Mat from(source.size.height, source.size.width, CV_8UC3,
                     const_cast<void*>(source.pixels));
  const cv::Mat to(size.height, size.width, CV_8UC3);
  const cv::Matx33d matrix(mapping.rows().data());
  return {[=] { cv::warpPerspective(from, to, matrix, to.size(), cv::INTER_LINEAR); },
          [=] {
            return Image(ImageView{to.data, size, {3}});
          }};
}

WarpPeer imagemagick_peer(const ImageView& source, const Projective& mapping, Size size) {
  using Wand = std::shared_ptr<MagickWand>;
  MagickWandGenesis();
  const Wand from(NewMagickWand(), DestroyMagickWand);
  if (MagickConstituteImage(from.get(), source.size.width, source.size.height, "RGB", CharPixel,
                            source.pixels) == MagickFalse) {
    throw Error("ImageMagick cannot hold the image");
  }
  const std::string viewport =
      std::to_string(size.width) + "x" + std::to_string(size.height) + "+0+0";
  MagickSetImageArtifact(from.get(), "distort:viewport", viewport.c_str());

  // Its pixel centres are at halves, and its matrix's last number is 1.
  Projective shifted = Projective(Affine::translation({-0.5, -0.5}))
                           .then(mapping)
                           .then(Affine::translation({0.5, 0.5}));
  shifted.matrix /= double{shifted.matrix[2][2]};
  const auto to = std::make_shared<Wand>();
  const auto run = [=] {
    // A clone shares the pixels.
    *to = Wand(CloneMagickWand(from.get()), DestroyMagickWand);
    if (MagickDistortImage(to->get(), PerspectiveProjectionDistortion, 8, shifted.rows().data(),
                           MagickFalse) == MagickFalse) {
      throw Error("ImageMagick cannot make the warp");
    }
  };
  const auto picture = [=] {
    Image image(size, {3});
    MagickExportImagePixels(to->get(), 0, 0, size.width, size.height, "RGB", CharPixel,
                            image.row(0));
    return image;
  };
  return {run, picture};
}

}  // namespace weft::bench

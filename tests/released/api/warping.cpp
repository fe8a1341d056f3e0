// RELEASED INTERFACE: never edit this file to suit a change. See ../README.md.

// mapping.h, warp.h and patch.h.

#include "program.h"

namespace released {
namespace {

using namespace weft;

const std::array<glm::dvec2, 4> kGrid{{{0, 0}, {7, 0}, {0, 7}, {7, 7}}};
const std::array<glm::dvec2, 4> kMovedGrid{{{4, 0}, {11, 0}, {4, 7}, {11, 7}}};

void affine_and_projective() {
  const Points from = kGrid;
  const Affine shift = Affine::fit(from, kMovedGrid);
  EXPECT(close_to(shift({1, 1}), Affine::translation({4, 0})({1, 1})));
  EXPECT(close_to(Affine::scaling({2, 3})({1, 1}), {2, 3}));
  EXPECT(close_to(Affine::scaling({2, 3}, {1, 1})({2, 2}), {3, 4}));
  EXPECT(close_to(Affine::rotation(90)({1, 0}), {0, -1}));
  EXPECT(close_to(Affine::rotation(90, {1, 1})({2, 1}), {1, 0}));
  EXPECT(close_to(shift.inverse().then(Affine::scaling({2, 2}))({5, 1}), {2, 2}));
  EXPECT(close_to(shift.jacobian({0, 0})[0], {1, 0}));

  const std::array<double, 9> rows{1, 0, 2, 0, 1, 0, 0, 0.5, 1};
  const Projective tilt = Projective::from_rows(rows);
  EXPECT(tilt.rows() == rows && tilt.matrix[2][0] == 2 && Projective(tilt.matrix).rows() == rows);
  EXPECT(close_to(tilt({2, 2}), {2, 1}) && close_to(tilt.inverse()({2, 1}), {2, 2}));
  EXPECT(close_to(tilt.jacobian({2, 2})[0], {0.5, 0}));
  EXPECT(close_to(tilt.then(shift)({2, 2}), {6, 1}) && Projective().matrix == glm::dmat3(1));
  EXPECT(close_to(Projective::fit(from, kMovedGrid)({1, 1}), {5, 1}));
}

void curved_mappings() {
  EXPECT(close_to(Bilinear::fit(kGrid, kMovedGrid)({1, 1}), {5, 1}));
  const Bilinear twisted{.twist = {1, 0}};
  EXPECT(close_to(twisted({1, 2}), {3, 2}) && close_to(twisted.jacobian({1, 2})[0], {3, 0}));
  const std::optional<glm::dvec2> source = twisted.invert({3, 2}, {0, 0});
  EXPECT(source && close_to(*source, {1, 2}));
  EXPECT(close_to(twisted.then(Affine::translation({1, 0}))({1, 2}), {4, 2}));

  const std::array<glm::dvec3, 4> corners{{{0, 0, 1}, {14, 0, 1}, {0, 7, 1}, {14, 7, 1}}};
  const AffinePatch plane = AffinePatch::fit(kGrid, corners);
  EXPECT(close_to(plane({1, 1}), {2, 1, 1}) && close_to(plane.uv_of({2, 1, 9}), {1, 1}));

  const Lens lens{.focal = {10, 10}, .k1 = 0.1};
  EXPECT(lens.distorts() && !Lens{}.distorts() && lens != Lens{});
  EXPECT(close_to(lens.distort({10, 0}).value_or(glm::dvec2(0)), {11, 0}));
  EXPECT(close_to(lens.undistort({11, 0}).value_or(glm::dvec2(0)), {10, 0}));
}

/// Whether a white source, moved right by 4, left the first column empty and reached the last.
bool moved_right(const Image& image) {
  return close_to(image.row<glm::vec4>(4)[0].a, 0) && close_to(image.row<glm::vec4>(4)[7].g, 1);
}

void warps() {
  const Image white = filled({8, 8}, glm::vec4(1));
  const Affine shift = Affine::translation({4, 0});
  Image map({8, 8}, PixelFormat::floats(2));
  for (int y = 0; y < 8; ++y) {
    for (int x = 0; x < 8; ++x) map.row<glm::vec2>(y)[x] = {x - 4, y};
  }
  const Lens lens{.focal = {20, 20}, .center = {3.5, 3.5}, .k1 = 0.01};
  for (const Mapping& mapping :
       {Mapping(shift), Mapping(Projective(shift)), Mapping::bilinear({.origin = {4, 0}}, {0, 0}),
        Mapping::coordinates(map), Mapping::mesh({2, 2}, kGrid, kMovedGrid),
        Mapping::mesh({2, 2}, kGrid, kMovedGrid, true), Mapping::undistort(lens).then(shift),
        Mapping::distort(lens).then(Projective(shift)),
        Mapping::from_inverse([](glm::dvec2 p) { return p - glm::dvec2(4, 0); })}) {
    EXPECT(moved_right(warp(white, mapping)));
  }
  for (const WarpMethod method : {WarpMethod::inverse, WarpMethod::pp, WarpMethod::pp_corrected,
                                  WarpMethod::splat, WarpMethod::two_pass}) {
    EXPECT(moved_right(warp(white, shift, {.method = method})));
  }
  EXPECT(Mapping(shift).projective().has_value() && !Mapping::distort(lens).projective());

  Image target = filled({8, 8}, {0, 0, 0, 1});
  warp_into(target.span(), white, shift);
  EXPECT(moved_right(target));
  warp_into(target.span(), white, shift, {.wrap = Wrap::clamp});
  EXPECT(close_to(target.row<glm::vec4>(4)[0].a, 1));
  EXPECT(fit_output(Affine::rotation(90), {3, 2}).size == Size{2, 3});

  const std::array<MosaicPiece, 2> pieces{{{white}, {white, shift}}};
  EXPECT(mosaic(pieces).size() == Size{12, 8});
  EXPECT(mosaic(pieces, {.size = Size{5, 4}}).size() == Size{5, 4});
}

void patches() {
  const Image white = filled({8, 8}, glm::vec4(1));
  const CurvedPatch patch{{{-1, 1, 0}, {1, 1, 0}, {-1, -1, 0}, {1, -1, 0}}};
  EXPECT(close_to(patch({1, 0}), {1, 1, 0}));
  const PatchPicture picture = warp_patch(white, patch, {.eye = {0, 0, 5}}, {.size = {16, 16}});
  EXPECT(close_to(picture.color.row<glm::vec4>(8)[8].g, 1) && !picture.intermediate.empty());
  EXPECT(warp_patch(white, patch, {.eye = {0, 0, 90}}).color.size() == Size{1280, 720});
}

}  // namespace

void use_mappings() {
  affine_and_projective();
  curved_mappings();
}

void use_warps() {
  warps();
  patches();
}

}  // namespace released

// RELEASED INTERFACE: never edit this file to suit a change. See ../README.md.

#pragma once

#include <weft/io.h>
#include <weft/weft.h>

#include <cmath>
#include <glm/glm.hpp>

namespace released {

void expect(bool holds, const char* text, const char* file, int line);

inline bool close_to(double a, double b) {
  return std::abs(a - b) < 1e-3;
}
template <glm::length_t N>
bool close_to(const glm::vec<N, double>& a, const glm::vec<N, double>& b) {
  return glm::distance(a, b) < 1e-3;
}

/// Float RGBA, of one colour.
weft::Image filled(weft::Size size, glm::vec4 color);

/// A square from -1 to 1 in the plane z = 0, with uvs.
weft::MeshData square();

void use_aggregates();
void use_images();
void use_mappings();
void use_warps();
void use_rendering();
void use_morphing();
void use_files();

}  // namespace released

#define EXPECT(...) \
  released::expect(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)

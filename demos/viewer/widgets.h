#pragma once

#include <imgui.h>

#include <algorithm>
#include <glm/vec2.hpp>

#include "io/names.h"

namespace weft::viewer {

inline constexpr ImU32 kAccent = IM_COL32(255, 180, 84, 255);

inline ImVec2 to_imgui(glm::dvec2 p) {
  return {static_cast<float>(p.x), static_cast<float>(p.y)};
}

/// Returns whether the value changed.
template <class Value, std::size_t N, class Target>
bool choose(const char* label, const detail::Names<Value, N>& table, Target& value) {
  const auto current = std::find_if(table.begin(), table.end(),
                                    [&](const auto& entry) { return entry.value == value; });
  if (!ImGui::BeginCombo(label, current == table.end() ? "model's own" : current->name.data()))
    return false;
  const Target before = value;
  if constexpr (!std::is_same_v<Value, Target>) {
    if (ImGui::Selectable("model's own", !value)) value.reset();
  }
  for (const auto& entry : table) {
    if (ImGui::Selectable(entry.name.data(), entry.value == value)) value = entry.value;
  }
  ImGui::EndCombo();
  return value != before;
}

/// Steps to the table's next value, and returns true.
template <class Value, std::size_t N, class Target>
bool cycle(const detail::Names<Value, N>& table, Target& value) {
  const auto current = std::find_if(table.begin(), table.end(),
                                    [&](const auto& entry) { return entry.value == value; });
  value = (table.end() - current > 1 ? current[1] : table[0]).value;
  return true;
}

}  // namespace weft::viewer

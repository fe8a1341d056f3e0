#include "viewer/file_dialog.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "io/text.h"
#include "viewer/widgets.h"

namespace weft::viewer {

void FileDialog::open(const std::string& title, Use use) {
  title_ = title + "###dialog";
  use_ = std::move(use);
  opening_ = true;
  enter(folder_);
}

void FileDialog::enter(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::directory_iterator next(folder, error);
  problem_ = error ? folder.string() + ": " + error.message() : "";
  if (error) return;
  folder_ = canonical(folder, error);
  typed_.fill(0);
  entries_.clear();
  for (; next != std::filesystem::directory_iterator(); next.increment(error)) {
    const std::string name = next->path().filename();
    if (!name.starts_with('.')) entries_.push_back({!next->is_directory(error), name});
  }
  std::ranges::sort(entries_, {}, [](const Entry& entry) {
    return std::pair(entry.is_file, detail::lower_case(entry.name));
  });
  if (folder_.has_relative_path()) entries_.insert(entries_.begin(), {false, ".."});
}

std::function<void()> FileDialog::show() {
  if (std::exchange(opening_, false)) ImGui::OpenPopup("###dialog");
  const float unit = ImGui::GetFontSize();
  const ImVec2 room = ImGui::GetIO().DisplaySize;
  ImGui::SetNextWindowPos(ImGui::GetMainViewport()->GetCenter(), ImGuiCond_Always, {0.5F, 0.5F});
  ImGui::SetNextWindowSize(
      {std::min(36 * unit, room.x - unit), std::min(28 * unit, room.y - unit)});
  bool shown = true;
  if (title_.empty() || !ImGui::BeginPopupModal(title_.c_str(), &shown, ImGuiWindowFlags_NoResize))
    return {};
  ImGui::TextWrapped("%s", problem_.empty() ? folder_.c_str() : problem_.c_str());
  std::filesystem::path chosen;
  ImGui::SetNextItemWidth(-1);
  if (ImGui::IsWindowAppearing()) ImGui::SetKeyboardFocusHere();
  if (ImGui::InputTextWithHint("##path", "Type part of a name, or a path and Enter", typed_.data(),
                               typed_.size(), ImGuiInputTextFlags_EnterReturnsTrue)) {
    const char* home = std::getenv("HOME");
    const std::string typed = typed_.data();
    chosen =
        folder_ / (typed.starts_with("~/") && home != nullptr ? home + typed.substr(1) : typed);
    ImGui::SetKeyboardFocusHere(-1);
  }
  ImGui::BeginChild("entries");
  const std::string part = detail::lower_case(typed_.data());
  for (const Entry& entry : entries_) {
    if (detail::lower_case(entry.name).find(part) == std::string::npos) continue;
    const float left = ImGui::GetCursorPosX();
    ImGui::PushID(&entry);
    if (ImGui::Selectable("##entry", false, ImGuiSelectableFlags_DontClosePopups))
      chosen = folder_ / entry.name;
    ImGui::PopID();
    ImGui::SameLine(left);
    ImGui::TextColored(ImColor(entry.is_file ? IM_COL32_WHITE : kAccent),
                       entry.is_file ? "%s" : "%s/", entry.name.c_str());
  }
  ImGui::EndChild();
  std::error_code ignored;
  const bool is_file = is_regular_file(chosen, ignored);
  if (is_file) ImGui::CloseCurrentPopup();
  ImGui::EndPopup();
  if (is_file) return [use = use_, chosen] { use(chosen); };
  if (!chosen.empty()) enter(chosen);
  return {};
}

}  // namespace weft::viewer

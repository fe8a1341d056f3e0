#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace weft::viewer {

/// Lets the user pick a file by its folders, or type its path.
class FileDialog {
 public:
  using Use = std::function<void(const std::string& path)>;

  void open(const std::string& title, Use use);
  /// Part of each ImGui frame. Once a file is chosen, it returns what is to be done with it.
  std::function<void()> show();

 private:
  struct Entry {
    bool is_file;
    std::string name;
  };

  void enter(const std::filesystem::path& folder);

  std::string title_, problem_;
  Use use_;
  bool opening_ = false;
  std::filesystem::path folder_ = ".";
  std::vector<Entry> entries_;
  std::array<char, 4096> typed_{};
};

}  // namespace weft::viewer

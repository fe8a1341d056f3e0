#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

namespace weft::cli {

/// An output's name, in which %d or %04d stands for the frame's number. Nothing else in it is
/// special.
class OutputName {
 public:
  explicit OutputName(std::string name);

  [[nodiscard]] bool numbered() const { return length_ > 0; }
  /// Whether this frame is written: all are if the name is numbered, and otherwise the last.
  [[nodiscard]] bool wants(int frame, int frames) const {
    return !name_.empty() && (numbered() || frame == frames - 1);
  }
  [[nodiscard]] std::string at(int frame) const;

 private:
  std::string name_;
  std::size_t start_ = 0;
  std::size_t length_ = 0;
  int digits_ = 0;
};

/// Fails now, rather than after the work, if an image could not be written under this name.
void check_image_output(const std::string& path);

void write_json(const std::string& path, const nlohmann::ordered_json& json);

double median(std::vector<double> values);

}  // namespace weft::cli
